from datetime import date, time
from decimal import Decimal

import pytest

from core.errors import InputError
from core.files import Upload
from core.tables import Tab, write_workbook
from settlements.calculators.metering import CALCULATOR, layout80020
from tests.settlements.calculators.metering_files import layout, periods, point, zipped
from tests.support import run_json, sample

DAY = list(range(100, 124))


def series(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return CALCULATOR.run(CALCULATOR.read(Upload("file", content), options))["series"]


def sample_series(capsys, name):
    status, [result] = run_json(capsys, "calc", "metering", sample(name))
    assert status == 0
    return result["series"]


def test_the_public_hourly_file(capsys):
    group, flow = sample_series(capsys, "metering/80020_600004_20080227_810.xml")
    assert (group["code"], group["day"], group["total_kwh"]) == (
        "GMORDOV1",
        "2008-02-27",
        "6305006",
    )
    assert flow["code"] == "PMORDOVE-PMORDOV1"


def test_the_public_empty_file_is_missing_data_and_not_zeros(capsys):
    found = sample_series(capsys, "metering/80020_600004_20080229_812.xml")
    assert [(day["hourly_kwh"], day["total_kwh"]) for day in found] == [([None] * 24, None)] * 2


def test_the_public_half_hourly_file(capsys):
    found = sample_series(capsys, "metering/80020_1834024515_20211031_4690_5600010900.xml")
    assert [day["channel"] for day in found] == ["01", "03", "01", "03"]
    assert sum(int(day["total_kwh"]) for day in found) == 103_056
    assert found[0]["hourly_kwh"][0] == str(827 + 835)


def test_the_public_prices(capsys):
    found = sample_series(capsys, "day-ahead-prices-zone2-2024q1.csv")
    assert len(found) == 91
    assert (found[0]["hourly_kwh"][0], found[0]["hourly_kwh"][23]) == ("1250.77", "1237.17")


def test_an_hour_with_a_half_missing_is_missing():
    halves = periods([1] * 48)
    halves[3] = halves[3].replace(">1<", "><")
    del halves[47]
    [day] = series(layout(point("7", halves)))
    assert day["hourly_kwh"] == [2, None, *[2] * 21, None]
    assert day["total_kwh"] is None


def test_a_non_commercial_value_is_kept_and_marked():
    [day] = series(layout(point("7", periods(DAY, non_commercial={5}))))
    assert (day["hourly_kwh"], day["non_commercial_hours"]) == (DAY, [5])


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8", "utf-8-sig", "utf-16"])
def test_a_layout_saved_in_another_encoding_reads_the_same(encoding):
    [day] = series(layout(point("7", periods(DAY))).decode("cp1251").encode(encoding))
    assert (day["name"], day["hourly_kwh"]) == ("Ввод № 1", DAY)


def test_an_archive_gives_each_day_and_skips_signatures():
    files = {f"{n}.xml": layout(point("7", periods(DAY)), day=f"2025070{n}") for n in (1, 2)}
    found = series(zipped(files | {"1.xml.sig": b"\x30\x80"}))
    assert [day["day"] for day in found] == [date(2025, 7, 1), date(2025, 7, 2)]


GOOD = layout(point("7", periods(DAY)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (layout(point("7", periods(DAY) + periods([1] * 48)[:1])), "«0000–0030»: это время .* уже"),
        (zipped({"a.xml": GOOD, "b.xml": GOOD}), "«b.xml».* уже встречались: файл «a.xml»"),
        (zipped({"a.xml": GOOD[:-9]}), "файл «a.xml», строка 2.*нарушен формат XML"),
        (GOOD.replace(b">105<", b">10.5<"), "«7», канал 01, период «0500–0600».*целым"),
        (GOOD.replace(b">105<", b">-1<"), "отрицательным"),
        (GOOD.replace(b'end="0100"', b'end="0130"'), "внутри одного часа"),
        (GOOD.replace(b'timezone="1"', b'timezone="3"'), "часовой пояс «3»"),
        (GOOD.replace(b'status="0"', b'status="7"', 1), "статус «7»"),
        (GOOD.replace(b"20250701", b"20250231"), "datetime/day: даты .* нет в календаре"),
        (GOOD.replace(b"80020", b"80040"), "не макет 80020"),
        (layout(""), "нет ни точек измерения"),
        (b'<!DOCTYPE m [<!ENTITY a "b">]><message class="80020">&a;</message>', "DOCTYPE"),
        (b"<a>" * 30, "вложенность"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_layout_is_refused_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        series(content)


@pytest.mark.parametrize(
    ("limit", "message"), [("MAX_BYTES", "макет больше"), ("MAX_ELEMENTS", "элементов")]
)
def test_a_layout_past_a_limit_is_refused(monkeypatch, limit, message):
    monkeypatch.setattr(layout80020, limit, 10)
    with pytest.raises(InputError, match=message):
        series(GOOD)


LABELS = {
    "0 to 23": lambda n: str(n),
    "1 to 24": lambda n: str(n + 1),
    "0.0": lambda n: f"{n}.0",
    "h0": lambda n: f"h{n}",
    "Час 1": lambda n: f"Час {n + 1}",
    "clock": lambda n: f"{n:02}:00",
    "clock of the end": lambda n: f"{n + 1}:00",
    "interval": lambda n: f"{n:02}:00 – {(n + 1) % 24:02}:00",
}


def long_table(label=str, hours=range(24), heading="Дата;Час;Значение"):
    return "\n".join([heading, *(f"01.07.2025;{label(n)};{DAY[n]}" for n in hours)])


def wide_table(label=str, hours=range(24)):
    rows = [["Дата", *map(label, hours), "Итого"], ["01.07.2025", *(DAY[n] for n in hours), 1]]
    return "Выработка за июль\n\n" + "\n".join(";".join(map(str, row)) for row in rows)


@pytest.mark.parametrize("table", [long_table, wide_table])
@pytest.mark.parametrize("label", LABELS)
def test_every_layout_and_numbering_reads_the_same(table, label):
    [day] = series(table(LABELS[label]))
    assert (day["day"], day["hourly_kwh"], day["total_kwh"]) == (date(2025, 7, 1), DAY, 2676)


@pytest.mark.parametrize("table", [long_table, wide_table])
def test_a_numbering_that_does_not_show_is_asked_for(table):
    content = table(hours=range(1, 24))
    with pytest.raises(InputError, match="неясно, с какого номера"):
        series(content)
    assert series(content, hours="0-23")[0]["hourly_kwh"] == [None, *DAY[1:]]
    assert series(content, hours="1-24")[0]["hourly_kwh"] == [*DAY[1:], None]


def test_a_workbook_may_hold_the_hour_with_the_date_or_as_a_time():
    day = date(2025, 7, 1)
    together = Tab("Лист", ["Начало часа", "Объём"], [(f"{day} {n}:00", DAY[n]) for n in range(24)])
    apart = Tab("Лист", ["Дата", "Время", "Объём"], [(day, time(n), DAY[n]) for n in range(24)])
    for tab in (together, apart):
        assert series(write_workbook(tab))[0]["hourly_kwh"] == DAY


@pytest.mark.parametrize(
    ("heading", "first"),
    [
        ("Объём, МВт·ч", 100_000),
        ("Объём (тыс. кВт*ч)", 100_000),
        ("Объём, кВтч", 100),
        ("MWh", 100_000),
    ],
)
def test_the_unit_in_the_heading_is_obeyed(heading, first):
    [day] = series(long_table(heading=f"Дата;Час;{heading}"))
    assert day["hourly_kwh"][0] == Decimal(first)


def test_one_table_may_hold_several_codes_and_statuses():
    found = series("Код ГТП;Дата;Час;Объём;Статус\nGB;1.7.25;0;5;1\ngа;1.7.25;0;6;")
    assert [(d["code"], d["non_commercial_hours"]) for d in found] == [("GA", []), ("GB", [0])]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (long_table(hours=[0, 1, 1]), "строка 4: час 01.07.2025 01:00 уже указан в строке 3"),
        (long_table() + "\n01.07.2025;24;1", "и час 0, и час 24"),
        (long_table() + "\n01.07.2025;25;1", "строка 26, столбец B «Час»: «25» — не час"),
        (wide_table(hours=[*range(24), 5]), "встречается несколько раз"),
        (wide_table().replace("105", "сто"), "строка 4, столбец G .*не число"),
        (long_table(heading="Дата;Час;Нечто"), "нет ни столбца «Значение»"),
        (long_table(heading="Дата;Час;Объём, млн кВт·ч"), "нужны в кВт·ч или МВт·ч"),
        ("Дата;Объём\n01.07.2025;5", "не начало часа"),
    ],
    ids=range(8),
)
def test_a_bad_table_is_refused_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        series(content)
