"""Fifty people at once on `orem serve`, and the database set against their own records.

Forty type in twenty drafts, two to a draft, and ten of them also submit an application, whose
forms the server then prints and signs. Ten review. Each acts every second or two.
"""

import json
import signal
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from statistics import quantiles

from django.conf import settings
from django.utils import timezone

from benchmarks import applications, visitors, year
from benchmarks.harness import Bench, require
from benchmarks.market import TENTH_OF_LINES, TINY, Size
from benchmarks.people import Person, Reviewer, Typist
from benchmarks.table import Row
from core.models import Job, User
from forms_app import services
from forms_app.models import Application, InternalNote
from forms_app.rules.paths import value_at
from registry.models import Membership, Participant
from tests.installations import Installation

FIELDS = {"3b1": "form_3b1.number", "13zh/1": "forms_13zh[0].existing_station_name"}
SPARE_SECONDS = 400


def measure(bench: Bench) -> Iterator[Row]:
    site, seconds = bench.site(), 2 if bench.quick else 120
    people = site.run(_prepare, *((TINY, 20, 1) if bench.quick else (TENTH_OF_LINES, 100_000, 10)))
    with Installation(site.folder.parent) as installation:
        server = installation.serve()
        # It ends by itself even if this process is killed: an alarm outlives `exec`.
        server.options["preexec_fn"] = lambda: signal.alarm(seconds + SPARE_SECONDS)
        server.start()
        with ThreadPoolExecutor(len(people)) as threads:
            days = [threads.submit(p.work, server.port, seconds, n) for n, p in enumerate(people)]
        for day in days:
            day.result()
        server.kill()  # with no chance to write out what it has only promised
    logged = [line for line in server.log().splitlines() if '"error"' in line]
    errors = [*logged, *(error for person in people for error in person.errors)]
    lost = site.run(_lost, people)
    require(not errors and not lost, f"Errors: {errors[:5]}. Lost: {lost[:5]}.")
    waits = [wait for person in people for wait in person.waits]
    median, p95 = (1000 * quantiles(waits, n=20, method="inclusive")[at] for at in (9, 18))
    saves = sum(len(person.saved) for person in people)
    yield Row(
        f"{len(people)} people for {seconds} s",
        f"{len(waits):,} requests, {len(errors)} errors; {saves:,} saves, {len(lost)} lost",
        "their own records",
        target="no error, none lost",
        holds=not errors and not lost,
    )
    yield Row(
        "Their wait for an answer",
        f"median {median:.0f} ms, p95 {p95:.0f} ms, most {max(waits):.1f} s",
    )


def _prepare(size: Size, application_count: int, fives: int) -> list[Person]:
    year.fill(size)
    applications.fill(application_count, visitors.reviewer())
    people: list[Person] = []
    companies = list(Participant.objects.all())
    for number in range(2 * fives):
        company = companies[number * len(companies) // (2 * fives)]
        pair = [visitors.employee(company) for _ in FIELDS]
        shared, finished = (_draft(pair[0], f"{name}-{number}") for name in ("Южная", "Озёрная"))
        to_submit = [finished.pk]
        if number % 2:
            member, now = pair[0], timezone.now()
            services.submit(application=finished, version=1, member=member, now=now)
            people.append(Reviewer(_session(visitors.reviewer()), to_submit.pop()))
        for member, (form, path) in zip(pair, FIELDS.items(), strict=True):
            people.append(Typist(_session(member.user), shared.pk, form, path, to_submit))
            to_submit = []
    Job.objects.all().delete()
    return people


def _draft(member: Membership, station: str) -> Application:
    data, company = (
        json.loads(applications.PACKAGE.replace("Северная", station)),
        member.participant,
    )
    company.full_name = f"Акционерное общество «{company.code}»"
    company.save()
    names = ("full_name", "short_name", "register_number")
    data["form_3b1"] |= {name: getattr(company, name) for name in names}
    return services.create_draft(member=member, data=data, now=timezone.now())


def _session(user: User) -> str:
    return visitors.Visitor(user).cookies[settings.SESSION_COOKIE_NAME].value


def _lost(people: list[Person]) -> list[str]:
    """Each save that was answered makes one version of its draft, and the last one stands."""
    lost = [f"job {job}: {job.error}" for job in Job.objects.exclude(error="")]
    lost += [f"{person} saved nothing" for person in people if not person.saved]
    typists = [person for person in people if isinstance(person, Typist)]
    for typist in typists:
        draft = Application.objects.get(pk=typist.draft)
        saves = sum(len(each.saved) for each in typists if each.draft == draft.pk)
        if draft.version != 1 + saves or [value_at(draft.draft, typist.path)] != typist.saved[-1:]:
            lost.append(f"draft {draft.pk}: {saves} saves, version {draft.version}")
        unfiled = Application.objects.filter(pk__in=typist.submitted, revision=None)
        lost += [f"submission {application.pk}" for application in unfiled]
    for reviewer in (person for person in people if isinstance(person, Reviewer)):
        notes = InternalNote.objects.filter(application=reviewer.application).order_by("pk")
        if [note.text for note in notes] != reviewer.saved:
            lost.append(f"notes on {reviewer.application}")
    return lost
