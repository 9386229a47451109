"""Nothing hangs, the caller survives, and no process is left."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from support import MELT, cli, mpiexec, processes_here, running, write

from lammps_ext import CrashError, LammpsError, Simulation
from lammps_ext.errors import Error, TimeLimitError

#: The commands, of which the last one fails, and the cause.
FAILURES = {
    "missing file": ("molecule m nowhere.mol", "nowhere.mol"),
    "bad command": ("nonsense", "Unknown command"),
    "lost atoms": (MELT + "velocity all set 9 0 0\nchange_box all boundary f f f\nrun 100", "Lost atoms"),
    "segmentation fault": ('shell "kill -SEGV $PPID"', "Segmentation fault"),
}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name", FAILURES)
def test_python_survives(name, ranks):
    text, cause = FAILURES[name]
    with Simulation(ranks=ranks) as sim, pytest.raises(LammpsError, match=cause) as caught:
        sim.command(text)
    assert caught.value.origin == f"line {len(text.splitlines())}"
    assert not processes_here(wait=0)


@pytest.mark.parametrize("subcommand", ["run", "check"])
@pytest.mark.parametrize("name", FAILURES)
def test_the_program_names_cause_and_line(name, subcommand):
    text, cause = FAILURES[name]
    done = cli(subcommand, write("in.bad", text), "-n", 2, env=os.environ | {"TMPDIR": os.getcwd()})
    assert done.returncode == 2
    assert cause in done.stderr
    assert f"in.bad:{len(text.splitlines())}:" in done.stderr
    assert not processes_here(wait=0)
    assert not list(Path().glob("lammps_ext-*"))


def test_one_rank_failing_under_mpiexec():
    done = mpiexec(
        "from mpi4py import MPI\nimport lammps_ext\n"
        "lammps_ext.Simulation(comm=MPI.COMM_WORLD).command('molecule m no.mol')"
    )
    assert done.returncode != 0
    assert "no.mol" in done.stderr


def test_a_killed_rank_and_a_time_limit():
    with Simulation(ranks=2) as sim:
        os.kill(sim.session.engine.group.pids[1], signal.SIGKILL)
        with pytest.raises(CrashError, match="ended without warning"):
            sim.command(MELT)
        with pytest.raises(Error, match="closed"):
            sim.command("units lj")
    with Simulation(ranks=1, timeout=2) as sim, pytest.raises(TimeLimitError, match="run 1000000000"):
        sim.command(MELT + "run 1000000000")


ENDLESS = f"""
import sys
from lammps_ext import Simulation
with Simulation(ranks=int(sys.argv[1]) or None) as sim:
    sim.command({MELT!r} + 'fix say all print 100 go file started')
    try:
        sim.run(10**9)
    except KeyboardInterrupt:
        print("stopped", sim.session.engine.alive and len(sim.run(1)["Step"]))
"""


@contextlib.contextmanager
def start_endless(ranks):
    command, environment = [sys.executable, "-c", ENDLESS, str(ranks)], os.environ | {"TMPDIR": os.getcwd()}
    with running(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        while not Path("started").exists() or Path("started").read_text().count("go") < 3:
            assert process.poll() is None
            time.sleep(0.02)
        yield process


@pytest.mark.parametrize(("ranks", "after"), [(0, "2"), (2, "False")])
def test_ctrl_c(ranks, after):
    with start_endless(ranks) as process:
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[0].split() == ["stopped", after]
    assert not processes_here(wait=0)


def test_workers_listen_on_no_port_and_die_with_their_parent():
    with start_endless(2) as process:
        family = psutil.Process(process.pid).children(recursive=True)
        listening = [c for member in family for c in member.net_connections("inet") if c.status == "LISTEN"]
        process.kill()
    assert len(family) == 3
    assert not listening
    assert not processes_here()
    assert not list(Path().glob("lammps_ext-*"))
