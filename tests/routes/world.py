"""One company with something behind every route, and a person in each role."""

from contextlib import contextmanager
from datetime import date
from decimal import Decimal

import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.apps import apps
from django.db import transaction
from django.template import Template
from django.test import Client, override_settings
from django.utils import timezone

from core.dates import Month
from core.files import Upload
from core.models import CalendarDay, ConfirmedYear
from core.roles import StaffRole
from documents.models import TrustedCertificate, TrustedList
from documents.services import keys
from documents.services.trust import trust_list
from forms_app import services
from forms_app.signing.services import freeze_forms
from orem.api import tokens
from orem.operations import identity
from registry.models import BoardDecision, GovernmentAct, Membership
from registry.services import people
from settlements import models as inputs
from settlements.calculators.capacity.vocabulary import Stage
from settlements.ledger.models import Contract
from settlements.ledger.schedule import ReportKind
from settlements.ledger.services.reports import start_report
from settlements.reconciliation.figures import Subject
from settlements.reconciliation.services import reconcile
from tests import factories
from tests.documents.support import blank_pdf, issue
from tests.forms_app import applications as make
from tests.forms_app.packages import KOM, MAIN, SNGO, changed
from tests.orem.api import programs
from tests.settlements import months
from tests.settlements.hourly import plants
from tests.settlements.ledger.books import Books

MONTH = Month(2025, 3)
IN_DRAFT_ONLY, FOR_STAFF_ONLY = "ещё не для оператора", "не для заявителя"


@contextmanager
def without_slow_work():
    """Forms print as a blank page, jobs wait to be asked for, and a password is typed once."""
    patient = override_settings(ACCOUNT_REAUTHENTICATION_TIMEOUT=24 * 3600)
    with patient, pytest.MonkeyPatch.context() as patch:
        patch.setattr("forms_app.printing.papers.render_pdf", lambda *_: blank_pdf())
        patch.setattr("core.jobs._nudge", lambda job_id: None)
        # The test client would keep a copy of every template's context.
        patch.setattr(Template, "_render", lambda self, context: self.nodelist.render(context))
        yield


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class _First:
    def __getitem__(self, label):
        return apps.get_model(label).objects.values_list("pk", flat=True)[0]


class World:
    first = _First()

    def __init__(self):
        self.now = timezone.now()
        self.plant = plants.plant(right_from=date(2020, 1, 1), name="Заветная ТЭЦ")
        self.gtp, self.owner = self.plant.gtp, self.plant.member.participant
        self.owners_words = (self.owner.code, self.owner.short_name, "Заветная", "Северная ГПЭ")
        identity.check()
        self._add_people()
        self._add_documents()
        self._add_applications()
        self._add_settlements()
        self._add_hourly()
        self._add_reference_rows()

    def fill(self, text):
        return text.format_map(vars(self) | {"first": self.first})

    def _add_people(self):
        role, owner = Membership.Role, self.owner
        members = {
            "author": self.plant.member,
            "viewer": factories.member(owner, role.VIEWER, can_sign=False),
            "editor": factories.member(owner, role.EDITOR, can_sign=False),
            "signatory": factories.member(owner, role.VIEWER),
            "manager": factories.member(owner, role.ADMINISTRATOR, can_sign=False),
            "removed": factories.member(owner, role.ADMINISTRATOR),
            "rival": factories.member(None, role.ADMINISTRATOR),
        }
        self.users = {name: member.user for name, member in members.items()}
        self.users |= {role.value: factories.staff(role) for role in StaffRole}
        self.sessions = {name: _session(user) for name, user in self.users.items()}
        self.secrets = {}
        for name, user in self.users.items():
            token, self.secrets[name] = programs.issue(user)
            tokens.note_use(token=token, now=self.now)
        self.token = self.users["editor"].api_tokens.get()
        self.colleague, self.employee = self.plant.member, factories.staff(StaffRole.REVIEWER)
        TOTP.activate(self.users["signatory"], generate_totp_secret())
        RecoveryCodes.activate(self.users["signatory"])
        people.remove(member=members["removed"], actor=self.users["manager"], now=self.now)

    def _add_documents(self):
        self.key = keys.ensure_signing_key(now=self.now)
        self.root = TrustedCertificate.objects.first()
        self.document = issue(self.owner, title="Справка: Заветная ТЭЦ")
        [self.signature] = self.document.signatures
        if not TrustedList.objects.exists():
            trust_list(keys.own_revocation_lists(self.key)[0], None, self.now)

    def _add_applications(self):
        author, reviewer = self.plant.member, self.users["reviewer"]

        def station(name):
            keys = (f"{MAIN}.station_name", "forms_5[0].station_name")
            return changed(KOM, dict.fromkeys(keys, f"Северная ГПЭ {name}"))

        self.returned = make.returned(author, station("А"), comments=[("date", "Не тот день")])
        self.recommended = make.recommended(author, station("Б"))
        self.filed = make.in_review(author, station("В"), reviewer=reviewer)
        self.sha256 = self.filed.draft["attachments"][0]["sha256"]
        by_reviewer = {"application": self.filed, "user": reviewer, "now": self.now}
        self.comment = services.add_comment(path="date", text=FOR_STAFF_ONLY, **by_reviewer)
        services.add_note(text=FOR_STAFF_ONLY, **by_reviewer)

        make.edit(self.returned, author, {f"{MAIN}.station_name": IN_DRAFT_ONLY})
        self.draft = make.draft(author, changed(SNGO, {f"{MAIN}.number": IN_DRAFT_ONLY}))
        make.attach(self.draft, author, "Схема.pdf")
        version = self.draft.version
        freeze_forms(application=self.draft, version=version, member=author, now=self.now)
        self.frozen = self.draft.frozen_files.all()[0]

    def _add_settlements(self):
        def corrected(limit_mw):
            inputs.GeneratorVolume.objects.update(limit_mw=limit_mw)
            return months.calculate(MONTH, Stage.FINAL, reason="Уточнён объём")

        months.settle_month(MONTH, generators=[self.gtp])
        self.run, self.unpublished = months.publish(corrected("290")), corrected("280")
        self.reconciliation = reconcile(
            run=self.run,
            participant=self.owner,
            subject=Subject.GENERATORS,
            upload=Upload("АТС.csv", f"ГТП;Стоимость\n{self.gtp.code};1".encode()),
            complete=False,
            user=self.users["editor"],
            now=self.now,
        )
        debt = f"{self.owner.code};Д-1;РД;GEN00001;обязательство;14.06.2025;100"
        self.batch = Books().operations(debt)
        self.contract = Contract.objects.get(number="Д-1")
        self.entry = self.contract.entries.get()
        start_report(kind=ReportKind.COUNCIL, period=MONTH.last_day, user=None, now=self.now)

    def _add_hourly(self):
        hours = (f"{hour};1" for hour in plants.JULY.hours)
        table = "\n".join(["Начало часа;Выработка", *hours])
        self.upload = self.plant.upload(table, code=self.gtp.code)
        self.point = self.plant.map("123456789012345")
        self.plant.set_base()
        self.calculation = self.plant.calculate()

    def _add_reference_rows(self):
        """Rows that no service stands behind, so that each of the desk's lists has one."""
        day, later, source = date(2031, 1, 9), Month(2031, 1), months.CONFIRMED
        self.right = self.gtp.rights.get()
        self.act = GovernmentAct.objects.create(number="1-р", approved_on=day)
        BoardDecision.objects.create(number="1", decided_on=day)
        CalendarDay.objects.create(day=day, is_working=False, reason="Перенос")
        ConfirmedYear.objects.create(year=day.year, reason="Постановление")
        inputs.PriceIndex.objects.create(year=day.year, percent=4, **source)
        inputs.Decree.objects.create(in_force_on=day, **source)
        inputs.VatRate.objects.create(first_month=later, percent=22, **source)
        inputs.OfficialZonePrice.objects.create(month=later, zone="1", price=1, **source)
        inputs.NuclearComponent.objects.create(
            first_month=later, last_month=later, price=1, in_force_on=day, **source
        )
        inputs.OfficialFigure.objects.create(month=later, gtp=self.gtp, delivered_mw=1)
        inputs.Surcharge.objects.create(
            month=later, participant=self.owner, zone="1", kind="far_east", amount=Decimal(1)
        )
        inputs.UnitPeriod.objects.create(
            gtp=self.gtp, unit_code=self.plant.unit, first_day=day, last_day=day, state="running"
        )


def _session(user):
    """The key of a session in which the password has just been typed."""
    client = Client()
    client.force_login(user)
    client.post("/accounts/reauthenticate/", {"password": factories.PASSWORD})
    return client.session.session_key
