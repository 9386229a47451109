"""The progress bar of a run, on a real pseudo-terminal."""

import os
import pty
import re
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from support import BIN, MELT, write

from lammps_ext import Simulation
from lammps_ext.session import progress

SYSTEM = MELT + "fix bath all langevin 1 2 0.5 4711\n"
#: Ends a run after so many seconds, however fast the machine is.
FOR = "variable spent equal cpu\nfix stop all halt 10 v_spent > {} error continue message no\n"


@contextmanager
def terminal():
    """A pseudo-terminal's descriptor, and a list that has what it has shown once the block has ended."""
    master, slave = pty.openpty()
    shown, parts = [], []

    def read():
        with suppress(OSError):
            while part := os.read(master, 65536):
                parts.append(part)

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    try:
        yield slave, shown
    finally:
        os.close(slave)
        reader.join(30)
        os.close(master)
        shown.append(b"".join(parts).decode())


@pytest.fixture
def shown_by(monkeypatch):
    """Calls a function with a terminal as standard error, and gives what that has shown."""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("LAMMPS_EXT_PROGRESS", raising=False)
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(progress, "PERIOD", 0.01)

    def call(function):
        with terminal() as (slave, shown), open(slave, "w", closefd=False) as stream, monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", stream)
            function()
            assert sys.stderr is stream
        return shown[0]

    return call


def counts(text):
    return [int(done.replace(",", "")) for done in re.findall(r"([\d,]+)/[\d,]+ steps", text)]


def slow_loop(sim):
    for _ in sim.frames(6, every=2):
        time.sleep(0.1)


def test_a_run_shows_its_steps_and_keeps_its_trajectory(sim1, shown_by):
    sim1.command(SYSTEM + FOR.format(0.3))
    seen = counts(shown_by(lambda: sim1.run(10**9)))
    assert seen == sorted(seen)
    assert 0 < seen[-1] <= sim1.step
    atoms = sim1.snapshot()
    sim1.reset()
    sim1.command(SYSTEM)
    sim1.run(atoms.step, "start", 0, "stop", 10**9)
    assert np.array_equal(sim1.snapshot().velocities, atoms.velocities)


def test_frames_show_a_bar_unless_it_is_switched_off(sim1, shown_by, monkeypatch):
    sim1.command(SYSTEM)
    assert "4/6 steps" in shown_by(lambda: slow_loop(sim1))
    with Simulation(progress=False) as quiet:
        quiet.command(SYSTEM)
        assert shown_by(lambda: slow_loop(quiet)) == ""
    assert shown_by(lambda: slow_loop(Simulation.of(sim1.session))) == ""
    monkeypatch.setenv("LAMMPS_EXT_PROGRESS", "0")
    assert shown_by(lambda: slow_loop(sim1)) == ""


def test_no_bar_early_or_in_a_pipe(sim1, shown_by, monkeypatch, capfd):
    sim1.command(SYSTEM)
    slow_loop(sim1)
    assert capfd.readouterr() == ("", "")
    monkeypatch.setattr(progress, "DELAY", 600)
    assert shown_by(lambda: slow_loop(sim1)) == ""


def test_the_bar_of_a_forgotten_loop_goes(sim1, shown_by, monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 0.1)
    sim1.command(SYSTEM)
    frames, before = sim1.frames(100), set(threading.enumerate())

    def forget():
        others = set(threading.enumerate()) | before
        next(frames)
        for thread in set(threading.enumerate()) - others:
            thread.join(30)
            assert not thread.is_alive()

    assert shown_by(forget).endswith("\x1b[2K")


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("launcher", "arguments"), [([], "ranks=2"), ([BIN / "mpiexec", "-n", "2"], "comm=MPI.COMM_WORLD")]
)
def test_on_several_ranks(launcher, arguments):
    write(
        "program.py",
        f"""
{"from mpi4py import MPI" if launcher else ""}
from lammps_ext import Simulation
with Simulation({arguments}) as sim:
    sim.command({SYSTEM + FOR.format(3)!r})
    sim.run(10**9)
""",
    )
    command, environment = [*launcher, sys.executable, "program.py"], os.environ | {"TERM": "xterm"}
    with terminal() as (slave, shown):
        subprocess.run(command, stdin=subprocess.DEVNULL, stderr=slave, env=environment, timeout=120, check=True)
    assert len(set(counts(shown[0]))) > 1
    assert shown[0].count("\x1b[?25l") == 1  # each bar hides the cursor once
    piped = subprocess.run(command, capture_output=True, env=environment, timeout=120, check=True)
    assert piped.stderr == piped.stdout == b""
