"""`--record` loses no case that has ended."""

import signal
import subprocess
import sys
import time
from pathlib import Path

from support import MELT, running, write

from lammps_ext.regression.baseline import read_baseline
from lammps_ext.regression.outcome import exit_status
from lammps_ext.regression.runner import run_tests


def test_a_baseline_is_written_while_later_cases_run():
    write("in.a", MELT + "run 10\n")
    write("in.z", MELT + "run 100000000\n")
    command = [sys.executable, "-m", "lammps_ext", "test", "--record", ".", "--workers", "1", "-n", "1,2"]
    with running(command, stderr=subprocess.DEVNULL) as process:
        deadline = time.monotonic() + 100
        while not Path("in.a.baseline").exists() and process.poll() is None and time.monotonic() < deadline:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert [recording.ranks for recording in read_baseline("in.a.baseline")] == [1, 2]
    assert sorted(path.name for path in Path().iterdir()) == ["in.a", "in.a.baseline", "in.z"]


def test_a_baseline_that_cannot_be_written_stops_no_other():
    write("in.a", MELT + "run 0\n")
    write("in.b", MELT + "run 0\n")
    Path("in.a.baseline").symlink_to("in.b/below a file")
    outcomes = run_tests(["."], record=True, workers=1)
    assert ([outcome.status for outcome in outcomes], exit_status(outcomes)) == (["error", "recorded"], 2)
    assert outcomes[0].message == "nothing was recorded: cannot write in.a.baseline: Not a directory"
    assert read_baseline("in.b.baseline")
