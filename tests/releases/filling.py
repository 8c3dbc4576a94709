"""The demo, and something for each table that the demo leaves empty."""

from datetime import date
from decimal import Decimal

from allauth.account.models import EmailAddress, EmailConfirmation
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.contrib.admin.models import CHANGE, LogEntry
from django.contrib.auth.models import Permission
from django.test import Client
from django.utils import timezone

from core import jobs
from core.files import Upload
from core.models import CalendarDay, ConfirmedYear, Job, User
from documents.services.heads import sign_head
from forms_app import selectors, services
from forms_app.models import Application
from forms_app.signing.services import freeze_forms
from forms_app.workflow import Status
from orem.api import tokens
from orem.api.models import Receipt
from orem.api.scopes import Scope
from orem.demo import loading
from orem.demo.settlement import INVENTED
from registry.access import membership_of
from registry.models import Gtp
from settlements.models import Decree, OfficialFigure, OfficialZonePrice, Run
from settlements.outputs.issuing import order_documents
from settlements.reconciliation.figures import Subject
from settlements.reconciliation.services import reconcile


def fill():
    now = timezone.now()
    loading.load(now)
    signatory, accountant, approver = (
        User.objects.get(email=f"{name}@demo.example")
        for name in ("signatory", "accountant", "approver")
    )
    run = Run.objects.published().filter(stage="final").latest("month", "number")
    _parameters(run.month + 6)
    _reconciliation(run, accountant, now)
    _frozen_forms(membership_of(signatory), now)
    _accounts(approver)
    tokens.issue(user=signatory, name="Учёт", scopes=[Scope.READ_DOCUMENTS], days=1, now=now)
    Receipt.objects.create(user=signatory, key="1", request="0" * 64, answer="{}", created_at=now)
    # One participant's documents stand for all: the others stay queued, to keep the file small.
    order = order_documents(run, membership_of(signatory).participant, now)
    Job.objects.filter(pk=order.pk).update(run_after=now)
    jobs.perform(order.pk, now)
    sign_head(now=now)


def _parameters(month):
    reason = INVENTED["source"]
    CalendarDay.objects.create(day=date(2040, 1, 9), is_working=False, reason=reason)
    ConfirmedYear.objects.create(year=2040, reason=reason)
    Decree.objects.create(in_force_on=month.first_day, extra_factor=Decimal("1.15"), **INVENTED)
    OfficialZonePrice.objects.create(month=month, zone="1", price=Decimal("200000.5"), **INVENTED)
    gtp = Gtp.objects.get(code="GUDACHA1")
    OfficialFigure.objects.create(month=month, gtp=gtp, delivered_mw=Decimal("500.125"))


def _reconciliation(run, user, now):
    line = run.lines.all()[0]
    row = (line.zone, line.contract, line.supplier_id, line.buyer_id, line.amount + 1)
    text = "Зона;Договор;Поставщик;Покупатель;Стоимость\n" + ";".join(map(str, row))
    upload = Upload("Реестр.csv", text.encode())
    common = {"run": run, "participant": None, "user": user, "now": now}
    reconcile(subject=Subject.LINES, upload=upload, complete=False, **common)


def _frozen_forms(member, now):
    rejected = Application.objects.get(participant=member.participant, status=Status.REJECTED)
    draft = services.copy_application(application=rejected, member=member, now=now)
    assert selectors.check_draft(draft, now).valid
    job = freeze_forms(application=draft, version=draft.version, member=member, now=now)
    jobs.perform(job.pk, now)


def _accounts(user):
    """The product's own pages write to few of Django's and allauth's tables."""
    Client().force_login(user)
    TOTP.activate(user, generate_totp_secret())
    EmailConfirmation.create(EmailAddress.objects.create(user=user, email=user.email, primary=True))
    permission = Permission.objects.get(codename="view_job")
    user.user_permissions.add(permission)
    user.groups.all()[0].permissions.add(permission)
    LogEntry.objects.log_actions(user.pk, [user], CHANGE)
