"""What a piece of work costs: wall time, CPU time and memory."""

import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

_RSS_IN_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


@dataclass(order=True)
class Cost:
    wall: float = 0
    cpu: float = 0
    megabytes: float = 0


@contextmanager
def timed() -> Iterator[Cost]:
    """CPU time includes child processes. Memory is what the work adds to this process's peak."""

    def reading() -> tuple[float, float, float]:
        own, children = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return time.perf_counter(), sum(own[:2] + children[:2]), own.ru_maxrss / _RSS_IN_MEGABYTE

    cost, before = Cost(), reading()
    yield cost
    cost.wall, cost.cpu, cost.megabytes = (b - a for a, b in zip(before, reading(), strict=True))


def command_cost(command: list[str], output: Path) -> Cost:
    """A whole process. Its peak memory starts from its parent's, so a small one starts it."""
    with ProcessPoolExecutor(1, get_context("spawn")) as parent:
        return parent.submit(_command_cost, command, output).result()


def _command_cost(command: list[str], output: Path) -> Cost:
    with output.open("wb") as stream, timed() as cost:
        subprocess.run(command, stdout=stream, check=True)
    cost.megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / _RSS_IN_MEGABYTE
    return cost
