"""The table of results. Verdicts go by wall time; CPU time shows whether the machine was quiet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from benchmarks.cost import Cost

GROWTH_ALLOWED = 1.2  # twelve times the cost for ten times the work


@dataclass(frozen=True)
class Row:
    work: str
    figure: str
    baseline: str = ""
    ratio: str = ""
    target: str = ""
    holds: bool | None = None


def spent(cost: Cost) -> str:
    if cost.wall < 1:
        return f"{1000 * cost.wall:.0f} ms (CPU {1000 * cost.cpu:.0f})"
    return f"{cost.wall:.1f} s (CPU {cost.cpu:.1f})"


def within(times: int | None, work: str, ours: Cost, name: str, baseline: Cost) -> Row:
    ratio = ours.wall / baseline.wall
    goal = (f"within {times}×", ratio <= times) if times else ()
    return Row(work, spent(ours), f"{name}: {spent(baseline)}", f"{ratio:.1f}×", *goal)


def faster(times: int, work: str, ours: Cost, name: str, baseline: Cost) -> Row:
    ratio = baseline.wall / ours.wall
    figures = spent(ours), f"{name}: {spent(baseline)}", f"{ratio:.1f}× faster"
    return Row(work, *figures, f"{times}× faster", ratio >= times)


def growth(work: str, unit: str, *sizes: tuple[int, Cost]) -> Iterator[Row]:
    """`sizes` are the smaller and the larger count, each with its cost."""
    (few, small), (many, large) = sizes
    most = GROWTH_ALLOWED * many / few
    # The allocator takes memory in steps, so less than a megabyte is not seen.
    memory = [max(cost.megabytes, 1) for cost in (small, large)]
    for measure, ratio, (before, after) in (
        ("time", large.wall / small.wall, (spent(small), spent(large))),
        ("added memory", memory[1] / memory[0], (f"{each:.0f} MB" for each in memory)),
    ):
        yield Row(
            f"{many / few:.1f}× the {unit}, {work}: {measure}",
            after,
            f"{few:,} {unit}: {before}",
            f"{ratio:.1f}×",
            f"within {most:.1f}×",
            ratio <= most,
        )


def as_markdown(rows: Sequence[Row], *, with_verdicts: bool) -> str:
    verdicts = {True: "met", False: "**missed**"} if with_verdicts else {}
    lines = [("Work", "orem", "Baseline", "Ratio", "Target", "Verdict")]
    lines += [
        (row.work, row.figure, row.baseline, row.ratio, row.target, verdicts.get(row.holds, ""))
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, tuple("-" * width for width in widths))
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
