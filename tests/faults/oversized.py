"""Files built to exhaust the server, each with the command that reads it and its refusal.

`python -m tests.faults.oversized` times them, and fails if one takes over two seconds of CPU.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from typing import NamedTuple

from core.files import MEGABYTE
from documents.signatures import keys
from tests.core.tables.files import edited, xlsx, zipped
from tests.documents.pki import days_from_now
from tests.settlements.calculators.metering_files import layout
from tests.support import ROOT

MEMORY_CAP = 1024 * MEGABYTE
MOST_SECONDS = 2
TABLE = ("calc", "debt", "--on", "2025-06-30")
METERING, PACKAGE, SNAPSHOT = ("calc", "metering"), ("check",), ("calc", "capacity")
SIGNED = ("verify", "--trust", "root.pem")


def bomb(*names):
    """300 MB of spaces in 300 KB."""
    output = tempfile.SpooledTemporaryFile()  # noqa: SIM115
    with output, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in names[1:]:
            archive.writestr(name, "")
        with archive.open(names[0], "w") as member:
            for _ in range(300):
                member.write(b" " * MEGABYTE)
        archive.close()
        output.seek(0)
        return output.read()


def flood():
    """A directory that lists one empty file 1,500,000 times."""
    content = zipped({"manifest.sha256": ""}).content
    start, end = content.index(b"PK\x01\x02"), content.index(b"PK\x05\x06")
    directory = content[start:end] * 1_500_000
    size = len(directory).to_bytes(4, "little")
    return content[:start] + directory + content[end : end + 12] + size + content[end + 16 :]


def sheet_with(xml, before="</sheetData>"):
    return edited(xlsx(["Участник"]), before, xml + before).content


def entities(root):
    levels = (f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    return f'<!DOCTYPE {root} [<!ENTITY e0 "lol">{"".join(levels)}]>'


def workbook_of_entities():
    return edited(
        edited(xlsx([1]), "<v>1</v>", "<f>1</f><v>&e10;</v>"),
        "<worksheet",
        entities("worksheet") + "<worksheet",
    ).content


def nested_archives():
    content = b"1"
    for _ in range(50):
        content = zipped({"inner.zip": content}).content
    return content


FAR_CELL = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
CASES = {
    "101 MB": (TABLE, lambda: b"1" * 101 * MEGABYTE, "больше 100 МБ"),
    "CSV of 40 million rows": (TABLE, lambda: b"1\n" * 40_000_000, "больше 1.048.576 строк"),
    "CSV of 90 million cells": (TABLE, lambda: (b";" * 999 + b"\n") * 90_000, "ячеек"),
    "CSV of one line": (TABLE, lambda: b"1" * 99 * MEGABYTE, "длиннее миллиона знаков"),
    "ZIP bomb": (METERING, lambda: bomb("day.xml"), "в распакованном виде"),
    "XLSX bomb": (PACKAGE, lambda: bomb("xl/workbook.xml"), "в распакованном виде"),
    "export bomb": (SIGNED, lambda: bomb("a", "manifest.sha256"), "не распаковывается"),
    "ZIP of 1.5 million files": (METERING, flood, "в архиве больше"),
    "export of 1.5 million files": (SIGNED, flood, "в архиве больше"),
    "ZIP 50 levels deep": (METERING, nested_archives, "слишком глубоко"),
    "sheet of 17 billion cells": (TABLE, lambda: sheet_with(FAR_CELL), "ниже и правее данных"),
    "XLSX with entities": (TABLE, workbook_of_entities, "повреждена"),
    "80020 with entities": (METERING, lambda: f"{entities('a')}<a>&e10;</a>".encode(), "сущности"),
    "80020 900,000 levels deep": (METERING, lambda: layout("<a>" * 900_000), "вложенность"),
    "80020 of 7 million elements": (METERING, lambda: layout("<a/>" * 7 * 10**6), "элементов"),
    "JSON a million levels deep": (PACKAGE, lambda: b"[" * 10**6, "глубокая вложенность"),
    "JSON of 30 million objects": (SNAPSHOT, lambda: b"[" + b"{}," * 30_000_000 + b"0]", "JSON"),
    "JSON of 20 million fractions": (
        PACKAGE,
        lambda: b"[" + b"0.1," * 20_000_000 + b"0]",
        "больше",
    ),
    "JSON number of 50 MB": (SNAPSHOT, lambda: b"9" * 50 * MEGABYTE, "длинное число"),
    "signature a million levels deep": (SIGNED, lambda: b"\x30\x80" * 10**6, "не PDF"),
    "signature of 99 MB of base64": (SIGNED, lambda: b"MIIB" * (99 * MEGABYTE // 4), "не PDF"),
}


class Outcome(NamedTuple):
    status: int
    output: str
    cpu_seconds: float
    seconds: float


def attempt(name, folder):
    """Runs the command on the file, with the address space of each process capped."""
    command, build, _ = CASES[name]
    root = keys.new_root("Оператор", start=days_from_now(-1), end=days_from_now(1))
    (folder / "root.pem").write_bytes(root.certificate.pem)
    (folder / "upload").write_bytes(build())
    before, started = os.times(), time.monotonic()
    done = subprocess.run(
        [sys.executable, "-m", "orem", *command, "upload", "--json"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    (folder / "upload").unlink()
    return Outcome(done.returncode, done.stdout + done.stderr, cpu, time.monotonic() - started)


if __name__ == "__main__":
    slowest = 0
    with tempfile.TemporaryDirectory() as scratch:
        for case in sys.argv[1:] or CASES:
            outcome = attempt(case, Path(scratch))
            slowest = max(slowest, outcome.cpu_seconds)
            times = f"{outcome.cpu_seconds:5.2f} s CPU {outcome.seconds:6.2f} s wall"
            print(f"{case:32} {times}  {outcome.output.strip()[-110:]}", flush=True)
    sys.exit(slowest > MOST_SECONDS)
