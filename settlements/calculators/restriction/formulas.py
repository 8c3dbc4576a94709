"""Clause 5.2.2 of the Порядок установления соответствия: which restriction is registered."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

from core.errors import InputError
from core.explain import Formula, Mark, Term, Trace
from core.jsonio import Json
from core.numbers import EXACT, mw, round3
from core.snapshot import Node
from settlements.calculators.hours import Hour, Period, name_hours, unbroken
from settlements.calculators.restriction.inputs import Declaration, Equipment, read

HOURS_IN_MONTH = 24
HOURS_IN_TEST = 8


def _formula(title: str, text: str, number: str, unit: str = "МВт") -> Formula:
    return Formula(title, text, f"п. 5.2.2, формула ({number})", Mark.STATED, unit)


THRESHOLD = _formula("Порог выработки", "{installed} − {declared}", "27.2")
MEAN = _formula("Средняя мощность", "{output} / {hours}", "26.2")
ACTUAL = _formula("Фактическое ограничение", "{installed} − {mean}", "26.2")
AS_DECLARED = _formula(
    "Регистрируемое ограничение", "{declared} (так как {actual} ≤ {limit})", "24.2"
)
AS_BASE = _formula("Регистрируемое ограничение", "{base}", "25.2")
BLOCK_MEAN = _formula("Средняя мощность блока", MEAN.text, "24.2.1")
BLOCK_ACTUAL = _formula("Фактическое ограничение блока", ACTUAL.text, "24.2.1")
BLOCK_AS_DECLARED = _formula(AS_DECLARED.title, AS_DECLARED.text, "24.2.1")
BLOCK_AS_BASE = _formula(AS_BASE.title, AS_BASE.text, "25.2.1")
NO_PROOF_NEEDED = Formula(
    AS_DECLARED.title,
    "{declared} (так как {declared} ≥ {base})",
    "п. 5.2.2",
    Mark.RECONSTRUCTED,
    "МВт",
)


@dataclass(frozen=True)
class Proof:
    """Hours that are enough in number, and their mean output."""

    key: str
    subject: str
    hours: Sequence[Hour]
    mean: Fraction


def calculate(snapshot: Node) -> Json:
    declaration, trace = read(snapshot), Trace()
    gtp = declaration.gtp
    with localcontext(EXACT):
        if gtp.declared_mw >= declaration.base_mw:
            outcome = _without_proof(declaration, trace)
        else:
            outcome = _by_output(declaration, trace)
    return {
        "month": declaration.month,
        "installed_mw": gtp.installed_mw,
        "declared_mw": _to_kilowatts(gtp.declared_mw),
        "base_mw": _to_kilowatts(declaration.base_mw),
        **outcome,
        "warnings": list(_warnings(declaration)),
        "steps": trace.as_json(),
    }


def _without_proof(declaration: Declaration, trace: Trace) -> Json:
    declared = declaration.gtp.declared_mw
    registered = trace(
        "registered_mw",
        NO_PROOF_NEEDED,
        _to_kilowatts(declared),
        declared=Term("заявленное ограничение", declared, "declared_mw"),
        base=Term("ограничение прошлого года", declaration.base_mw, "base_mw"),
    )
    return {"method": "none", "confirmed": True, "registered_mw": registered, "actual_mw": None}


def _by_output(declaration: Declaration, trace: Trace) -> Json:
    block = declaration.block
    tested = block or declaration.gtp
    installed = Term("установленная мощность", tested.installed_mw, _key(tested, "installed_mw"))
    limit = Term(
        "заявленное ограничение блока" if block else "заявленное ограничение",
        tested.declared_mw,
        _key(tested, "declared_mw"),
    )
    threshold = tested.installed_mw - tested.declared_mw
    qualifying = [hour for hour, output in tested.output.items() if output >= threshold]
    if block:
        runs = _block_tests(block, declaration.tests)
        proofs = _test_proofs(block, runs, BLOCK_MEAN, trace)
    else:
        _require(tested, Period.of_months(declaration.month).hours)
        trace("threshold_mw", THRESHOLD, threshold, installed=installed, declared=limit)
        runs = [run for t in declaration.tests for run in unbroken(h for h in qualifying if h in t)]
        proofs = _test_proofs(tested, runs, MEAN, trace)
        if len(qualifying) >= HOURS_IN_MONTH:
            proofs.append(
                _proof("mean", "часы месяца не ниже порога", qualifying, tested, MEAN, trace)
            )

    best = max(proofs, key=lambda proof: proof.mean, default=None)
    actual = None
    if best:
        exact = trace(
            "actual_mw",
            BLOCK_ACTUAL if block else ACTUAL,
            Fraction(tested.installed_mw) - best.mean,
            installed=installed,
            mean=Term("наибольшая средняя мощность", best.mean, best.key),
        )
        actual = exact if exact <= tested.declared_mw else None

    first = Hour(declaration.month.first_day, 0)
    return {
        "method": "block" if block else "gtp",
        "confirmed": actual is not None,
        "registered_mw": _registered(declaration, actual, limit, trace),
        "actual_mw": None if actual is None else round3(actual),
        "threshold_mw": threshold,
        "qualifying_hours": len(qualifying),
        "longest_run_hours": max(map(len, runs), default=0),
        "proofs": [
            {"subject": proof.subject, "hours": len(proof.hours), "mean_mw": round3(proof.mean)}
            for proof in proofs
        ],
        "proving_hours": [hour - first for hour in best.hours]
        if best and actual is not None
        else [],
        "hourly_mw": [tested.output.get(h) for h in Period.of_months(declaration.month).hours],
    }


def _registered(
    declaration: Declaration, actual: Fraction | None, limit: Term, trace: Trace
) -> Decimal:
    if actual is None:
        return trace(
            "registered_mw",
            BLOCK_AS_BASE if declaration.block else AS_BASE,
            _to_kilowatts(declaration.base_mw),
            base=Term("ограничение прошлого года", declaration.base_mw, "base_mw"),
        )
    return trace(
        "registered_mw",
        BLOCK_AS_DECLARED if declaration.block else AS_DECLARED,
        _to_kilowatts(declaration.gtp.declared_mw),
        declared=Term("заявленное ограничение ГТП", declaration.gtp.declared_mw, "declared_mw"),
        actual=Term("фактическое ограничение", actual, "actual_mw"),
        limit=limit,
    )


def _block_tests(block: Equipment, tests: Sequence[Period]) -> list[Period]:
    """A block is judged by its mean over a whole test, so single hours may fall short."""
    if block.base_mw is not None and block.declared_mw >= block.base_mw:
        raise InputError(
            "испытание блока подтверждает ограничение, только если оно заявлено ниже "
            f"прошлогоднего по этому блоку ({mw(block.base_mw)})",
            _key(block, "declared_mw"),
        )
    _require(block, (hour for test in tests if len(test) >= HOURS_IN_TEST for hour in test.hours))
    return list(tests)


def _test_proofs(
    tested: Equipment, runs: Iterable[Period], formula: Formula, trace: Trace
) -> list[Proof]:
    return [
        _proof(
            f"mean/{run.first}/{len(run)}",
            f"испытание, {run.label}",
            run.hours,
            tested,
            formula,
            trace,
        )
        for run in dict.fromkeys(runs)
        if len(run) >= HOURS_IN_TEST
    ]


def _proof(
    key: str, subject: str, hours: Sequence[Hour], tested: Equipment, formula: Formula, trace: Trace
) -> Proof:
    output = sum(tested.output[hour] for hour in hours)
    mean = trace(
        key,
        formula,
        Fraction(output) / len(hours),
        subject=subject,
        output=Term("выработка за эти часы", output, _key(tested, "hourly_mw")),
        hours=Term("число часов", len(hours)),
    )
    return Proof(key, subject, hours, mean)


def _require(tested: Equipment, hours: Iterable[Hour]) -> None:
    if missing := [hour for hour in hours if hour not in tested.output]:
        raise InputError(f"нет выработки за часы: {name_hours(missing)}", _key(tested, "hourly_mw"))


def _warnings(declaration: Declaration) -> Iterable[str]:
    block = declaration.block
    if block and block.base_mw is not None:
        of_gtp = declaration.base_mw - declaration.gtp.declared_mw
        of_block = block.base_mw - block.declared_mw
        if of_gtp > max(of_block, Decimal(0)):
            yield (
                f"Ограничение ГТП снижено на {mw(of_gtp)}, а испытанного блока — только на "
                f"{mw(of_block)}. Испытание блока остального снижения не объясняет."
            )


def _key(equipment: Equipment, key: str) -> str:
    return f"{equipment.path}.{key}" if equipment.path else key


def _to_kilowatts(value: Decimal) -> Decimal:
    """Shown with three places, and never rounded: a month's mean may have more."""
    return round3(value) if round3(value) == value else value
