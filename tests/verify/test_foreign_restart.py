"""Coefficients from a restart file that the simulation did not write."""

import math

import pytest
from catalogue_cases import name, prepare

from lammps_ext import Simulation, angle, bond, dihedral, pair
from lammps_ext.styles.bonded import BondedStyle
from lammps_ext.styles.pair.two_body import TwoBody
from lammps_ext.styles.registry import registered_styles

THIRD = 1 / 3
STYLES = [
    pair.LjCut(
        {(1, 1): (THIRD, 1.5), (2, 2): (0.05, 1.1, math.pi), (3, 3): (0.1, 1.3)}, 4, mix="arithmetic", tail=True
    ),
    bond.Harmonic(100 * THIRD, 1.7),
    angle.Harmonic(math.e, 100 + THIRD),
    dihedral.Opls(THIRD, -0.2, 0.4, 0.1),
]


def written(path, styles, commands=""):
    with Simulation() as other:
        prepare(other, styles[0])
        for style in styles[1:]:
            other.add(style)
        other.command(f"{commands}\nwrite_restart {path}")


def statuses(report, *kinds):
    return {check.status for check in report.checks if check.kind in kinds}


@pytest.mark.parametrize("sim", ["sim1", pytest.param("sim2", marks=pytest.mark.sweep)], indirect=True)
def test_coefficients_are_known_to_all_digits(sim, tmp_path):
    written(tmp_path / "r.*", STYLES, "reset_timestep 12")
    sim.command(f"read_restart {tmp_path}/r.*\nrun 0")
    assert sim.session.state.forces["bond"].rows[0][1:] == (repr(100 * THIRD), "1.7")
    report = sim.check()
    assert statuses(report, "pair", "bond", "angle", "dihedral", "total", "thermo") == {"agrees"}
    assert all("restart file r.*" in check.reason for check in report.checks if check.kind in ("pair", "angle"))
    sim.session.unrecorded(f"angle_coeff * {math.e * (1 + 1e-7)} {100 + THIRD}")
    sim.command("run 0")
    assert "differs" in statuses(sim.check(), "angle")


def test_labels_and_the_settings_of_a_hybrid(sim1, tmp_path):
    hybrid = "pair_style hybrid/overlay lj/cut 3.3 morse 2.9\npair_modify pair lj/cut shift yes\n"
    coefficients = "pair_coeff * * lj/cut 0.1 1.2\npair_coeff A B morse 1 2 1.5"
    written(tmp_path / "r", STYLES[:1], f"labelmap atom 1 A 2 B 3 C\npair_style none\n{hybrid}{coefficients}")
    sim1.command(f"read_restart {tmp_path}/r\n{coefficients}")
    assert statuses(sim1.check(), "pair", "total") == {"agrees"}


def test_types_with_different_numbers_of_terms(sim1, tmp_path):
    box = "atom_style full\nregion box block 0 9 0 9 0 9\ncreate_box 1 box dihedral/types 2\nmass 1 1\n"
    rows = [("1", "1", repr(THIRD), "2", "180.0"), ("2", "2", "0.5", "1", "0.0", "0.25", "3", repr(math.pi))]
    with Simulation() as other:
        other.command(box + "dihedral_style fourier\n" + "".join(f"dihedral_coeff {' '.join(row)}\n" for row in rows))
        other.command(f"write_restart {tmp_path}/r")
    sim1.command(f"read_restart {tmp_path}/r")
    assert sim1.session.state.forces["dihedral"].rows == rows


def test_four_site_water(sim1, tmp_path):
    style = pair.LjCutTip4pLong.examples()[0]
    written(tmp_path / "r", [style])
    sim1.command(f"read_restart {tmp_path}/r")
    read = pair.LjCutTip4pLong.parse(sim1.session.state.forces["pair"].commands())
    assert (read.settings()[:6], read.rows(), read.tail) == (style.settings(), style.rows(), style.tail)


@pytest.mark.sweep
def test_a_style_that_cannot_be_read_is_unchecked(sim1, tmp_path):
    written(tmp_path / "r", STYLES[:1], "pair_style none\npair_style lj/relres 2 2.5 3 4\npair_coeff * * 1 1 1 1")
    sim1.command(f"read_restart {tmp_path}/r")
    assert statuses(sim1.check(), "pair") == {"unchecked"}


@pytest.mark.sweep
@pytest.mark.parametrize(
    "style",
    [
        one
        for cls in registered_styles().values()
        if issubclass(cls, TwoBody | BondedStyle)
        for one in cls.examples()[:1]
    ],
    ids=name,
)
def test_what_is_read_gives_the_energy_of_what_was_written(sim1, tmp_path, style):
    written(tmp_path / "r", [style])
    sim1.command(f"read_restart {tmp_path}/r")
    declared = sim1.session.state.forces[style.kind]
    if declared.unknown or declared.style == "none":
        pytest.skip("cannot be read")
    energies = []
    for commands in ([], [f"{style.kind}_style none", *declared.commands()]):
        with Simulation() as other:
            prepare(other, style)
            other.command("\n".join(commands))
            energies.append(other.run(0)["PotEng"][0])
    assert energies[1] == pytest.approx(energies[0], rel=1e-12)
