"""Real processes, killed in the middle of their work and checked against what people were told."""

import sqlite3
import subprocess
from collections import Counter
from contextlib import closing, contextmanager, suppress
from email import message_from_bytes, policy
from functools import partial
from itertools import cycle, islice

import pytest

from tests.documents.pki import require
from tests.faults import rig as rigs
from tests.faults.budget import IS_LONG, SEED
from tests.faults.people import Person, told
from tests.installations import Installation
from tests.servers import wait_for

KILLS, MOST_ROUNDS, KILLS_PER_STEP = (100, 16, 2) if IS_LONG else (4, 1, 1)
# 50 MW at 200 000 ₽, with 20% of VAT, in kopecks.
ADVANCE = 50 * 200_000 * 120
# Forms 3Б1 and 5 and the inventory. A workbook and a PDF for each side and the clearing centre.
DOCUMENTS_OF_A_SUBMISSION, DOCUMENTS_OF_A_RUN = 3, 6
RECEIPT = r"его номер — (\d{4}-\d{4})"


def submit(person, draft, version):
    return told(person.post(f"/applications/{draft}/check/", version=version), RECEIPT)


def play_round(rig, draft, version, month, before_documents=lambda: None):
    """Returns what people were told. Each number is how often the step passes the gate."""
    signatory, accountant, controller = rig.people.values()

    def start():
        page = accountant.post(f"/admin/settlements/settlementmonth/{month}/advance/")
        return told(page, r"асчёт № (\d+) (?:запущен|[^.]* уже выполняется)")

    def publish():
        page = controller.post(f"/admin/settlements/run/{run}/publish/")
        return told(page, "Расчёт опубликован|он в состоянии «Опубликован»")

    number = rig.request("submit", 22, partial(submit, signatory, draft, version))
    rig.jobs("sign forms", 40)
    run_number = int(rig.request("start", 12, start))
    [(run,)] = rig.gate.sql("SELECT id FROM settlements_run WHERE number = %s", run_number)
    rig.jobs("calculate", 24)
    rig.request("publish", 22, publish)
    before_documents()
    rig.jobs("sign run", 98)
    export = partial(controller.post, f"/admin/settlements/run/{run}/export/")
    return draft, number, run, run_number, month, rig.request("sign export", 2, export)


def assert_all_is_there_once(rig, record):
    sql = rig.gate.sql
    drafts, numbers, runs, run_numbers, months, exports = zip(*record, strict=True)
    in_order = list(range(1, len(record) + 1))

    assert sql("SELECT name, error FROM core_job WHERE state <> 'done'") == []
    assert [int(number[5:]) for number in numbers] == list(run_numbers) == in_order
    revisions = """
        SELECT application.id, application.number, COUNT(document.id)
        FROM forms_app_revision AS revision
        JOIN forms_app_application AS application ON application.id = application_id
        LEFT JOIN documents_document AS document
            ON (subject_type, subject_id) = ('forms_app.revision', revision.id::text)
        GROUP BY application.id, revision.id ORDER BY 1
    """
    assert sql(revisions) == [
        (*told_of, DOCUMENTS_OF_A_SUBMISSION) for told_of in zip(drafts, numbers, strict=True)
    ]
    published = """
        SELECT run.id, status, COUNT(document.id) FROM settlements_run AS run
        LEFT JOIN documents_document AS document
            ON (subject_type, subject_id) = ('settlements.run', run.id::text)
        GROUP BY run.id ORDER BY 1
    """
    assert sql(published) == [(run, "published", DOCUMENTS_OF_A_RUN) for run in runs]
    postings = """
        SELECT series, SUM(change) FROM ledger_posting AS posting
        LEFT JOIN ledger_entry ON posting_id = posting.id GROUP BY posting.id ORDER BY 1
    """
    assert sql(postings) == [(f"{month}:advance", ADVANCE) for month in months]
    signatures = """
        SELECT DISTINCT COUNT(signature.id) FROM documents_document AS document
        LEFT JOIN documents_signature AS signature USING (file_id) GROUP BY document.id
    """
    assert sql(signatures) == [(1,)]
    logged = dict(sql("SELECT action, COUNT(*) FROM core_auditentry GROUP BY action"))
    for action in "application.submit", "run.start", "run.calculate", "run.publish", "ledger.run":
        assert logged[action] == len(record), action

    # The applicant hears of the submission and of the run, and the controller of the run.
    titles = [title for (title,) in sql("SELECT title FROM registry_notification")]
    assert len(titles) == len(set(titles)) == 3 * len(record)
    letters = (path.read_bytes() for path in (rig.site.data / "mail").iterdir())
    subjects = [message_from_bytes(letter, policy=policy.default)["Subject"] for letter in letters]
    assert sorted(map(str.strip, subjects)) == sorted(titles)

    for export in exports:
        (rig.site.folder / "export.zip").write_bytes(export)
        assert_passes(rig.site, "verify", "export.zip")
    assert_passes(rig.site, "audit")


def assert_passes(site, *command):
    done = site.run(*command)
    assert done.returncode == 0, done.stdout + done.stderr


def test_kills_lose_nothing_and_double_nothing(tmp_path):
    require("openssl")
    with rigs.running(tmp_path, MOST_ROUNDS) as rig:
        rig.due, rig.kills_per_step = list(islice(cycle(rigs.VICTIMS), KILLS)), KILLS_PER_STEP
        record = [play_round(rig, *work) for work in rig.rounds if rig.due]

        assert len(rig.kills) == KILLS
        assert_all_is_there_once(rig, record)
        [(retries,)] = rig.gate.sql("SELECT SUM(attempts - 1) FROM core_job")
        assert retries > 0
        assert rig.resent.total() > 0

    print(f"Seed {SEED}: {KILLS} kills in {len(record)} rounds, each with a write held")
    print(f"In a commit: {sum(in_commit for *_, in_commit in rig.kills)}")
    print(f"Requests sent again: {rig.resent.total()}. Jobs started again: {retries}")
    for (victim, step), count in sorted(Counter(kill[:2] for kill in rig.kills).items()):
        print(f"{victim:10} {step:12} {count}")


def test_a_server_on_sqlite_killed_in_a_job_finishes_it_after_a_restart(tmp_path):
    with Installation(tmp_path, **rigs.QUICK_RECOVERY) as site:
        web = site.serve().start()
        market = rigs.prepare(site, rounds=1)
        [(draft, version, _)] = market["rounds"]
        assert submit(Person(web, market["sessions"]["signatory"]), draft, version)

        with closing(sqlite3.connect(site.data / "orem.sqlite3", timeout=60)) as database:

            def progress():
                return database.execute("""
                    SELECT state, attempts, (
                        SELECT COUNT(*) FROM documents_document
                        WHERE subject_type = 'forms_app.revision'
                    ) FROM core_job WHERE name = 'forms.register'
                """).fetchone()

            wait_for(lambda: progress()[2], web.log, rigs.PATIENCE)
            web.kill()
            state, _, archived = progress()
            assert (state, archived < DOCUMENTS_OF_A_SUBMISSION) == ("running", True)

            web.start()
            wait_for(lambda: progress()[0] == "done", web.log, rigs.PATIENCE)
            assert progress() == ("done", 2, DOCUMENTS_OF_A_SUBMISSION)
        assert_passes(site, "audit")


@contextmanager
def small_disk(folder):
    folder.mkdir(parents=True)
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", folder]).returncode:
        pytest.skip("a tmpfs cannot be mounted here")
    try:
        yield folder
    finally:
        subprocess.run(["umount", folder], check=True)


def fill_the_disk(tmp_path):
    """An upload is not acknowledged, the documents wait, and all go on once there is room."""
    with small_disk(tmp_path / "data" / "files") as disk, rigs.running(tmp_path, 2) as rig:
        path = f"/applications/{rig.rounds[1][0]}/attachments/"
        upload = partial(
            rig.people["signatory"].upload, path, b"scan" * 9999, form="other", version=1
        )

        def run_out_of_room():
            with suppress(OSError):
                (disk / "ballast").write_bytes(bytes(9 * 2**20))
            assert upload() is None
            rig.resume_worker()
            failing = "SELECT 1 FROM core_job WHERE error LIKE '%No space left%'"
            wait_for(lambda: len(rig.gate.sql(failing)) == 3, "the three jobs", rigs.PATIENCE)
            (disk / "ballast").unlink()

        record = [play_round(rig, *rig.rounds[0], before_documents=run_out_of_room)]
        assert told(upload(), "scan.pdf» приложен")
        assert_all_is_there_once(rig, record)


# Mounting needs root. For the suite, test_jobs.py has a storage that only reports being full.
if IS_LONG:
    test_a_full_disk_loses_nothing = fill_the_disk
