import pytest

from registry.rules.regions import DEFAULT_REGIONS, region_key


@pytest.mark.parametrize(
    ("typed", "official"),
    [
        ("Москва", "г. Москва"),
        ("город федерального значения МОСКВА", "г. Москва"),
        ("г.Mocквa", "г. Москва"),
        ("Ростовская обл.", "Ростовская область"),
        ("Якутия", "Республика Саха (Якутия)"),
        ("Респ. Саха /Якутия/", "Республика Саха (Якутия)"),
        ("ХМАО-Югра", "Ханты-Мансийский автономный округ – Югра"),
        ("Ямало-Ненецкий АО", "Ямало-Ненецкий автономный округ"),
        ("Кемеровская область", "Кемеровская область – Кузбасс"),
        ("Республика Татарстан (Татарстан)", "Республика Татарстан"),
        ("Чувашская Республика — Чувашия", "Чувашская Республика"),
    ],
)
def test_a_region_is_recognised_as_people_write_it(typed, official):
    assert official in DEFAULT_REGIONS
    assert region_key(typed) == region_key(official)


def test_no_two_regions_share_a_key():
    assert len({region_key(name) for name in DEFAULT_REGIONS}) == len(DEFAULT_REGIONS) == 85


def test_zones_are_those_of_2025():
    assert DEFAULT_REGIONS["Республика Коми"] == DEFAULT_REGIONS["Архангельская область"] == "1"
    assert DEFAULT_REGIONS["Приморский край"] == "2"
    assert DEFAULT_REGIONS["Калининградская область"] == "non_price"
    assert DEFAULT_REGIONS["Камчатский край"] is None
