from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from core.errors import InputError, Refusal
from core.files import Upload
from core.imports.services import import_file
from core.roles import StaffRole
from registry.models import Membership
from settlements.calculators.hours import Hour, Period, Quantity
from settlements.hourly.models import HourlyDay, MeasuringPoint
from settlements.hourly.services import points
from tests import factories
from tests.settlements.calculators.metering_files import layout, periods, point, zipped
from tests.settlements.hourly import plants
from tests.settlements.hourly.plants import JULY, NOW, Plant
from tests.support import sample

OUT = point("100", periods([5000] * 24), "02")
IN = point("100", periods([300] * 22 + ["", 300], non_commercial={1}), "01")


def table(*rows, heading="Дата;Час;Объём"):
    return "\n".join([heading, *rows])


def as_staff(kind, upload, **parameters):
    user = factories.staff(StaffRole.ACCOUNTANT)
    return import_file(kind=kind, upload=upload, parameters=parameters, user=user, now=NOW)


def test_points_add_up_with_their_signs(plant):
    plant.map("100", "02", 1)
    plant.map("100", "01", -1)
    batch = plant.upload(zipped({"a.xml": layout(OUT + IN + point("999", periods([1] * 24)))}))
    stored = plant.stored()
    assert stored[0] == (Decimal("4.7"), True)
    assert stored[1] == (Decimal("4.7"), False)
    assert 22 not in stored
    assert "999 (канал 01)" in batch.preview["notes"][0]


def test_a_calculation_gets_commercial_hours_only(plant):
    plant.map("100")
    plant.upload(layout(IN))
    known = plant.case().series(plant.gtp.code, Quantity.METERED, JULY)
    assert sorted(hour.number for hour in known) == [0, *range(2, 22), 23]


def test_the_same_layout_loads_again_once_another_point_is_mapped(plant):
    plant.map("100", "02", 1)
    plant.upload(layout(OUT + IN))
    plant.map("100", "01", -1)
    assert plant.stored() == {}
    plant.upload(layout(OUT + IN))
    assert plant.stored()[0].value == Decimal("4.7")


def test_a_point_counts_only_on_its_days_and_for_its_target(plant):
    old = plant.map("100", "02")
    plant.map("200", "02", first_day=date(2025, 7, 2))
    plant.map("200", "02", target=plant.unit)
    body = OUT + point("200", periods([7000] * 24), "02")
    plant.upload(zipped({"1.xml": layout(body), "2.xml": layout(body, "20250702")}))
    assert plant.stored()[24].value == 12
    points.close_point(point=old, last_day=date(2025, 7, 1), actor=plant.member.user, now=NOW)
    assert [plant.stored()[n].value for n in (0, 24)] == [5, 7]
    assert plant.stored(plant.unit)[0].value == 7


def test_a_value_for_the_gtp_itself_outranks_the_sum(plant):
    plant.map("100", "02")
    plant.upload(layout(OUT))
    plant.upload(table("01.07.2025;0;6"), code=plant.gtp.code)
    assert [plant.stored()[n].value for n in (0, 1)] == [6, 5]


def test_a_later_upload_replaces_only_its_own_hours(plant):
    heading = "Дата;Час;Объём;Статус"
    plant.upload(table("01.07.2025;0;1;1", "01.07.2025;1;2;1", heading=heading), code=plant.unit)
    batch = plant.upload(table("01.07.2025;0;3", "01.07.2025;1;"), code=plant.unit)
    assert plant.stored(plant.unit) == {0: (3, True), 1: (2, False)}
    assert ["Прежних значений изменится", "1"] in map(list, batch.preview["facts"])


@pytest.mark.parametrize(
    ("quantity", "heading", "stored"),
    [
        ("metered", "Объём, кВт·ч", "0.002"),
        ("price", "Цена, руб./кВт·ч", "2000"),
        ("price", "Цена", "2"),
    ],
)
def test_units_are_converted(plant, quantity, heading, stored):
    plant.upload(
        table("01.07.2025;0;2", heading=f"Дата;Час;{heading}"), quantity, code=plant.gtp.code
    )
    assert plant.stored(quantity=quantity)[0].value == Decimal(stored)


@pytest.mark.parametrize(
    ("content", "quantity", "message"),
    [
        (table("01.07.2025;0;1", "02.07.2025;0;250000"), "metered", "Если значения в кВт·ч"),
        (table("01.07.2025;0;1", "02.07.2019;0;1"), "metered", "02.07.2019 .* не закреплена"),
        (table("01.07.2025;0;-1"), "price", "отрицательно"),
        (
            table("GOTHER11;01.07.2025;0;1", heading="Код;Дата;Час;Объём"),
            "metered",
            "нет среди ваших",
        ),
        (layout(OUT), "metered", "Сначала привяжите точки измерения: 100"),
    ],
    ids=range(5),
)
def test_a_bad_upload_changes_nothing(plant, content, quantity, message):
    factories.gtp(code="GOTHER11")
    with pytest.raises(InputError, match=message):
        plant.upload(content, quantity, code=plant.gtp.code)
    assert not HourlyDay.objects.exists()


def test_only_an_editor_uploads_and_only_in_their_own_name(plant):
    viewer = factories.member(plant.member.participant, Membership.Role.VIEWER)
    content, own = table("01.07.2025;0;1"), plant.member.participant.code
    for member, named in ((viewer, own), (factories.member(), own), (plant.member, None)):
        with pytest.raises(PermissionDenied):
            Plant(member, plant.gtp).upload(content, code=plant.gtp.code, participant=named)


def test_after_a_transfer_each_holder_has_only_its_own_days(plant):
    mapped = plant.map("100", first_day=date(2025, 1, 1))
    content = table("30.06.2025;0;1", "01.07.2025;0;2").encode()
    as_staff("hourly", Upload("a.csv", content), quantity="metered", code=plant.gtp.code)
    successor = plant.transfer(date(2025, 7, 1))
    both = Period.of_days(date(2025, 6, 30), date(2025, 7, 1))
    for holder, day, own in ((plant, both.first.day, 1), (successor, both.last.day, 2)):
        case = holder.case(period=Period.of_days(day, day))
        assert list(case.series(plant.gtp.code, Quantity.METERED, both).values()) == [own]
        with pytest.raises(InputError, match="не была закреплена"):
            holder.case(period=both)
        with pytest.raises(Refusal, match="не закреплена"):
            points.remove_point(point=mapped, actor=holder.member.user, now=NOW)


def test_a_point_cannot_count_twice_or_for_another_gtps_unit(plant):
    plant.map("100")
    with pytest.raises(Refusal, match="уже учитывается"):
        plant.map("100", first_day=date(2025, 7, 20))
    with pytest.raises(Refusal, match="нет ЕГО"):
        plant.map("100", target=plants.plant().unit)


def test_the_public_layouts_load_as_they_are(db):
    plant = plants.plant(code="GMORDOV1", registered_on=date(2008, 1, 1))
    for name in ("20080227_810", "20080229_812"):
        plant.upload(sample(f"metering/80020_600004_{name}.xml").read_bytes())
    days = Period.of_days(date(2008, 2, 27), date(2008, 2, 29))
    known = plant.case(period=days).series("GMORDOV1", Quantity.METERED, days)
    assert (len(known), sum(known.values())) == (24, Decimal("6305.006"))


def test_the_public_prices_load_as_they_are(db):
    upload = Upload.from_path(sample("day-ahead-prices-zone2-2024q1.csv"))
    assert as_staff("zone-prices", upload, zone="2").summary == "Данные приняты: 2184 значения."
    day = Period.of_days(date(2024, 1, 1), date(2024, 1, 1))
    known = plants.plant(zone="2").case(period=day).series("2", Quantity.PRICE, day)
    assert known[Hour(date(2024, 1, 1), 23)] == Decimal("1237.17")


def test_the_portal_maps_a_point_previews_a_file_and_shows_the_gaps(plant, client_of):
    client, code = client_of(plant.member), plant.gtp.code
    mapping = {"target": code, "code": "100", "channel": "01", "sign": 1, "first_day": "01.07.2025"}
    assert client.post(reverse("hourly:new_point", args=[code]), mapping).status_code == 302

    file = SimpleUploadedFile("80020.xml", layout(IN))
    preview = client.post(reverse("hourly:upload"), {"quantity": "metered", "file": file})
    assert "Проверьте и подтвердите" in client.get(preview.url).text
    assert plant.stored() == {}
    assert client_of(factories.member()).post(preview.url, {"confirm": ""}).status_code == 404
    client.post(preview.url, {"confirm": ""})

    page = client.get(reverse("hourly:coverage", args=[code]), {"month": "07.2025"}).text
    assert "01.07.2025 22:00; 02.07.2025 — 31.07.2025" in page
    assert "Некоммерческое значение</span> 01.07.2025 01:00" in page
    assert "нет 721 ч" in client.get(reverse("hourly:data"), {"month": "2025-07"}).text

    edit = reverse("hourly:point", args=[code, MeasuringPoint.objects.get().pk])
    assert "только с 01.07.2025" in client.post(edit, {"last_day": "01.01.2025"}).text
    client.post(edit, {"remove": ""})
    assert plant.stored() == {}


def test_staff_see_any_gtps_coverage_and_a_stranger_none(plant, client_of):
    plant.upload(table("01.07.2025;0;1"), code=plant.gtp.code)
    desk, july = client_of(factories.staff(StaffRole.CONTROLLER)), {"month": "2025-07"}
    assert "нет 743 ч" in desk.get(reverse("admin:hourly_hourlyday_changelist"), july).text
    page = reverse("admin:hourly_hourlyday_coverage", args=[plant.gtp.code])
    assert "нет 743 ч" in desk.get(page, july).text
    assert "не месяц" in desk.get(page, {"month": "июлъ", "source": "X", "quantity": "?"}).text
    assert (
        desk.get(reverse("admin:hourly_hourlyday_new_point", args=[plant.gtp.code])).status_code
        == 403
    )
    stranger = client_of(factories.member())
    assert stranger.get(reverse("hourly:coverage", args=[plant.gtp.code])).status_code == 404
