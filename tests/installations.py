"""An installation run as an operator runs it: real `orem` processes, set up by the environment."""

import json
import os
import re
import subprocess
import sys
from itertools import count
from textwrap import dedent
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from tests.servers import Process, free_port
from tests.support import ROOT

_serial = count(1)


class Installation:
    """`with Installation(tmp_path, OREM_DATABASE_URL=...) as site: site.serve().start()`

    It inherits no OREM_* variable, and whatever it has started is killed at the end.
    """

    def __init__(self, folder, **variables):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.data = folder, folder / "data"
        self.variables = {"OREM_DATA_DIR": str(self.data), "PYTHONPATH": str(ROOT)} | variables
        self.program = [sys.executable, "-m", "orem"]
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.close()

    def options(self, **variables):
        foreign = ("OREM_", "DJANGO_", "AWS_")
        inherited = {
            name: text for name, text in os.environ.items() if not name.startswith(foreign)
        }
        return {"cwd": self.folder, "env": inherited | self.variables | variables}

    def run(self, *arguments, stdin="", **variables):
        """`orem ARGUMENTS`, to its end."""
        return subprocess.run(
            [*self.program, *map(str, arguments)],
            input=stdin,
            capture_output=True,
            text=True,
            timeout=600,
            **self.options(**variables),
        )

    def succeed(self, *arguments, **variables):
        """What the command prints."""
        done = self.run(*arguments, **variables)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()

    def refusal(self, *arguments, **variables):
        """The message with which the command declines."""
        done = self.run(*arguments, **variables)
        assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
        return done.stderr

    def python(self, code, **variables):
        """What the code prints when run with the installation's Django."""
        command = ["manage", "shell", "--verbosity=0", "--command", dedent(code)]
        return self.succeed(*command, **variables)

    def serve(self, command="serve", **variables):
        port = free_port()
        web = self.process(Web, [command, "--port", port], variables)
        web.port = port
        return web

    def worker(self, **variables):
        return self.process(Announcing, ["worker"], variables)

    def beat(self, **variables):
        return self.process(Announcing, ["beat"], variables)

    def process(self, kind, arguments, variables):
        log_path = self.folder / f"{arguments[0]}-{next(_serial)}.log"
        process = kind([*self.program, *arguments], log_path, **self.options(**variables))
        self.processes.append(process)
        return process


class Announcing(Process):
    """It is ready once it has printed so, since its latest start."""

    def launch(self):
        self.earlier = len(self.log()) if self.log_path.exists() else 0
        return super().launch()

    def events(self):
        """The lines of its log that are JSON."""
        lines = self.log().splitlines(keepends=True)
        return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("\n")]

    def answers(self):
        return "работает" in self.log()[self.earlier :]


class Web(Announcing):
    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def get(self, path, **headers):
        """The response, whatever its status. Redirects are followed."""
        request = Request(self.url + path, headers=headers)
        try:
            return build_opener(ProxyHandler({})).open(request, timeout=60)
        except HTTPError as response:
            return response


class Visitor:
    """A browser without scripts: it keeps cookies and sends a page's form back."""

    def __init__(self, web):
        self.url = web.url
        self.open = build_opener(ProxyHandler({}), HTTPCookieProcessor()).open

    def get(self, path, data=None):
        with self.open(self.url + path, data, timeout=120) as response:
            return response.read()

    def post(self, path, **fields):
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', self.get(path).decode())[1]
        return self.get(path, urlencode(fields | {"csrfmiddlewaretoken": token}).encode()).decode()

    def sign_in(self, email, password):
        return self.post("/accounts/login/", login=email, password=password)
