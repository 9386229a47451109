"""Each script in inputs/faults shows its fault in plain LAMMPS."""

import math
import re
from pathlib import Path

import pytest
from support import ROOT

from lammps_ext.engine.loading import load_lammps

SCRIPTS = sorted((ROOT / "inputs/faults").glob("in.*"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.name)
def test_the_fault_shows(script):
    assert script.read_text().startswith("# ")
    with load_lammps().lammps(cmdargs=["-screen", "screen", "-log", "none", "-nocite"]) as plain:
        plain.file(str(script))
    ((found, expected),) = re.findall(r"^RESULT (\S+) (\S+)$", Path("screen").read_text(), re.M)
    assert math.isfinite(float(expected))
    assert not math.isclose(float(found), float(expected), rel_tol=1e-5)
