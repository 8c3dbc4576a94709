"""The log's lock is held to the commit, so what is locked after it must never be held before it."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from types import SimpleNamespace

from django.db import connection

from core import audit
from core.dates import Month
from core.imports.services import import_file
from core.roles import StaffRole
from documents.services import keys
from forms_app.workflow import APPROVE
from registry.models import Gtp, Station
from registry.services import rights
from settlements.calculators.capacity.vocabulary import Stage
from tests import factories
from tests.core.tables.files import csv
from tests.faults import locks
from tests.faults.market import station
from tests.forms_app import applications as make
from tests.forms_app.packages import GEM, GROUP, TRANSFER, changed
from tests.settlements import months
from tests.settlements.ledger.books import Books

JULY = Month(2025, 7)


def test_opposite_orders_are_a_deadlock_unless_the_log_comes_first_in_both():
    assert locks.deadlock({("a", "b"), ("b", "a")})
    assert locks.deadlock({("a", locks.LOG), (locks.LOG, "a")})
    assert locks.deadlock({("a", locks.LOG, "a")})
    assert not locks.deadlock({(locks.LOG, "a", "b"), (locks.LOG, "b", "a"), ("c", locks.LOG)})


def orders_of_the_writers():
    member, accountant = factories.member(), factories.staff(StaffRole.ACCOUNTANT)
    registrar, administrator = map(factories.staff, (StaffRole.REGISTRAR, StaffRole.ADMINISTRATOR))
    with locks.watched() as orders:
        seller = factories.participant(short_name="АО «Заря»")
        plant = factories.gtp(seller, code="GZARYA01", right_from=date(2020, 1, 1))
        months.settle_month(JULY, [plant])
        make.approved(member, station(1))
        make.approved(member, TRANSFER)
        limits = csv("Код ГТП;Предельный объём, МВт", "GZARYA01;90")
        load = partial(import_file, user=accountant, now=make.NOW)
        load(kind="generator-volumes", upload=limits, parameters={"month": str(JULY)})
        units = csv("Код ГТП;Наименование ЕГО;Установленная мощность, МВт", "GZARYA01;Г-1;100")
        load(kind="units", upload=units, user=registrar)
        months.publish(months.calculate(JULY, Stage.FINAL, reason="Объёмы"))
        ending = {"ends_on": date(2030, 1, 31), "reason": "Вывод", "now": make.NOW}
        rights.end_right(right=plant.rights.get(), actor=registrar, **ending)
        books = Books()
        books.cede(books.owe("10"), "1")
        key = keys.ensure_signing_key(now=make.NOW)
        keys.revoke_key(key=key, reason="Утечка", actor=administrator, now=make.NOW)

    return orders


def test_the_writers_take_their_locks_in_one_order(db):
    orders = orders_of_the_writers()
    assert locks.deadlock(orders) is None, orders


def test_a_register_that_locked_its_rows_before_the_log_would_deadlock(db, monkeypatch):
    careless = SimpleNamespace(lock=lambda: None, record=audit.record)
    monkeypatch.setattr("registry.services.gtp.audit", careless)
    assert locks.LOG in locks.deadlock(orders_of_the_writers())


def test_two_approvals_that_need_their_codes_in_opposite_orders(transactional_db, monkeypatch):
    """One logs a new station and then needs a ГТП's code. The other's station is there already."""
    monkeypatch.setattr("core.jobs._nudge", lambda job_id: None)
    newcomer, owner = factories.member(), factories.member()
    make.approved(owner, station(1))
    names = (f"{GROUP}.name", f"{GEM}.gtp_name", "attachments[0].gtp_name")
    extension = changed(station(1), dict.fromkeys(names, "Южная-1Б") | {f"{GEM}.units": ["Г-9"]})
    first, second = make.recommended(newcomer, station(2)), make.recommended(owner, extension)
    approver, lock = factories.staff(StaffRole.APPROVER), audit.lock
    first_has_the_log, second_wants_it = threading.Event(), threading.Event()

    def lock_in_turn():
        if threading.current_thread() is not threading.main_thread():
            second_wants_it.set()
        lock()
        if not first_has_the_log.is_set():
            first_has_the_log.set()
            # On SQLite the second cannot even begin.
            second_wants_it.wait(60 if connection.vendor == "postgresql" else 0)

    def approve_second():
        assert first_has_the_log.wait(60)
        try:
            make.decide(second, APPROVE, approver)
        finally:
            connection.close()

    monkeypatch.setattr(audit, "lock", lock_in_turn)
    with ThreadPoolExecutor(1) as pool:
        meanwhile = pool.submit(approve_second)
        make.decide(first, APPROVE, approver)
        meanwhile.result()
    assert (Station.objects.count(), Gtp.objects.count()) == (2, 3)
