from copy import deepcopy
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import jsonio
from forms_app.rules import Context, Finding, check_package, complete, label_for, parse_package
from forms_app.rules.checking import RULES
from forms_app.rules.completion import typed_only
from forms_app.rules.paths import field_at, leaves, steps
from tests.forms_app.packages import (
    GEM,
    GROUP,
    KOM,
    MAIN,
    PASSPORT,
    PGU,
    SNGO,
    SOLAR,
    TRANSFER,
    UNIT_1,
    YAKUTIAN,
    changed,
)  # fmt: skip
from tests.forms_app.rules.cases import ERRORS, WARNINGS

CASES = [
    pytest.param(case, severity, id=f"{severity}-{case.code}")
    for severity, cases in (("error", ERRORS), ("warning", WARNINGS))
    for case in cases
]
SOUND = [PGU, TRANSFER, SOLAR, YAKUTIAN]


def found(data, **context):
    return [(each.code, each.path) for each in check_package(data, Context(**context)).findings]


def paths(data):
    return [path for path, _ in leaves(parse_package(data))]


@pytest.mark.parametrize(("case", "severity"), CASES)
def test_one_fault_gives_one_finding(case, severity):
    report = check_package(case.failing)
    assert {(each.code, each.severity) for each in report.findings} == {(case.code, severity)}
    assert report.findings[0].path == case.path
    assert report.valid == (severity == "warning")


@pytest.mark.parametrize(("case", "severity"), CASES)
def test_a_near_miss_passes(case, severity):
    assert found(case.passing) == []


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.check.__name__)
def test_each_rule_has_a_case_that_fails_without_it(rule, monkeypatch):
    cases = [case for case in (*ERRORS, *WARNINGS) if case.code == rule.code]
    expected = [found(case.failing) for case in cases]
    monkeypatch.setattr("forms_app.rules.checking.RULES", [r for r in RULES if r is not rule])
    assert [found(case.failing) for case in cases] != expected


@pytest.mark.parametrize("blank", [None, "", [], "-", " – ", "\u200b", [""]])
@pytest.mark.parametrize("data", SOUND)
def test_an_empty_required_field_has_no_echo(data, blank):
    for path in paths(data):
        if field_at(path).required:
            assert found(changed(data, {path: blank})) == [("required", path)]


@pytest.mark.parametrize("data", SOUND)
def test_a_malformed_field_has_no_echo(data):
    containers = [MAIN, f"{MAIN}.groups", "forms_5", "forms_13zh", "attachments"]
    for path in paths(data) + containers:
        wrong = 7 if path in containers else {"a": 1}
        assert found(changed(data, {path: wrong})) == [("bad_value", path)]


def test_independent_faults_are_all_reported_in_the_order_of_the_forms():
    faults = {
        f"{UNIT_1}.capacity_mw": "50",
        f"{GEM}.equipment_kind": None,
        f"{GROUP}.capacity_mw": "150",
        "date": None,
    }
    assert found(changed(SNGO, faults)) == [
        ("required", "date"),
        ("capacity_mismatch", f"{GROUP}.capacity_mw"),
        ("equipment_kind", f"{GEM}.equipment_kind"),
        ("total_mismatch", f"{PASSPORT}.total_mw"),
    ]


def test_a_group_can_lack_two_forms_at_once():
    assert found(changed(SNGO, {"forms_5": [], "forms_13zh": []})) == [
        ("form_13zh_missing", GROUP),
        ("form_5_missing", GROUP),
    ]


def test_one_renewable_group_allows_either_region():
    groups = [SOLAR[MAIN]["groups"][0] | {"name": "СЭС"}, *KOM[MAIN]["groups"]]
    for region in ("by_selection", "Краснодарский край"):
        data = changed(KOM, {f"{MAIN}.groups": groups, f"{MAIN}.region": region})
        assert check_package(data).valid


def test_a_link_is_a_name_before_it_is_a_column_number():
    units = [{"name": "2", "linked_with": ["1"]}, {"name": "1", "linked_with": ["2"]}]
    [form] = parse_package({"forms_13zh": [{"units": units}]}).forms_13zh
    assert form.linked_columns(0) == form.linked_columns(1) == {0, 1}


def test_the_operator_sets_the_amendment_date_and_the_zones():
    assert found(SNGO, sngo_from=date(2025, 6, 11)) == [("sngo_edition", "date")]
    assert found(SNGO, sngo_from=date(2025, 6, 10)) == []
    early = changed(SNGO, {"date": "2025-05-22"})
    assert found(early, sngo_from=date(2025, 1, 1)) == [("sngo_edition", "date")]
    moved = parse_package(YAKUTIAN).forms_5[0].price_zone
    assert found(SNGO, regions={"Краснодарский край": moved}) == [
        ("region_zone", f"{MAIN}.price_zone")
    ]


@pytest.mark.parametrize("typed", ["1 234,56", "1\u00a0234,56", "1\u202f234.56", 1234.56])
def test_a_capacity_is_exact_however_it_is_typed(typed):
    package = parse_package(changed(KOM, {f"{GROUP}.capacity_mw": typed}))
    assert str(package.form_3b1.groups[0].capacity_mw) == "1234.56"


WORDS = st.sampled_from(["by_selection", "other", "sngo", "1", "2", "Г-1", "-", ",", "\ud800"])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.decimals(allow_nan=False)
    | st.text(max_size=8) | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=5,
)  # fmt: skip


@st.composite
def damaged(draw):
    data = deepcopy(draw(st.sampled_from(SOUND)))
    places = {steps(path)[:depth] for path in paths(data) for depth in range(1, 6)}
    chosen = draw(st.lists(st.sampled_from(sorted(places, key=str)), max_size=5))
    for *route, last in sorted(chosen, key=len, reverse=True):
        owner = data
        for step in route:
            owner = owner[step]
        owner[last] = draw(JSON)
    return data


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(damaged() | JSON)
def test_any_json_gets_a_printable_report_and_can_be_completed(data):
    for package in (data, complete(data), typed_only(data)):
        report = check_package(package)
        for each in jsonio.loads(jsonio.dumps(report.as_json()).encode())["findings"]:
            assert Finding.from_json(each) in report.findings
            assert each["message"].endswith(".")
            assert not label_for(each["path"]).isascii()
