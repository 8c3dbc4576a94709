"""What the crash tests start from. It runs inside the installation, and prints what they need."""

import json
from datetime import date

from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.test import Client
from django.utils import timezone

from core.dates import Month
from core.roles import StaffRole
from documents.services.keys import ensure_signing_key
from tests import factories
from tests.forms_app import applications
from tests.forms_app.packages import GEM, GROUP, KOM, MAIN, changed
from tests.settlements import months

FIRST_MONTH = Month(2023, 1)


def station(number):
    """A package whose station, ГТП and ЕГО no other number has."""
    name = f"Южная-{number}"
    names = {f"{MAIN}.station_name": name, f"{GEM}.station_name": name, f"{GROUP}.name": name}
    links = {f"{GEM}.gtp_name": name, "attachments[0].gtp_name": name}
    return changed(KOM, names | links | {f"{GEM}.units": [f"Г-{number}"]})


def prepare(rounds):
    """A draft to submit and a month to settle for each round, and three people signed in."""
    ensure_signing_key(now=timezone.now())
    member = factories.member()
    generator = factories.gtp(member.participant, right_from=date(2020, 1, 1))
    work = []
    for number in range(rounds):
        months.prepare(FIRST_MONTH + number, [generator])
        draft = applications.draft(member, station(number))
        work.append([draft.pk, draft.version, str(FIRST_MONTH + number)])
    people = {
        "signatory": member.user,
        "accountant": factories.staff(StaffRole.ACCOUNTANT),
        "controller": factories.staff(StaffRole.CONTROLLER),
    }
    sessions = {name: _sign_in(user) for name, user in people.items()}
    print(json.dumps({"sessions": sessions, "rounds": work}))


def _sign_in(user):
    TOTP.activate(user, generate_totp_secret())
    client = Client()
    client.force_login(user)
    return client.session.session_key
