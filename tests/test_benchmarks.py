"""The benchmarks run and agree with their baselines. Nothing here is timed."""

import os
import subprocess
import sys

from tests.support import ROOT


def test_every_benchmark_runs_on_scratch_data(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks", "--quick"],
        cwd=ROOT,
        env=os.environ | {"OREM_DATA_DIR": str(tmp_path / "real"), "TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    for work in ("calc capacity", "stored final run", "XLSX rows", "6.2", "The queue", "0 lost"):
        assert work in done.stdout
    assert not (tmp_path / "real").exists()
    assert not list(tmp_path.glob("orem-bench-*"))
