"""References that are divided among ranks, and the tolerance of long sums."""

from dataclasses import fields, replace

import numpy as np
import pytest
from support import mpiexec

from lammps_ext import Box, ForceSettings, Snapshot, bond, check_script, pair
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.sharing import shared_reference
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.forces import compare_quantity

LJ = {(1, 1): (1.0, 1.0)}
AROUND = ForceSettings(special_lj=(0.5, 1, 1), as_lammps=True, g_ewald=0.8)
ATOMS = Snapshot(
    Box((0, 0, 0), (4, 4, 4)),
    np.indices((4, 4, 4)).reshape(3, -1).T + np.random.default_rng(1).uniform(0, 0.2, (64, 3)),
    np.ones(64, int),
    charges=np.resize([1.0, -1.0], 64),
    bonds=[(1, k, k + 1) for k in range(1, 10, 2)],
    units="lj",
)


class Doubled(pair.LjCut):
    def reference(self, atoms, around=None):
        plain = super().reference(atoms, around)
        return replace(plain, energy=2 * plain.energy)


@pytest.mark.parametrize("parts", [2, 7])
@pytest.mark.parametrize(
    "style",
    [pair.LjCut(LJ, 2.5, tail=True), pair.LjCutCoulLong(LJ, 2.5), bond.Harmonic(3, 0.8).on(1), Doubled(LJ, 2.5)],
    ids=lambda style: type(style).__name__,
)
def test_the_parts_add_up_to_the_whole(style, parts):
    joined = shared_reference(lambda work: [work(part, parts) for part in range(parts)], style, ATOMS, AROUND)
    whole = style.reference(ATOMS, AROUND)
    for field in fields(whole):
        value = getattr(whole, field.name)
        expected = value if value is None or isinstance(value, tuple) else pytest.approx(value, rel=1e-11)
        assert getattr(joined, field.name) == expected, field.name


SHARING = """
import pytest
from mpi4py import MPI
from lammps_ext import InputError
from lammps_ext.engine.base import LocalEngine

def failing(part, parts):
    if part == 1:
        raise InputError("the second part")

engine = LocalEngine(MPI.COMM_WORLD, ["-log", "none"])
with pytest.raises(InputError, match="the second part"):
    engine.shared(failing)
assert engine.shared(lambda part, parts: (part, parts)) == [(0, 2), (1, 2)]
engine.close()
"""


def test_every_rank_gets_all_parts_or_the_error():
    done = mpiexec(SHARING)
    assert done.returncode == 0, done.stderr


def status_of_energy(energy, exact, terms):
    tally = Tally(np.array([1]))
    tally.add_own(np.array([0]), np.array([exact]))
    tally.terms = terms
    return compare_quantity(Subject("pair", "lj/cut", 0, 1), "energy", energy, tally.result()).status


def test_the_tolerance_follows_from_the_number_of_terms():
    terms, total = 27_000_000, 0.0
    for _ in range(27):
        total = np.cumsum(np.append(total, np.full(terms // 27, 0.1)))[-1]  # one by one, as LAMMPS adds
    assert status_of_energy(total, 0.1 * terms, terms) == "agrees"
    assert status_of_energy(total, 0.1 * terms, 1000) == "differs"
    assert status_of_energy(total * (1 + 1e-8), 0.1 * terms, terms) == "differs"


@pytest.mark.sweep
def test_a_million_atoms_agree(tmp_path):
    (tmp_path / "in.big").write_text("""
lattice fcc 0.8442
region cube block 0 63 0 63 0 63
create_box 1 cube
create_atoms 1 box
mass * 1.0
pair_style lj/cut 2.5
pair_coeff * * 1.0 1.0
run 0
""")
    report = check_script(tmp_path / "in.big", ranks=2)
    assert report.ok, str(report)
    assert ("lj/cut", "energy") in {(check.style, check.quantity) for check in report.having("agrees")}
