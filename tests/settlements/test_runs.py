"""A run's life, from the register to a published month that never changes."""

import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, connection, transaction
from django.db.models import Sum
from django.utils import timezone

from core import audit, jobs, triggers
from core.dates import Month
from core.errors import Refusal
from core.models import Job
from core.roles import StaffRole
from registry.rules.vocabulary import GtpKind
from settlements import selectors
from settlements.calculators.capacity.vocabulary import Stage
from settlements.ledger.models import Entry
from settlements.models import (
    Auction,
    ConsumerVolume,
    GeneratorAdvance,
    GeneratorResult,
    GeneratorVolume,
    Line,
    Run,
    RunData,
    Seasonal,
)
from settlements.payments import payments_of
from settlements.services import calculation, runs
from tests import factories
from tests.settlements import months
from tests.support import run_json

pytestmark = pytest.mark.django_db
OCTOBER = Month(2025, 10)


@pytest.fixture
def plant():
    gtp = factories.gtp(right_from=date(2020, 1, 1))
    months.prepare(OCTOBER, [gtp])
    return gtp


def money(run):
    return [(p.due_on, p.amount, p.vat, p.total) for p in payments_of(run)]


def test_a_month_is_paid_by_two_advances_and_the_rest(plant):
    advance = months.publish(months.calculate(OCTOBER, Stage.ADVANCE))
    final = months.publish(months.calculate(OCTOBER, Stage.FINAL))

    assert money(advance) == [
        (date(2025, 10, 14), 5_000_000, 1_000_000, 6_000_000),
        (date(2025, 10, 28), 5_000_000, 1_000_000, 6_000_000),
    ]
    assert money(final) == [(date(2025, 11, 21), 10_000_000, 2_000_000, 12_000_000)]
    assert (final.amount, final.advances, final.caveat) == (20_000_000, 10_000_000, "")
    assert Entry.objects.aggregate(owed=Sum("change"))["owed"] == 24_000_000


def test_the_final_run_waits_for_published_advances(plant):
    months.calculate(OCTOBER, Stage.ADVANCE)
    final = months.calculate(OCTOBER, Stage.FINAL)

    assert final.status == Run.Status.STOPPED
    assert "Не опубликован авансовый расчёт" in final.problems[0]["text"]
    assert not final.lines.exists()


def test_advances_need_no_actual_volumes_and_are_deducted_as_published(plant):
    GeneratorVolume.objects.all().delete()
    months.publish(months.calculate(OCTOBER, Stage.ADVANCE))
    ConsumerVolume.objects.filter(stage=Stage.ADVANCE).update(volume_mw=7)
    Auction.objects.update(first_zone=Decimal(80_000))
    months.prepare(OCTOBER)

    final = months.publish(months.calculate(OCTOBER, Stage.FINAL))

    assert (final.amount, final.advances) == (8_000_000, 10_000_000)
    assert money(final) == [(date(2025, 11, 21), -2_000_000, -400_000, -2_400_000)]


@pytest.mark.parametrize("superuser", [False, True])
def test_nobody_publishes_their_own_run(plant, superuser):
    author = factories.staff(StaffRole.ACCOUNTANT, StaffRole.CONTROLLER, is_superuser=superuser)
    run = months.calculate(OCTOBER, Stage.ADVANCE, author=author)

    with pytest.raises(Refusal, match="не тот, кто его запустил"):
        months.publish(run, checker=author)
    with pytest.raises(DatabaseError), transaction.atomic():
        Run.objects.update(status="published", checker=author)


def test_each_step_needs_its_role(plant):
    with pytest.raises(PermissionDenied):
        months.calculate(OCTOBER, Stage.ADVANCE, author=factories.staff(StaffRole.CONTROLLER))
    run = months.calculate(OCTOBER, Stage.ADVANCE)
    with pytest.raises(PermissionDenied):
        months.publish(run, checker=factories.staff(StaffRole.ACCOUNTANT))


def test_participants_see_a_run_only_once_it_is_published(plant):
    holder, stranger = plant.holdings.get().holder, factories.participant()
    run = months.calculate(OCTOBER, Stage.ADVANCE)
    assert not selectors.runs_for(holder).exists()

    months.publish(run)

    assert list(selectors.runs_for(holder)) == [run]
    assert not selectors.runs_for(stranger).exists()
    assert not selectors.lines_of(run, stranger).exists()


def test_a_job_that_dies_while_writing_leaves_nothing_and_finishes_once(plant, monkeypatch):
    def die(*arguments):
        insert_rows(*arguments)
        raise OSError("the disk is full")

    insert_rows, now = calculation.insert_rows, factories.at(2025, 10, 5)
    author = factories.staff(StaffRole.ACCOUNTANT)
    run = runs.start_run(month=OCTOBER, stage=Stage.ADVANCE, author=author, now=now)
    with monkeypatch.context() as patch:
        patch.setattr(calculation, "insert_rows", die)
        jobs.perform_due(now)
    assert (runs.job_of(run).percent, runs.job_of(run).stage) == (50, "Запись результата")
    assert [rows.count() for rows in (Line.objects, RunData.objects, Run.objects.complete())] == [
        0
    ] * 3
    with pytest.raises(Refusal, match="уже выполняется"):
        runs.start_run(month=OCTOBER, stage=Stage.ADVANCE, author=author, now=now)

    for _ in range(2):
        Job.objects.update(state=Job.State.QUEUED)
        jobs.perform_due(factories.at(2025, 10, 6))

    assert (Run.objects.get().status, Line.objects.count()) == (Run.Status.READY, 1)


def test_a_run_whose_inputs_changed_is_not_published_and_gives_way_to_a_new_one(plant):
    run = months.calculate(OCTOBER, Stage.ADVANCE)
    GeneratorAdvance.objects.update(advance_mw=60)

    with pytest.raises(Refusal, match=f"ГТП {plant.code}: авансовый объём"):
        months.publish(run)
    again = months.publish(months.calculate(OCTOBER, Stage.ADVANCE))

    run.refresh_from_db()
    assert (run.status, run.lines.count(), again.number) == ("discarded", 0, run.number + 1)
    with pytest.raises(Refusal, match="Отклонён"):
        months.publish(run)


def test_a_price_marked_illustrative_after_the_run_is_not_published_as_confirmed(plant):
    run = months.calculate(OCTOBER, Stage.ADVANCE)
    Auction.objects.update(standing="illustrative")

    with pytest.raises(Refusal, match="Достоверность"):
        months.publish(run)


def test_a_correction_shows_what_changed_and_posts_only_the_difference(plant):
    first = months.settle_month(OCTOBER)
    GeneratorVolume.objects.update(limit_mw=90)
    with pytest.raises(Refusal, match="укажите причину"):
        months.calculate(OCTOBER, Stage.FINAL)

    second = months.calculate(OCTOBER, Stage.FINAL, reason="Уточнён объём")
    assert selectors.current_run(OCTOBER, Stage.FINAL) == first
    months.publish(second)

    assert (second.replaces, selectors.current_run(OCTOBER, Stage.FINAL)) == (first, second)
    assert second.summary["changes"] == [
        {"what": f"ГТП {plant.code}: предельный объём, МВт", "before": "100", "after": "90"}
    ]
    assert (first.lines.get().amount, second.lines.get().amount) == (20_000_000, 18_000_000)
    assert Entry.objects.latest("pk").change == -2_400_000
    assert Entry.objects.count() == 4


def test_advances_are_not_corrected_once_a_final_run_has_deducted_them(plant):
    months.publish(months.calculate(OCTOBER, Stage.ADVANCE))
    waiting = months.calculate(OCTOBER, Stage.ADVANCE, reason="Ошибка")
    months.publish(months.calculate(OCTOBER, Stage.FINAL))

    with pytest.raises(Refusal, match="уже вычел"):
        months.publish(waiting)
    with pytest.raises(Refusal, match="уже вычел"):
        months.calculate(OCTOBER, Stage.ADVANCE, reason="Ошибка")


def test_a_final_run_is_stale_once_the_advances_under_it_are_corrected(plant):
    months.publish(months.calculate(OCTOBER, Stage.ADVANCE))
    final = months.calculate(OCTOBER, Stage.FINAL)
    months.publish(months.calculate(OCTOBER, Stage.ADVANCE, reason="Ошибка"))

    with pytest.raises(Refusal, match="Вычтенные авансы"):
        months.publish(final)


def test_a_published_run_keeps_the_parameters_that_it_used(plant):
    run = months.settle_month(OCTOBER)
    Auction.objects.update(first_zone=Decimal(1))

    used = {
        each["label"]: each["value"] for each in Run.objects.get(pk=run.pk).summary["parameters"]
    }
    assert used["Цена КОМ на 2025 год в зоне 1"] == "200000"
    assert selectors.snapshot_of(run)["parameters"]["auctions"]["2025"]["prices"]["1"] == "200000"


def test_the_database_refuses_any_change_to_a_published_run(plant):
    run = months.settle_month(OCTOBER)
    added = run.lines.get()
    added.pk = None
    for change in (
        lambda: Run.objects.filter(pk=run.pk).update(status="ready"),
        lambda: run.lines.update(amount=1),
        lambda: run.lines.all().delete(),
        added.save,
        lambda: run.generators.update(amount=1),
        lambda: RunData.objects.update(snapshot="{}"),
    ):
        with pytest.raises(DatabaseError, match="is frozen"), transaction.atomic():
            change()
    with pytest.raises(Refusal):
        runs.discard_run(run=run, reason="Лишний", actor=run.author, now=timezone.now())


@pytest.mark.parametrize(
    ("model", "change"),
    [
        (Line, {"final": Decimal("10000000.01")}),
        (Line, {"buyer_id": "SOMEBODY"}),
        (GeneratorResult, {"sold_mw": 99}),
        (RunData, {"snapshot": "{}"}),
    ],
)
def test_the_audit_finds_a_row_changed_past_the_triggers(plant, model, change):
    run = months.settle_month(OCTOBER)
    assert list(audit.faults()) == []
    connection.check_constraints()
    triggers.remove(connection)

    model.objects.filter(run=run).update(**change)

    [fault] = audit.faults()
    assert fault.startswith(f"Объект изменён: расчёт № {run.pk} ")


@pytest.mark.parametrize("stage", Stage)
def test_the_downloaded_snapshot_gives_the_stored_result(plant, stage, client_of, tmp_path, capsys):
    months.contract(factories.gtp(right_from=date(2020, 1, 1)), kind="dpm")
    factories.gtp(kind=GtpKind.CONSUMPTION), factories.gtp()
    Seasonal.objects.update(first_zone=Decimal("1.03700000001"))
    months.settle_month(OCTOBER)
    run = selectors.current_run(OCTOBER, stage)
    download = client_of(run.author).get(f"/admin/settlements/run/{run.pk}/snapshot/")
    (tmp_path / "snapshot.json").write_bytes(download.content)

    status, [result] = run_json(capsys, "calc", "capacity", tmp_path / "snapshot.json")

    lines = result.pop("lines")
    assert (status, len(lines)) == (0, 4)
    assert result == json.loads(run.data.result)
    assert [
        (*(line[key] for key in ("zone", "contract", "supplier", "buyer")),
         *map(Decimal, (line["amount"], *line["advances"], line["final"])))
        for line in lines
    ] == list(run.lines.order_by("pk").values_list(*Line.COLUMNS))  # fmt: skip


def test_a_trillion_roubles_is_exact_to_the_kopeck():
    gtp = factories.gtp(right_from=date(2020, 1, 1), installed_mw=Decimal(1))
    months.contract(gtp, kind="dpm", price=Decimal("999999999999.99"))

    run = months.settle_month(OCTOBER)

    assert Run.objects.get(pk=run.pk).amount == Decimal("999999999999.99")
    assert [tuple(map(str, payment[1:])) for payment in money(run)] == [
        ("999999999999.99", "200000000000.00", "1199999999999.99")
    ]


def test_sums_too_large_to_store_stop_the_run():
    gtp = factories.gtp(right_from=date(2020, 1, 1), installed_mw=Decimal(10**6))
    months.contract(gtp, kind="dpm", price=Decimal(10**14))
    months.prepare(OCTOBER)
    months.publish(months.calculate(OCTOBER, Stage.ADVANCE))

    [problem] = months.calculate(OCTOBER, Stage.FINAL).problems

    assert "неправдоподобно велики" in problem["text"]
