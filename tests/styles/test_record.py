"""The record of commands says what LAMMPS has made of them."""

import pytest
from support import assert_all_agree, differing, write

from lammps_ext import Simulation, pair
from lammps_ext.model.switches import NO, YES
from lammps_ext.session.forcefield import special_weights

MIXTURE = """
lattice fcc 0.8442
region box block 0 2 0 2 0 2
create_box 2 box
create_atoms 1 box
set group all type/ratio 2 0.5 11
mass * 1.0
displace_atoms all random 0.05 0.05 0.05 7
thermo_style custom step pe etail
thermo_modify norm no
"""
LJ = MIXTURE + "pair_style lj/cut 2.5\npair_coeff * * 1 1\n"


def reasons(report):
    return " ".join(check.reason for check in report.having("unchecked"))


@pytest.mark.parametrize(("yes", "no"), list(zip(YES, NO, strict=True)))
def test_every_spelling_of_a_switch(sim1, yes, no):
    sim1.command(f"{LJ}pair_modify compute {no}")
    assert sim1.run(0)["PotEng"][0] == 0
    assert "compute no" in reasons(sim1.check())
    sim1.command(f"pair_modify compute {yes} tail {yes} shift {no}")
    assert sim1.run(0)["E_tail"][0] < 0
    assert_all_agree(sim1.check())
    sim1.command(f"special_bonds angle {yes}")
    assert special_weights(sim1.session).needs_angle
    wrapper = pair.LjCut({(1, 1): (1, 1)}, cutoff=2.5, tail=yes, shift=no)
    assert (wrapper.tail, wrapper.shift) == (True, False)


TAILED = pair.LjCut({(1, 1): (1, 1), (1, 2): (1, 1)}, cutoff=2.5, tail=True)


@pytest.mark.parametrize("shift", [False, True])
def test_a_hybrid_keeps_its_tail_in_any_order(sim1, shift):
    buck = pair.Buck({(2, 2): (100, 0.2, 1)}, cutoff=2.5, shift=shift)
    sim1.command(f"{LJ}pair_coeff 2 2 0 1\npair_modify tail yes")
    expected = sim1.run(0)["E_tail"][0]
    assert expected < 0
    for wrapper in (pair.Hybrid([TAILED, buck]), pair.Hybrid([buck, TAILED]), buck):
        sim1.add(wrapper)
        assert sim1.run(0)["E_tail"][0] == pytest.approx(expected, rel=1e-12)
        assert_all_agree(sim1.check())


def test_a_tail_that_a_script_loses_is_reported(sim1):
    sim1.command(MIXTURE)
    sim1.add(pair.Hybrid([TAILED, pair.Buck({(2, 2): (100, 0.2, 1)}, cutoff=2.5)]))
    sim1.command("pair_modify pair buck tail no")
    assert differing(sim1.check()) == {("lj/cut", "tail"), ("output", "pe"), ("output", "etail")}


@pytest.mark.parametrize("later", ["labelmap clear", "labelmap clear\nlabelmap atom 1 B 2 A"])
def test_an_exclusion_keeps_the_type_that_its_label_named(sim1, later):
    sim1.command(f"{LJ}labelmap atom 1 A 2 B\nneigh_modify delay 0 exclude type A A\n{later}")
    assert_all_agree(sim1.check())


def test_labels_from_a_foreign_restart_file_are_known(sim1):
    with Simulation() as other:
        other.command(f"{MIXTURE}labelmap atom 1 A 2 B\nwrite_restart r")
    sim1.command("read_restart r\npair_style lj/cut 2.5\npair_coeff * * 1 1\nneigh_modify exclude type A A")
    assert_all_agree(sim1.check())


def labelled_data(name, labels, y, sections=""):
    rows = "".join(f"{k} {label}\n" for k, label in enumerate(labels, 1))
    box = "".join(f"0 9 {axis}lo {axis}hi\n" for axis in "xyz")
    atoms = f"1 {labels[0]} 1 {y} 1\n2 {labels[1]} 2.2 {y} 1\n"
    return write(name, f"t\n\n2 atoms\n2 atom types\n{box}\nAtom Type Labels\n\n{rows}{sections}\nAtoms\n\n{atoms}")


@pytest.mark.parametrize(
    ("labels", "section"),
    [
        ("BA", "Pair Coeffs\n\n1 2 1.2\n2 3 1.1\n"),
        ("CA", "Pair Coeffs\n\n1 2 1.2\n2 3 1.1\n"),
        ("AC", "PairIJ Coeffs\n\n1 1 2 1.2\n1 2 4 1\n2 2 3 1.1\n"),
    ],
)
def test_a_second_data_file_is_merged_by_label(sim1, labels, section):
    extra = labels.count("C")
    labelled_data("a", "AB", 1, "\nPair Coeffs\n\n1 1 1\n2 0.5 0.9\n")
    labelled_data("b", labels, 2.5, f"\n{section}")
    sim1.command(f"pair_style lj/cut 3\nread_data a extra/atom/types {extra}\nread_data b add append\nmass * 1")
    assert sim1.snapshot().labels["atom"] == dict(enumerate("ABC"[: 2 + extra], 1))
    assert_all_agree(sim1.check())
    sim1.command("pair_coeff A A 0.7 1")
    assert_all_agree(sim1.check())


CHAIN = """
units real
atom_style molecular
region b block 0 20 0 20 0 20
create_box 1 b bond/types 1 angle/types 2 dihedral/types 1 improper/types 1 extra/bond/per/atom 2 &
    extra/angle/per/atom 2 extra/dihedral/per/atom 1 extra/improper/per/atom 1 extra/special/per/atom 4
create_atoms 1 single 5 5 5
create_atoms 1 single 6.1 5 5
create_atoms 1 single 6.5 6.2 5.1
create_atoms 1 single 7.5 6.4 5.9
mass 1 12
"""
STYLES = "pair_style zero 5\nbond_style zero\nangle_style class2\ndihedral_style class2\nimproper_style class2\n"
CLASS2 = """
pair_coeff * *
bond_coeff *
angle_coeff * bb 1 1 1
angle_coeff * 105 40 -5 -8
angle_coeff * bb 9 1.1 1.1
angle_coeff * ba 12 12 1.1 1.1
dihedral_coeff * 1 0 2 0 3 0
dihedral_coeff * mbt 3 2 1 1.5
dihedral_coeff * ebt 1 2 3 4 5 6 1 1
dihedral_coeff * at 1 2 3 4 5 6 100 110
dihedral_coeff * aat 5 100 110
dihedral_coeff * bb13 2 1 1
improper_coeff * 10 0
improper_coeff * aa 1 2 3 100 105 110
create_bonds single/bond 1 1 2
create_bonds single/angle 1 1 2 3
create_bonds single/angle 2 2 3 4
create_bonds single/dihedral 1 1 2 3 4
create_bonds single/improper 1 1 2 3 4
"""


def energy_after_resuming(sim, name):
    sim.save(name)
    sim.reset()
    sim.resume(name)
    return sim.run(0)["PotEng"][0]


@pytest.mark.parametrize("name", ["s.restart", "s.data"])
@pytest.mark.parametrize("source", ["commands", "data file", "hybrid data file"])
def test_the_cross_terms_of_class2_survive_saving(sim1, name, source):
    sim1.command(CHAIN + STYLES + CLASS2)
    if source != "commands":
        sim1.command("write_data full")
        styles = STYLES
        if source == "hybrid data file":
            styles = STYLES.replace("angle_style class2", "angle_style hybrid class2 harmonic")
            with open("full") as file:
                text = file.read().replace("1 105 40 -5 -8\n2 105 40 -5 -8", "1 class2 105 40 -5 -8\n2 harmonic 9 99")
            for row in ("9 1.1 1.1", "12 12 1.1 1.1"):
                text = text.replace(f"1 {row}\n2 {row}", f"1 class2 {row}\n2 skip")
            write("full", text)
        sim1.reset()
        sim1.command(f"units real\natom_style molecular\n{styles}read_data full")
    energy = sim1.run(0)["PotEng"][0]
    assert energy != 0
    assert energy_after_resuming(sim1, name) == pytest.approx(energy, rel=1e-12)
