"""Two of each service of docker/compose.yaml, run as plain processes and started all at once."""

import json
import signal
import subprocess
import sys
from types import SimpleNamespace

import psycopg
import pytest
import yaml

from tests.installation_fixtures import ADMINISTRATOR, INIT, PASSWORD
from tests.installations import Announcing, Installation, Visitor, Web
from tests.servers import free_port, wait_for
from tests.support import ROOT

SERVICES = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text("utf-8"))["services"]
PARTICIPANTS = 6
SETTLE = f"""
from core.dates import Month
from core.models import Job
from tests import factories
from tests.servers import wait_for
from tests.settlements import months
generators = [factories.gtp(right_from=Month(2020, 1).first_day) for _ in range({PARTICIPANTS - 1})]
months.prepare(Month(2026, 1), generators)
months.jobs.perform = lambda job_id, now: wait_for(
    lambda: Job.objects.filter(pk=job_id, state="done").exists(), "a worker to calculate"
)
months.publish(months.calculate(Month(2026, 1), months.Stage.ADVANCE))
"""


def locally(command, port):
    return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", str(port)) for word in command]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, postgresql, redis):
    variables = SERVICES["web"]["environment"] | {
        "OREM_DATABASE_URL": postgresql.new_database(),
        "OREM_BROKER_URL": redis.url(),
        "OREM_JOB_TICK_SECONDS": "2",
    }

    def launch(service, kind):
        port = free_port()
        process = site.process(kind, locally(SERVICES[service]["command"], port), {})
        process.port = port
        return process.launch()

    def ask(query):
        with psycopg.connect(variables["OREM_DATABASE_URL"]) as database:
            return database.execute(query).fetchone()[0]

    with Installation(tmp_path_factory.mktemp("cluster"), **variables) as site:
        kinds = {"web": Web, "worker": Announcing, "beat": Announcing}
        running = {name: [launch(name, kind), launch(name, kind)] for name, kind in kinds.items()}
        site.succeed(*INIT, stdin=PASSWORD)
        for process in site.processes:
            wait_for(lambda p=process: p.answers() or not p.is_running, process.log, seconds=300)
            assert process.is_running, process.log()
        yield SimpleNamespace(site=site, ask=ask, **running)
        assert {process.stop() for process in site.processes} == {0}


def readiness(web, **expected):
    expected = dict.fromkeys(("database", "migrations", "broker", "storage"), True) | expected
    wait_for(lambda: json.load(web.get("/readyz")) == expected, web.log)
    return web.get("/readyz").status


def test_they_migrate_once_and_all_come_up(cluster):
    assert cluster.ask("SELECT count(*) - count(DISTINCT (app, name)) FROM django_migrations") == 0
    assert [readiness(web) for web in cluster.web] == [200, 200]
    _, _, *check = locally(SERVICES["web"]["healthcheck"]["test"], cluster.web[0].port)
    assert subprocess.call([sys.executable, *check]) == 0


def test_a_later_start_takes_no_lock_from_those_at_work(cluster):
    with psycopg.connect(cluster.site.variables["OREM_DATABASE_URL"]) as long_reader:
        long_reader.execute("SELECT count(*) FROM core_auditentry")
        assert cluster.site.beat().start().stop() == 0


def test_participants_documents_fan_out_across_the_workers(cluster):
    cluster.site.python(SETTLE)
    done = "SELECT count(*) FROM core_job WHERE name = 'settlements.documents' AND state = 'done'"
    wait_for(lambda: cluster.ask(done) == PARTICIPANTS + 1, cluster.worker[0].log, seconds=600)

    shares = [worker.log().count("(settlements.documents) starts") for worker in cluster.worker]
    assert min(shares) > 0
    assert sum(shares) == PARTICIPANTS + 1  # the clearing centre has a register too
    assert (
        cluster.ask("SELECT count(DISTINCT recipient_id) FROM documents_document") == PARTICIPANTS
    )
    cluster.site.succeed("audit")


def test_without_redis_the_site_works_and_limits_hold_across_servers(cluster, redis):
    redis.kill()
    try:
        first, second = cluster.web
        assert (readiness(first, broker=False), first.get("/healthz").status) == (503, 200)
        assert "/accounts/logout/" in Visitor(first).sign_in(ADMINISTRATOR, PASSWORD)
        pages = [Visitor(web).sign_in("nobody@example.org", "wrong") for web in (first, second) * 3]
        assert ["Слишком много" in page for page in pages] == [False] * 5 + [True]
    finally:
        redis.start()


def test_jobs_ordered_while_redis_is_silent_wait_for_it_once_and_are_done_later(cluster, redis):
    redis.child.send_signal(signal.SIGSTOP)
    try:
        attempts = cluster.site.python("""
            from unittest.mock import patch
            from celery import Celery
            from django.db import transaction
            from django.utils import timezone
            from orem.operations.jobs import tidy
            spy = patch.object(Celery, "send_task", autospec=True, side_effect=Celery.send_task)
            with spy as sent:
                with patch("orem.celery.REST_SECONDS", 3600), transaction.atomic():
                    for number in range(20):
                        tidy.enqueue(key=f"silent:{number}", now=timezone.now())
            print(sent.call_count)
        """)
    finally:
        redis.restart()
    assert attempts == "1"
    done = "SELECT count(*) FROM core_job WHERE starts_with(key, 'silent:') AND state = 'done'"
    wait_for(lambda: cluster.ask(done) == 20, cluster.worker[0].log)


def test_they_outlast_a_restart_of_the_database(cluster, postgresql):
    web = cluster.web[0]
    postgresql.stop()
    try:
        assert web.get("/healthz").status == 503
        assert readiness(web, database=False, migrations=False, storage=False) == 503
    finally:
        postgresql.start()
    assert readiness(web) == 200


def test_readiness_notices_lost_files(cluster):
    files = cluster.site.data / "files"
    away = (files / "installation").rename(files / "away")
    try:
        assert readiness(cluster.web[0], storage=False) == 503
    finally:
        away.rename(files / "installation")


def test_a_host_with_its_own_secrets_or_files_is_turned_away(cluster, tmp_path):
    site, host = cluster.site, {"OREM_DATA_DIR": str(tmp_path)}
    assert "Секрет OREM_SECRET_KEY не тот" in site.refusal("beat", **host)
    host["OREM_SECRET_KEY"] = (site.data / "secrets" / "secret-key").read_text()
    assert "Секрет OREM_KEY_SECRET не тот" in site.refusal("beat", **host)
    host["OREM_KEY_SECRET"] = (site.data / "secrets" / "key-secret").read_text()
    assert "Хранилище файлов не то" in site.refusal("beat", **host)
