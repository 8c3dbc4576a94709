"""Private PostgreSQL and Redis servers on loopback, which a test may stop, kill and start again.

`python -m tests.servers COMMAND...` runs a command with OREM_DATABASE_URL and OREM_BROKER_URL
pointing at a fresh pair.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

import psycopg
import pytest
import redis


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, what, seconds=120):
    """Returns the first true value of `condition()`. `what` may be a function, such as a log."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what() if callable(what) else what}")
        time.sleep(0.05)
    return value


class Process:
    """A child in a session of its own, with its output in a file. It can be started again."""

    stop_signal = signal.SIGTERM

    def __init__(self, command, log_path, **options):
        self.command, self.log_path, self.options = list(map(str, command)), log_path, options
        self.child = None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *_):
        self.close()

    @property
    def is_running(self):
        return self.child is not None and self.child.poll() is None

    def log(self):
        return self.log_path.read_text(errors="replace")

    def answers(self):
        return True

    def launch(self):
        """Starts it without waiting."""
        with self.log_path.open("ab") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self.child = subprocess.Popen(
                self.command, start_new_session=True, **streams, **self.options
            )
        return self

    def start(self):
        """Returns once it answers."""
        if not self.is_running:
            self.launch()
        wait_for(lambda: not self.is_running or self.answers(), self.log, seconds=300)
        if not self.is_running:
            raise ChildProcessError(f"{self.command} ended at its start:\n{self.log()}")
        return self

    def stop(self):
        """Asks it to end, and returns its exit status."""
        self.child.send_signal(self.stop_signal)
        return self.child.wait(timeout=120)

    def kill(self):
        """SIGKILL to it and to its children, with no chance to tidy up."""
        if not self.is_running:
            return
        self.child.send_signal(signal.SIGSTOP)  # so that it forks no more
        for pid in _children(self.child.pid):  # PostgreSQL's have sessions of their own
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        os.killpg(self.child.pid, signal.SIGKILL)
        self.child.wait()

    def restart(self):
        self.kill()
        return self.start()

    def close(self):
        self.kill()


def _children(pid):
    listings = Path(f"/proc/{pid}/task").glob("*/children")
    return [int(child) for listing in listings for child in listing.read_text().split()]


class Server(Process):
    """It has a port and a temporary folder, and keeps both across restarts."""

    def __init__(self, name):
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix=f"orem-{name}-"))
        super().__init__([], self.folder / "log", cwd=self.folder)

    def close(self):
        if self.is_running:
            self.stop()  # a killed PostgreSQL would leave its shared memory behind
        shutil.rmtree(self.folder)


class PostgreSQL(Server):
    """`with PostgreSQL() as server: url = server.new_database()`"""

    stop_signal = signal.SIGINT  # does not wait for clients to leave

    def __init__(self):
        on_debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        initdb = on_debian[-1] if on_debian else shutil.which("initdb")
        if not initdb:
            pytest.skip("PostgreSQL is not installed")
        super().__init__("postgresql")
        if os.geteuid() == 0:  # it refuses to run as root
            shutil.chown(self.folder, "postgres", "postgres")
            self.options |= {"user": "postgres", "group": "postgres", "extra_groups": []}
        subprocess.run(
            [initdb, "-D", "data", "-U", "orem", "-A", "trust", "-E", "UTF8", "--no-sync"],
            env={"LC_ALL": "C.UTF-8"},
            check=True,
            stdout=subprocess.DEVNULL,
            **self.options,
        )
        # Without fsync, a commit still outlives any process. Only the machine's crash loses it.
        self.command = [str(Path(initdb).with_name("postgres")), "-D", "data", "-F", "-k", ""]
        self.command += ["-h", "127.0.0.1", "-p", str(self.port)]
        self._serial = count(1)

    def url(self, database="postgres"):
        return f"postgres://orem@127.0.0.1:{self.port}/{database}"

    def answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url()):
            return True
        return False

    def start(self):
        for _ in range(20):  # just after a kill, the old backends may still hold its memory
            with suppress(ChildProcessError):
                return super().start()
            time.sleep(0.25)
        return super().start()

    def new_database(self):
        name = f"orem_{next(self._serial)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


class Redis(Server):
    """`with Redis() as server: url = server.url()`. It keeps nothing across a restart."""

    def __init__(self):
        if not (program := shutil.which("redis-server")):
            pytest.skip("Redis is not installed")
        super().__init__("redis")
        self.command = [program, "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]

    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def answers(self):
        with suppress(redis.ConnectionError), redis.Redis.from_url(self.url()) as client:
            return client.ping()
        return False


if __name__ == "__main__":
    with PostgreSQL() as database, Redis() as broker:
        urls = {"OREM_DATABASE_URL": database.new_database(), "OREM_BROKER_URL": broker.url()}
        status = subprocess.call(sys.argv[1:], env=os.environ | urls)
    sys.exit(status)
