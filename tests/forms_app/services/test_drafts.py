from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied

from core.errors import InputError, Refusal
from core.models import AuditEntry
from forms_app import selectors, services
from forms_app.models import Application
from registry.models import Membership
from tests import factories
from tests.forms_app import applications as make
from tests.forms_app.applications import NOW
from tests.forms_app.packages import GROUP, KOM, MAIN, SNGO, changed


def test_a_repeated_request_gives_one_draft_and_keeps_what_was_typed_since(member, stranger):
    first = services.create_draft(member=member, data=SNGO, key="tab", now=NOW)
    make.edit(first, member, {f"{MAIN}.number": "15"})

    again = services.create_draft(member=member, data=SNGO, key="tab", now=NOW)

    assert (again, again.draft["form_3b1"]["number"]) == (first, "15")
    assert services.create_draft(member=stranger, data=SNGO, key="tab", now=NOW) != first
    assert Application.objects.count() == 2


def test_incomplete_and_invalid_values_are_kept_as_typed(member):
    typed = {"date": "31.02", "form_3b1": {"groups": [{"capacity_mw": "сто 6о"}]}, "forms_5": 5}

    services.create_draft(member=member, data=typed, now=NOW)

    assert Application.objects.get().draft == typed


def test_values_that_a_database_cannot_hold_are_made_fit(member):
    typed = {"a\x00": "б\x00\ud800", "n": [Decimal("53.30"), Decimal("1e999999999"), float("nan")]}

    services.create_draft(member=member, data=typed, now=NOW)

    assert Application.objects.get().draft == {"a": "б", "n": ["53.30", "1E+999999999", "nan"]}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ([], "объектом JSON"),
        ({"a": [[[[[[[[[[[1]]]]]]]]]]]}, "вложенность"),
        ({"a": "я" * 1_100_000}, "миллиона знаков"),
        ({"attachments": [{}] * 101}, "не больше 100"),
    ],
    ids=["list", "deep", "long", "files"],
)
def test_what_cannot_be_a_package_makes_no_draft(member, data, cause):
    with pytest.raises(InputError, match=cause):
        services.create_draft(member=member, data=data, now=NOW)
    assert not Application.objects.exists()


def test_a_late_save_from_an_old_tab_is_refused_and_overwrites_nothing(member):
    colleague = factories.member(member.participant)
    application = make.draft(member)
    old_tab = Application.objects.get()
    make.edit(application, colleague, {f"{MAIN}.number": "новый"}, factories.at(2025, 6, 21, 0, 30))

    with pytest.raises(Refusal, match=f"{colleague.user}, 21.06.2025 00:30 МСК") as refusal:
        make.edit(old_tab, member, {f"{MAIN}.number": "старый"})

    assert refusal.value.code == "stale"
    assert Application.objects.get().draft["form_3b1"]["number"] == "новый"


def test_saving_the_same_values_keeps_the_version(member):
    application = make.draft(member)
    make.edit(application, member, {})
    assert application.version == 1


def test_a_submitted_application_can_be_neither_saved_nor_deleted(member):
    application = make.submitted(member)
    with pytest.raises(Refusal, match="изменить его нельзя"):
        make.edit(application, member, {f"{GROUP}.capacity_mw": "1"})
    with pytest.raises(Refusal, match="удалить нельзя"):
        services.delete_draft(application=application, member=member, now=NOW)


def test_only_the_applicants_editors_change_a_draft(member, stranger):
    application = make.draft(member)
    viewer = factories.member(member.participant, role=Membership.Role.VIEWER)
    removed = factories.member(member.participant)
    removed.removed_at = NOW

    for outsider in (stranger, viewer, removed):
        with pytest.raises(PermissionDenied):
            make.edit(application, outsider, {"date": None})
        with pytest.raises(PermissionDenied):
            services.copy_application(application=application, member=outsider, now=NOW)
        with pytest.raises(PermissionDenied):
            services.delete_draft(application=application, member=outsider, now=NOW)
    assert [list(selectors.applications_of(who)) for who in (viewer, stranger, removed)] == [
        [application],
        [],
        [],
    ]


def test_a_copy_has_the_forms_and_files_and_todays_date(member):
    original = make.submitted(member, KOM)
    night = factories.at(2025, 7, 21, 0, 30)

    copy = services.copy_application(application=original, member=member, now=night)

    assert copy.draft == changed(original.draft, {"date": "2025-07-21", f"{MAIN}.number": None})
    assert (copy.status, copy.number) == ("draft", "")
    assert selectors.check_draft(copy, night).valid


def test_another_companys_file_is_not_obtained_by_its_hash(member, stranger):
    [entry] = make.draft(member, KOM).draft["attachments"]
    data = make.own(KOM, stranger.participant) | {"attachments": [entry]}

    theirs = services.create_draft(member=stranger, data=data, now=NOW)

    assert selectors.attached_file(theirs, entry["sha256"]) is None
    assert [f.code for f in selectors.check_draft(theirs, NOW).errors] == ["attachment_file"]


def test_a_deleted_draft_is_gone_and_the_log_holds_nothing_of_its_content(member):
    application = make.draft(member, KOM)

    services.delete_draft(application=application, member=member, now=NOW)

    assert not Application.objects.exists()
    entries = AuditEntry.objects.filter(action__startswith="application.").order_by("number")
    assert [e.action.split(".")[1] for e in entries] == ["create", "attach", "delete"]
    assert not any(word in e.summary + e.data for e in entries for word in ("Северная", ".pdf"))
    with pytest.raises(Refusal, match="уже удалён"):
        make.edit(application, member, {})
