"""The workbook of a restriction, for a whole ГТП or for one block (`case.unit`)."""

from dataclasses import replace

from core.errors import InputError, InputErrors
from core.jsonio import Json
from settlements.calculators.flow import Case, Field, Kind, Sheet, Table, Values
from settlements.calculators.hours import Hour, Quantity

_MW = Field("", "", "МВт", places=3, signed=True)
GTP = (
    replace(_MW, key="installed_mw", label="Установленная мощность ГТП", fixed=True),
    replace(_MW, key="base_mw", label="Ограничение ГТП в том же месяце прошлого года", fixed=True),
    replace(
        _MW,
        key="declared_mw",
        label="Заявленное ограничение ГТП",
        hint="Среднее за месяц. Превышение над установленной мощностью — со знаком минус",
    ),
    Field(
        "group_restriction",
        "На оборудование распространяются общегрупповые ограничения",
        kind=Kind.FLAG,
    ),
)
BLOCK = (
    replace(_MW, key="block_installed_mw", label="Установленная мощность блока", fixed=True),
    replace(_MW, key="block_declared_mw", label="Заявленное ограничение блока"),
    replace(
        _MW,
        key="block_base_mw",
        label="Ограничение блока в том же месяце прошлого года",
        required=False,
        hint="Только для проверки: заявленное ограничение блока должно быть ниже",
    ),
)
TESTS = Table(
    "tests",
    "Испытания",
    (Field("first", "Первый час", kind=Kind.HOUR), Field("last", "Последний час", kind=Kind.HOUR)),
    note="По строке на испытание. Час задаётся своим началом, например 05.07.2025 04:00.",
)
# Which hours are needed depends on the other values, so the calculator names the missing ones.
OUTPUT = Field(
    "output_mw",
    "Выработка",
    "МВт·ч",
    signed=True,
    required=False,
    hint="Нужна, если заявленное ограничение ниже прошлогоднего",
)


def sheets(case: Case) -> list[Sheet]:
    if case.unit and not case.unit.block:
        raise InputError(f"ЕГО {case.unit.code} не входит в блочную ГЕМ")
    if not case.units:
        raise InputError("в реестре нет состава оборудования этой ГТП. Обратитесь к оператору")
    if not case.unit and not all(unit.block for unit in case.units):
        raise InputError(
            "по реестру в ГТП есть неблочное оборудование, поэтому ограничение подтверждается "
            "только испытанием блока"
        )
    if case.base_mw is None:
        raise InputError(
            f"в реестре нет ограничения этой ГТП за {(case.period.first.month - 12).label}, "
            "с которым сравнивается заявленное. Обратитесь к оператору"
        )
    needed = "часы испытаний блока" if case.unit else "все часы месяца"
    return [
        Values("Ограничение", GTP + BLOCK if case.unit else GTP),
        TESTS,
        Table(
            "hourly_mw",
            "Выработка",
            [OUTPUT],
            over=case.period.hours,
            note=f"По данным коммерческого учёта. Для подтверждения нужны {needed}.",
        ),
    ]


def prefill(case: Case) -> Json:
    output = case.series(case.unit.code if case.unit else case.gtp, Quantity.METERED, case.period)
    return {
        "installed_mw": case.installed_mw,
        "base_mw": case.base_mw,
        "block_installed_mw": case.unit.installed_mw if case.unit else None,
        "hourly_mw": case.hourly_rows(output_mw=output),
    }


def to_snapshot(book: Json, case: Case) -> Json:
    tests = [[Hour.parse(test[end]) for end in ("first", "last")] for test in book["tests"]]
    if outside := [
        InputError(f"час {hour.label} вне расчётного месяца", f"tests[{index}]")
        for index, ends in enumerate(tests)
        for hour in ends
        if hour not in case.period
    ]:
        raise InputErrors(outside)
    snapshot = {
        "month": str(case.period.first.month),
        **{field.key: book[field.key] for field in GTP},
        "tests": [[hour - case.period.first for hour in ends] for ends in tests],
    }
    output = {"hourly_mw": [row.get(OUTPUT.key) for row in book["hourly_mw"]]}
    if not case.unit:
        return snapshot | output
    block = {field.key.removeprefix("block_"): book.get(field.key) for field in BLOCK}
    return snapshot | {"block": block | output}


def to_book(snapshot: Json, case: Case) -> Json:
    block, first = snapshot.get("block", {}), case.period.first
    return {
        **{field.key: snapshot.get(field.key) for field in GTP},
        **{field.key: block.get(field.key.removeprefix("block_")) for field in BLOCK},
        "tests": [{"first": str(first + a), "last": str(first + b)} for a, b in snapshot["tests"]],
        "hourly_mw": [
            {"hour": str(first + offset), OUTPUT.key: value}
            for offset, value in enumerate((block or snapshot)["hourly_mw"])
        ],
    }
