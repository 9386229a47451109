import re

import numpy as np
import pytest
from findings_support import checked, found

from lammps_ext.model.box import Box
from lammps_ext.reference.ewald_tail import estimated_tail, tail_forces
from lammps_ext.reference.slab_images import dipole_coupling, lateral_coupling

ANGSTROM = {"real": 1, "metal": 1, "lj": 0.3, "nano": 0.1}


def ions(units="metal", boundary="p p p", box=(12, 12, 12), filled=None, count=30):
    """Ions at random, the cations in `filled` and the anions in the same region."""
    a = ANGSTROM[units]

    def block(sizes):
        return " ".join(f"0 {size * a}" for size in sizes)

    return f"""
        units {units}
        atom_style charge
        boundary {boundary}
        region box block {block(box)}
        region filled block {block(filled or box)}
        create_box 2 box
        create_atoms 1 random {count} 1 filled overlap {a}
        create_atoms 2 random {count} 2 filled overlap {a}
        mass * 20
        pair_style coul/long {6 * a}
        pair_coeff * *
        set type 1 charge 1
        set type 2 charge -1
        group cations type 1
    """


def findings(rule, script):
    report = checked(f"{script}\nrun 0")
    assert not report.stopped
    return found(report, rule)


@pytest.mark.parametrize(("units", "solver"), [("lj", "ewald"), ("nano", "pppm")])
def test_a_missing_counter_ion(units, solver):
    (finding,) = findings("net-charge", f"{ions(units)}set atom 1 charge 0\nkspace_style {solver} 1e-3")
    assert "add up to -1 (+29 on type 1, -30 on type 2)" in finding.message
    assert finding.origin == "in.test:16"


@pytest.mark.parametrize(
    "commands",
    [
        "set type 1 charge 0.1\nset type 2 charge -0.102\nkspace_style ewald 1e-3",
        "set atom 1 charge 0\npair_style coul/cut 6\npair_coeff * *",
        "set atom 1 charge 0\nkspace_style ewald 1e-3\nkspace_modify compute no",
    ],
)
def test_a_net_charge_that_does_no_harm(commands):
    assert not findings("net-charge", ions() + commands)


def test_a_polar_slab_across_the_boundary_of_a_triclinic_box():
    script = f"""{ions(box=(40, 12, 12), filled=(12, 12, 12))}
        displace_atoms cations move 2 0 0
        displace_atoms all move -6 0 0
        change_box all triclinic yz final 2
        kspace_style pppm 1e-4
    """
    (finding,) = findings("slab", script)
    assert "along x is vacuum" in finding.message
    assert finding.remedy.startswith("Turn the slab")


@pytest.mark.parametrize("box", [(12, 12, 12), (40, 40, 40)], ids=["bulk", "cluster"])
def test_what_is_no_slab(box):
    script = f"{ions(box=box, filled=(12, 12, 12))}displace_atoms cations move 0 0 2\nkspace_style ewald 1e-2"
    assert not findings("slab", script)


def test_a_slab_without_a_dipole():
    script = f"""{ions(box=(12, 12, 30), filled=(12, 12, 1e-3), count=15)}kspace_style ewald 1e-3"""
    assert not findings("slab", script)


def test_the_remedy_for_a_thin_slab_works():
    script = f"{ions('real', 'p p f', (40, 40, 3), count=8)}kspace_style ewald 1e-3\n"
    (finding,) = findings("slab", f"{script}kspace_modify slab 2")
    assert finding.origin == "in.test:17"
    assert not findings("slab", script + finding.remedy.split("`")[1])


def test_the_coupling_of_images_is_what_lammps_gains_from_a_wide_gap(sim1):
    def evaluate(*commands):
        sim1.command("clear")
        for line in [*commands, "pair_modify table 0", "kspace_modify gewald 0.6", "run 0"]:
            for command in line.strip().splitlines():
                sim1.command(command)
        return sim1.snapshot()

    def slab(boundary, height):
        return ions("metal", boundary, (14, 11, height), (14, 11, 4), count=5) + "kspace_style ewald 1e-9"

    alone = evaluate(slab("p p f", 4), "kspace_modify slab 12")
    corrected, stacked = evaluate(slab("p p f", 4), "kspace_modify slab 2.5"), evaluate(slab("p p p", 10))
    _, lateral = lateral_coupling(alone.positions, alone.charges, alone.box.vectors[:2, :2], 10)
    _, uniform = dipole_coupling(alone.positions[:, 2], alone.charges, stacked.box.volume)
    assert np.abs(lateral).max() > 1e-3 < np.abs(uniform).max()
    assert (corrected.forces - alone.forces) / 14.399645 == pytest.approx(lateral, abs=1e-6)
    assert (stacked.forces - corrected.forces)[:, 2] / 14.399645 == pytest.approx(uniform, abs=1e-6)


@pytest.mark.parametrize(
    ("setting", "cause"), [("gewald 0.15", "real-space"), ("mesh 4 4 4 gewald 0.6", "was asked for.")]
)
def test_settings_that_overrule_the_accuracy(setting, cause):
    (finding,) = findings("kspace-accuracy", f"{ions()}kspace_style pppm 1e-5\nkspace_modify {setting}")
    assert cause in finding.message
    assert (finding.origin, "`gewald`" in finding.remedy) == ("in.test:17", True)


@pytest.mark.parametrize(("units", "solver"), [("metal", "pppm 1e-4"), ("nano", "ewald 1e-3"), ("lj", "pppm 1e-2")])
def test_the_usual_accuracies(units, solver):
    assert not findings("kspace-accuracy", f"{ions(units)}kspace_style {solver}")


def test_the_stated_error_is_that_of_lammps(sim1):
    def forces(accuracy):
        for command in f"clear{ions(count=16)}pair_modify table 0\nkspace_style ewald {accuracy}\nrun 0".splitlines():
            sim1.command(command)
        return sim1.snapshot().forces

    (finding,) = findings("kspace-accuracy", f"{ions(count=16)}kspace_style ewald 0.02")
    stated = float(re.search(r"off by (\S+) eV/Å", finding.message)[1])
    # The two parts of the error are added as if they were independent.
    assert stated == pytest.approx(np.sqrt(3 * np.mean((forces(0.02) - forces(1e-7)) ** 2)), rel=0.25)


def test_the_dropped_force_of_random_charges_is_near_its_estimate():
    box, charges = Box([0, 0, 0], [20, 20, 20], tilt=[4, 0, 3]), np.resize([1.0, -1.0], 400)
    positions = np.random.default_rng(1).random((400, 3)) @ box.vectors
    forces = tail_forces(box, positions, charges, 0.3, 8, np.arange(100))
    assert np.sqrt(3 * np.mean(forces**2)) == pytest.approx(estimated_tail(box, charges, 0.3, 8), rel=0.2)
