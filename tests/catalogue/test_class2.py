"""The further rows of class 2 styles: from commands, from data files and in hybrids."""

from dataclasses import replace

import pytest
from catalogue_cases import chains, example
from support import differing, write

from lammps_ext import InputError, angle, dihedral, improper

STYLES = [example(angle.Class2), example(dihedral.Class2), example(improper.Class2)]
IDLE = "pair_style zero 6\nbond_style zero\n"


def load(sim):
    atoms = chains()
    angles = atoms.angles.copy()
    angles[::2, 0] = 2
    sim.load(atoms.replace(angles=angles))
    sim.command(f"{IDLE}pair_coeff * *\nbond_coeff *")


def agreeing(report):
    assert report.ok, str(report)
    return {check.label for check in report.having("agrees") if check.quantity == "forces"}


def test_each_cross_term_changed_behind_the_scenes_is_caught(sim1):
    load(sim1)
    sim1.add(*STYLES)
    for turn in range(5):
        changed = [(style, [*style.cross_terms][turn]) for style in STYLES if turn < len(style.cross_terms)]
        for style in STYLES:
            sim1.session.unrecorded(*style.commands()[1:])
        for style, keyword in changed:
            first, *rest = getattr(style, keyword)
            sim1.session.unrecorded(*replace(style, **{keyword: (first * 1.0001, *rest)}).commands()[1:])
        assert {check.kind for check in sim1.check().having("differs")} >= {style.kind for style, _ in changed}


def test_a_hybrid_from_commands_and_from_a_data_file(sim1):
    load(sim1)
    hybrid = angle.ByType({1: STYLES[0], 2: angle.Harmonic(9, 99)})
    assert angle.ByType.parse(hybrid.commands()) == hybrid
    sim1.add(hybrid, *STYLES[1:])
    labels = {"angle class2", "angle harmonic", "dihedral class2", "improper class2"}
    assert agreeing(sim1.check()) >= labels
    sim1.command("write_data full")
    with open("full") as file:
        text = file.read()
    sections = """
Angle Coeffs\n\n1 class2 105 40 -5 -8\n2 harmonic 9 99\n
BondBond Coeffs\n\n1 class2 9 1.1 1.3\n2 skip\n
BondAngle Coeffs\n\n1 class2 12 7 1.2 1.4\n2 skip\n"""
    write("full", text + sections)
    sim1.reset()
    styles = "angle_style hybrid class2 harmonic\ndihedral_style class2\nimproper_style class2\n"
    sim1.command(f"units real\natom_style full\n{IDLE}{styles}read_data full")
    assert agreeing(sim1.check()) >= labels
    sim1.session.unrecorded("angle_coeff 1 class2 bb 9.001 1.1 1.3")
    sim1.run(0)
    assert differing(sim1.check()) == {("class2", "energy")}


def test_bad_cross_terms_are_named():
    with pytest.raises(InputError, match="bb of angle class2 takes m r1 r2"):
        angle.Class2(110, 1, 2, 3, bb=(1, 2))
    with pytest.raises(InputError, match="no coefficients for ba"):
        angle.Class2.parse("angle_style class2\nangle_coeff * 110 1 2 3\nangle_coeff * bb 1 1 1")
