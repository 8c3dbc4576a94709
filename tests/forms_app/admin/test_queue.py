from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from core.files import Upload
from core.tables import read_sheets
from forms_app.rules.editing import revise
from tests import factories
from tests.factories import at
from tests.forms_app import applications as make
from tests.forms_app.admin.pages import text, url
from tests.forms_app.packages import KOM, MAIN, SNGO


@pytest.fixture
def desk(client_of, reviewer):
    return client_of(reviewer)


def listed(desk, **query):
    return list(desk.get(url("changelist"), query).context["cl"].result_list)


def test_the_queue_is_by_deadline_and_each_filter_gives_its_part(desk, member, reviewer):
    mine = make.in_review(member, KOM, at(2025, 7, 1), reviewer)
    fresh = make.submitted(member, KOM, timezone.now())
    oldest = make.recommended(member, KOM)
    returned = make.returned(member, KOM)

    assert listed(desk) == [oldest, mine, fresh]
    assert listed(desk, scope="overdue") == [oldest, mine]
    assert listed(desk, scope="mine") == listed(desk, reviewer=reviewer.pk) == [mine]
    assert listed(desk, scope="unassigned") == [fresh]
    assert listed(desk, status="returned") == [returned]
    assert listed(desk, purpose="transfer") == []
    assert listed(desk, scope="all") == [fresh, mine, returned, oldest]
    assert text(desk.get(url("changelist"))).count("просрочено на") == 2
    assert "2 Просрочены" in text(desk.get("/admin/"))


@pytest.mark.parametrize("query", ["удача", "СЕВЕРНАЯ гпэ–3", "2025-0001", "udachaen краснодар"])
def test_search_is_in_any_case_and_finds_decided_applications(desk, member, query):
    application = make.approved(member)
    make.submitted(
        factories.member(),
        revise(SNGO, {f"{MAIN}.station_name": "Южная", "form_3b1.groups[0].name": "Южная"}),
    )

    assert listed(desk, q=query) == [application]


def test_staff_see_nothing_of_a_draft_nor_of_corrections_in_progress(desk, member):
    draft = make.draft(member, revise(KOM, {f"{MAIN}.station_name": "Тайная"}))
    returned = make.returned(member)
    make.edit(returned, member, {f"{MAIN}.station_name": "Тайная"})
    make.attach(returned, member, "Тайная.pdf")
    [unsent] = returned.draft["attachments"]

    assert listed(desk, scope="all") == [returned]
    assert listed(desk, q="тайная") == listed(desk, status="draft") == []
    assert desk.get(url("changelist"), {"draft__icontains": "x"}).status_code == 400
    for page in ("change", "history", "assign"):
        assert desk.get(url(page, draft.pk)).status_code == 404
        assert "Тайная" not in text(desk.get(url(page, returned.pk)))
    assert desk.get(url("file", returned.pk, 1, unsent["sha256"])).status_code == 404


@pytest.mark.parametrize("page", [url("changelist") + "?scope=all", url("export_list"), "/admin/"])
def test_the_number_of_queries_does_not_grow_with_the_queue(desk, member, page):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert desk.get(page).status_code == 200
        return len(captured)

    make.in_review(member, KOM)
    queries()
    with_one = queries()
    for _ in range(3):
        make.in_review(factories.member(), KOM)

    assert queries() == with_one


def test_the_export_has_moscow_dates_and_each_value_under_its_header(desk, member):
    name = "=1+1"
    make.submitted(member, revise(SNGO, {f"{MAIN}.station_name": name}), at(2025, 10, 21, 0, 30))

    [sheet] = read_sheets(Upload("a.xlsx", desk.get(url("export_list")).getvalue()))

    row = {sheet.cell(0, n).text(): sheet.cell(1, n).value for n in range(sheet.width)}
    assert row["Подано"] == "21.10.2025 00:30 МСК"
    assert (row["Номер"], row["Электростанция"], row["Статус"]) == ("2025-0001", name, "Подано")
    assert row["Срок рассмотрения"] == date(2025, 11, 5)
    assert "2025-0001 21.10.2025" in text(desk.get(url("changelist")))
