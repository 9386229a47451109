"""References from outside the package, and the table of styles."""

import os

from support import MELT, ROOT, cli, write

GAUSS = """
from dataclasses import dataclass
import numpy as np
from lammps_ext import pair, register

@register("born/gauss")
@dataclass(frozen=True)
class BornGauss(pair.TwoBody):
    columns = ("a0", "alpha", "a1", "beta", "r0")
    cutoff: float

    def energy(self, r, a0, alpha, a1, beta, r0):
        return a0 * np.exp(-alpha * r) - a1 * np.exp(-beta * (r - r0) ** 2)
"""
SCRIPT = MELT + "pair_style born/gauss 2.5\npair_coeff 1 1 50 3 1.0 0.9 1.2\nrun 5"


def test_by_file():
    write("in.gauss", SCRIPT)
    assert cli("check", "in.gauss").returncode == 3
    assert cli("check", "in.gauss", "--styles", write("mine.py", GAUSS)).returncode == 0
    assert (
        cli(
            "check", "in.gauss", "--styles", write("wrong.py", GAUSS.replace("alpha * r", "alpha * r**1.0001"))
        ).returncode
        == 1
    )
    done = cli("check", "in.gauss", "--styles", write("broken.py", GAUSS.replace("pair.TwoBody", "")))
    assert done.returncode == 2
    assert "must derive from a style" in done.stderr


def test_by_entry_point():
    write("site/mine.py", GAUSS)
    write("site/mine-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: mine\nVersion: 1\n")
    write("site/mine-1.dist-info/entry_points.txt", "[lammps_ext.styles]\nmine = mine\nlost = no_such_module\n")
    done = cli("check", write("in.gauss", SCRIPT), env=os.environ | {"PYTHONPATH": os.path.abspath("site")})
    assert done.returncode == 0
    assert "no_such_module cannot be loaded" in done.stderr


def test_the_table_in_the_manual_is_current():
    assert cli("styles").stdout in (ROOT / "docs/styles.md").read_text(), "paste the output of `lammps-ext styles`"
