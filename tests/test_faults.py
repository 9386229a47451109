"""Each script in inputs/faults shows its fault in plain LAMMPS."""

import math
import re
from pathlib import Path

import pytest
from support import ROOT, lmp

from lammps_ext.engine.loading import load_lammps

SCRIPTS = sorted((ROOT / "inputs/faults").glob("in.*"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.name)
def test_the_fault_shows(script, monkeypatch):
    assert script.read_text().startswith("# ")
    flags = ["-screen", "screen", "-log", "none", "-nocite"]
    if "What was in memory" in script.read_text():  # a new process can be told what that is
        monkeypatch.setenv("MALLOC_PERTURB_", "255")
        lmp("-in", script, *flags)
    else:
        with load_lammps().lammps(cmdargs=flags) as plain:
            plain.file(str(script))
    ((found, expected),) = re.findall(r"^RESULT (\S+) (\S+)$", Path("screen").read_text(), re.M)
    assert math.isfinite(float(expected))
    assert not math.isclose(float(found), float(expected), rel_tol=1e-5)
