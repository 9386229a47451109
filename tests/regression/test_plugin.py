"""The pytest plugin, in a pytest of its own."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import MELT, ROOT, write

from lammps_ext import InputError
from lammps_ext.regression.recorded_values import compare_or_record

TESTS = f"""
import os, pytest

def test_melt(simulation, assert_agrees, baseline):
    simulation.command({MELT!r} + f"timestep {{os.environ.get('STEP', 0.005)}}")
    baseline(simulation.run(10))
    baseline({{"forces": simulation.snapshot().forces}})
    assert_agrees(simulation)
"""
BAD = f"""
import pytest

@pytest.mark.ranks(1)
def test_hang(simulation):
    simulation.command({MELT!r} + "run 1000000000")

@pytest.mark.ranks(1)
def test_wrong(simulation, assert_agrees):
    simulation.command({MELT!r})
    simulation.session.unrecorded("pair_coeff 1 1 1.1 1.0")
    assert_agrees(simulation)

def test_later():
    import sys
    assert "lammps" not in sys.modules
"""


def pytest_says(*words):
    return subprocess.run([sys.executable, "-m", "pytest", "-q", *words], capture_output=True, text=True).stdout


def test_baselines_over_rank_counts(monkeypatch):
    write("test_mine.py", TESTS)
    assert "--lammps-record" in pytest_says("--lammps-ranks=1")
    assert "2 passed" in pytest_says("--lammps-record")
    assert "2 passed" in pytest_says()
    monkeypatch.setenv("STEP", "0.005000005")
    assert "at step 10, Temp" in pytest_says("--lammps-ranks=1")


def test_a_hang_fails_one_test_and_a_difference_prints_the_report():
    write("test_mine.py", BAD)
    said = pytest_says("--lammps-timeout=6")
    assert "2 failed, 1 passed" in said
    assert "DIFFERS: pair lj/cut" in said


def test_it_is_cheap_to_load():
    program = "import sys, lammps_ext.regression.plugin; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_the_example_of_the_manual():
    write("test_mine.py", re.search(r"```python\n(.*?)```", (ROOT / "docs/regression.md").read_text(), re.S).group(1))
    assert "1 passed" in pytest_says("--lammps-record", "--lammps-ranks=1")


def test_values_are_compared_by_name_and_shape():
    def compare(values, record=False):
        return compare_or_record(values, Path("values.baseline"), None, record)

    table = np.arange(6).reshape(3, 2)
    assert compare({"b": table, "a": 1.0}, record=True) == compare({"a": 1.0, "b": table}) == ""
    assert "b.shape" in compare({"a": 1.0, "b": table.reshape(2, 3)})
    assert "timing" in compare({"CPU": 1.0}, record=True)
    with pytest.raises(InputError, match="holds numbers"):
        compare({"a": "text"})
