"""An installation of real processes, whose work can be interrupted at a chosen write."""

import json
import os
import signal
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from random import Random

from tests.faults.budget import SEED
from tests.faults.gate import Gate
from tests.faults.people import Person
from tests.installations import Installation
from tests.servers import PostgreSQL, Redis, wait_for

VICTIMS = ("web", "worker", "redis", "postgresql")
QUICK_RECOVERY = {"OREM_JOB_TICK_SECONDS": "1", "OREM_JOB_LEASE_SECONDS": "3"}
PATIENCE = 600


def prepare(site, rounds):
    return json.loads(site.python(f"from tests.faults.market import prepare; prepare({rounds})"))


@contextmanager
def running(folder, rounds):
    with PostgreSQL() as postgresql, Redis() as redis:
        url = postgresql.new_database()
        addresses = {"OREM_DATABASE_URL": url, "OREM_BROKER_URL": redis.url()}
        with Installation(folder, **addresses, **QUICK_RECOVERY) as site:
            web = site.serve().start()
            worker, beat = site.worker().launch(), site.beat().launch()
            market = prepare(site, rounds)
            processes = dict(zip(VICTIMS, (web, worker.start(), redis, postgresql), strict=True))
            beat.start()
            yield Rig(site, processes, Gate(url), market)


class Rig:
    def __init__(self, site, processes, gate, market):
        self.site, self.processes, self.gate = site, processes, gate
        self.rounds = market["rounds"]
        self.people = {
            name: Person(processes["web"], session) for name, session in market["sessions"].items()
        }
        self.random = Random(SEED)
        self.due = []  # the victims still to be killed, in turn
        self.kills_per_step = 1
        self.kills = []  # victim, step, and whether the work was committing
        self.resent = Counter()
        self.finish_jobs()

    def request(self, step, writes, send):
        """Sends it again, unchanged, until it is answered. Meanwhile its jobs wait in the queue."""
        self._signal_worker(signal.SIGSTOP)
        with ThreadPoolExecutor(1) as pool:
            for attempt in range(self.kills_per_step + 1):
                victim = self._aim("worker", writes) if attempt < self.kills_per_step else None
                sent = pool.submit(send)
                was_killed = victim and self._kill(victim, step, sent.done, settle=sent.result)
                if (answer := sent.result()) is not None:
                    return answer
                assert was_killed, f"{step} failed by itself:\n{self.processes['web'].log()}"
                self.resent[step] += 1
        raise AssertionError(f"{step} was never answered")

    def jobs(self, step, writes):
        """Lets the worker empty the queue."""
        for _ in range(self.kills_per_step):
            victim = self._aim("web", writes // self.kills_per_step)
            self.resume_worker()
            if not (victim and self._kill(victim, step, self._is_idle)):
                break
        self.finish_jobs()

    def finish_jobs(self):
        self.resume_worker()
        wait_for(self._is_idle, self.processes["worker"].log, PATIENCE)

    def resume_worker(self):
        self._signal_worker(signal.SIGCONT)

    def _is_idle(self):
        return not self.gate.sql("SELECT 1 FROM core_job WHERE state IN ('queued', 'running')")

    def _signal_worker(self, number):
        os.killpg(self.processes["worker"].child.pid, number)

    def _aim(self, bystander, writes):
        victim = next((name for name in self.due if name != bystander), None)
        if victim:
            self.gate.close_at(self.random.randint(1, writes))
        return victim

    def _kill(self, victim, step, is_over, settle=lambda: None):
        """Kills only while a write of the step waits at the gate. Says whether it came to that."""
        wait_for(lambda: self.gate.held() or is_over(), step, PATIENCE)
        if not (held := self.gate.held()):
            self.gate.open()
            return False
        backend, statement = held
        self.processes[victim].kill()
        self.gate.open()
        settle()
        if victim != "postgresql":
            wait_for(lambda: not self.gate.is_in_transaction(backend), "the held work", PATIENCE)
        self.processes[victim].start()
        if victim == "postgresql":
            self.gate.connect()
        self.due.remove(victim)
        self.kills.append((victim, step, statement == "COMMIT"))
        print(f"{len(self.kills):3} {victim:10} {step:12} {statement[:50]}", flush=True)
        return True
