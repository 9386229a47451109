"""An output that a full disk or a file size limit has cut is a failure that names the cause."""

import sys
from pathlib import Path

import pytest
from support import MELT, cli, write
from support_disk import on_small_disk, size_limit

from lammps_ext import Batch, LammpsError, Simulation
from lammps_ext.regression.runner import run_tests

LINE = "x" * 20_000
#: Prints 20 MB. A limit must leave room for the files in which MPI shares memory.
TALKATIVE = MELT + f'variable T index 1\nfix p all print 1 "$T {LINE}"\nrun 1000\n'
LIMIT = 16 << 20


@pytest.mark.parametrize(
    ("commands", "name"),
    [
        (f'fix p all print 1 "{LINE}" file out screen no\nrun 1', "out"),
        (f'fix p all print 1 "{LINE}"\nrun 1', "screen"),
        (f'fix p all print 1 "x" title "{LINE}" file out screen no\nunfix p', "out"),
        (f'print "{LINE}" file out screen no', "out"),
        ("write_data out", "out"),
        ("write_restart out", "out"),
        ("replicate 2 2 2\nwrite_restart out", "out"),
        ("pair_write 1 1 500 r 1 2 out LJ", "out"),
        ("restart 1 out\nrun 1", "out.1"),
        ("restart 1 out other\nrun 1", "out"),
        ("dump d all custom 1 out.* id x y z vx vy vz fx fy fz x y z\ndump_modify d flush no\nrun 0", "out.0"),
    ],
    ids=lambda value: value[:30],
)
def test_a_simulation_raises(sim1, commands, name):
    sim1.command(MELT)
    with pytest.raises(LammpsError, match=f"/{name}.* is cut short: .* limit of 9,000 bytes"), size_limit(9000):
        sim1.command(commands)


def test_outputs_below_the_limit_are_no_alarm(sim1):
    with size_limit(100_000):
        sim1.command(MELT + "log log\ndump d all atom 1 d.*\nrestart 1 r\nrun 2\nwrite_data data\nundump d\nclear")
    assert {"log", "d.2", "r.2", "data"} <= {path.name for path in Path().iterdir()}


def test_a_gap_is_found_when_there_is_room_again():
    sim = Simulation(log="log")
    with size_limit(9000):
        sim.command(f'print "{LINE}"')
    sim.command('print "more"')
    with pytest.raises(LammpsError, match="log is cut short: a write failed"):
        sim.close()
    assert not sim.session.engine.alive


def test_a_file_of_the_second_rank_counts(sim2):
    Path("out.1").symlink_to("/dev/full")
    sim2.command(MELT + "group one id 1\ndump d one atom 1 out.%\ndump_modify d flush no")
    with pytest.raises(LammpsError, match="No space left"):
        sim2.run(0)


def test_a_job_fails():
    batch = Batch(write("in.t", TALKATIVE), {"T": [1]})
    with size_limit(LIMIT):
        (job,) = batch.run("out")
    assert job.status == "failed"
    assert "log.lammps is cut short: it has reached the file size limit" in job.cause


def test_run_fails():
    done = cli("run", write("in.t", MELT + "run 0"), "--log", "/dev/full")
    assert (done.returncode, "/dev/full is cut short" in done.stderr) == (2, True), done.stderr


def test_no_cut_baseline_is_recorded():
    write("in.t", TALKATIVE)
    write("in.t.baseline", "the old one")
    with size_limit(LIMIT):
        (outcome,) = run_tests(["."], record=True)
    assert (outcome.status, "file size limit" in outcome.message) == ("failed", True)
    assert Path("in.t.baseline").read_text() == "the old one"


FILLING = f"""
import os, pathlib, pytest
from lammps_ext import LammpsError, Simulation

sim = Simulation()
sim.command({MELT!r} + "run 0")
sim.save("small/saved")
saved = pathlib.Path("small/saved").read_bytes()
for blocks in (0, 1, 2):
    pathlib.Path("small/filler").write_bytes(b"")
    pathlib.Path("small/filler").write_bytes(bytes((os.statvfs("small").f_bavail - blocks) * 4096))
    with pytest.raises(LammpsError, match="cannot save to small/saved.*No space left"):
        sim.save("small/saved")
    assert sorted(os.listdir("small")) == ["filler", "saved", "saved.in"]
    assert pathlib.Path("small/saved").read_bytes() == saved
    sim.run(0)
with pytest.raises(LammpsError, match="small/data may be cut short: the disk is full"):
    sim.command("write_data small/data")
with pytest.raises(LammpsError, match="small/log is cut short: the disk is full"):
    sim.command("log small/log\\nrun 0")
"""


def test_on_a_disk_that_is_really_full():
    done = on_small_disk(sys.executable, "-c", FILLING)
    assert done.returncode == 0, done.stderr
