"""The molecule command takes what LAMMPS takes, and avoids or reports its faults."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from support import assert_all_agree, differing, write

from lammps_ext import InputError, LammpsWarning, Molecule, check_script, io
from lammps_ext.io.molecule_native import format_native
from lammps_ext.session.workarounds.molecule import Molecules

BOX = """
atom_style molecular
region b block 0 40 0 10 0 10
create_box 2 b bond/types 2 angle/types 3 improper/types 3 extra/bond/per/atom 3 extra/angle/per/atom 3 &
    extra/improper/per/atom 1 extra/special/per/atom 3
mass * 1
labelmap atom 1 C 2 "C#N"
labelmap bond 1 C-C 2 "C#N"
"""
INSERT = "create_atoms 0 single 5 5 5 mol m 1 rotate 0 0 0 1"
DIMER = Molecule([[0, 0, 0], [1, 0, 0]], [1, 2], bonds=[(1, 1, 2)])
TEXT = format_native(DIMER)


def leave_faults(sim, monkeypatch):
    """Have the molecule layer behave as it does under `check`, without starting new ranks."""
    (layer,) = [layer for layer in sim.session.layers if isinstance(layer, Molecules)]
    monkeypatch.setattr(layer, "_checking", True)


@pytest.mark.parametrize("title", ["# one bead, units = Angstrom", "units = kcal", "made with units = real_ish"])
def test_a_title_is_free_text(sim1, title):
    molecule = io.read_molecule(write("m", title + TEXT))
    assert (molecule.title, molecule.units) == (title, None)
    sim1.command(f"{BOX}molecule m m")
    assert_all_agree(sim1.check())


@pytest.mark.parametrize(
    ("start", "row"), [("", "2 C#N"), ("", "2 C#N # nitrile"), ("\ufeff", "2 C#N #x"), ("", "2 2#nitrile")]
)
def test_a_hash_inside_a_label_begins_no_comment(sim1, start, row):
    write("m", start + TEXT.replace("\n2 2\n", f"\n{row}\n").replace("1 1 1 2", "1 C#N 1 2"))
    sim1.command(f"{BOX}molecule m m\n{INSERT}")
    atoms = sim1.snapshot()
    assert (atoms.types.tolist(), atoms.bonds.tolist()) == ([1, 2], [[2, 1, 2]])
    assert_all_agree(sim1.check())


def test_faulty_shake_sections_matter_only_to_a_fix_that_uses_them(sim):
    write("m", format_native(DIMER.with_shake([1])).replace("1 1 1 2", "1 2 1 2"))
    with pytest.warns(LammpsWarning, match="m:.*has the bond type 1, but Bonds says 2"):
        sim.command(f"{BOX}molecule m m\n{INSERT}")
    assert sim.snapshot().bonds.tolist() == [[2, 1, 2]]
    assert {"coords", "bonds"} <= {check.quantity for check in sim.check().having("agrees")}
    for fix in ("shake", "rattle"):
        with pytest.raises(InputError, match=f"fix {fix} would use the faulty Shake sections.*Bonds says 2"):
            sim.command(f"fix s all {fix} 1e-4 10 0 b 2 mol m")


def test_a_faulty_file_that_lammps_takes_is_a_warning_and_unchecked(sim1):
    text = TEXT.replace("1 bonds", "2 bonds\n2 bonds").replace("Coords\n\n", "Coords\n9 9 9 9\n")
    write("m", text + "1 2 2 1\n\nTypes\n\n1 1\n2 2\n")
    with pytest.warns(LammpsWarning) as caught:
        sim1.command(f"{BOX}molecule m m\n{INSERT}")
    for problem in ("ID 1 is repeated", "skips the line", "in the header already", "is there already"):
        assert problem in str(caught[0].message)
    atoms = sim1.snapshot()
    assert (atoms.types.tolist(), len(atoms.bonds)) == ([1, 2], 2)
    assert [check.status for check in sim1.check().checks if check.kind == "template"] == ["unchecked"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("1 1 1 2", "1 1 1 3", "names atom 3"), ("2 atoms", "2000000000 atoms", "the limit is")],
)
def test_a_file_that_lammps_refuses_leaves_the_simulation_alive(sim, old, new, message):
    write("bad", TEXT.replace(old, new))
    write("good", TEXT)
    sim.command(BOX)
    with pytest.raises(InputError, match=message):
        sim.command("molecule m bad")
    sim.command(f"molecule m good\n{INSERT}")
    assert len(sim.snapshot()) == 2


def test_a_file_that_crashes_lammps_is_refused(sim1):
    io.write_molecule(DIMER, "m.json")
    write("m.json", Path("m.json").read_text().replace("[2, 1.0, 0.0, 0.0]", "[2, null, 0.0, 0.0]"))
    with pytest.raises(InputError, match='a row of "coords"'):
        sim1.command(f"{BOX}molecule m m.json")


def insert_pairs(sim):
    """One dimer, and then four copies of a template of two molecules, spread over the ranks."""
    io.write_molecule(DIMER, "m")
    io.write_molecule(Molecule([[0, 0, 0], [1, 0, 0], [0, 3, 0]], [1, 1, 1], molecules=[1, 1, 2]), "two")
    sim.command(f"{BOX}molecule m m\nmolecule two two\n{INSERT}\nlattice sc 0.001 origin .5 .5 .5")
    sim.command("create_atoms 0 box mol two 7")


def test_each_copy_gets_molecule_ids_of_its_own(sim):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        insert_pairs(sim)
    assert sim.snapshot().molecules.tolist() == [1, 1, 2, 2, 3, 4, 4, 5, 6, 6, 7, 8, 8, 9]
    assert ["numbered again" in str(one.message) for one in caught] == [True] * (sim.session.engine.size - 1)
    assert sim.check().ok


def test_check_reports_shared_molecule_ids_until_they_are_replaced(sim2, monkeypatch):
    leave_faults(sim2, monkeypatch)
    insert_pairs(sim2)
    (check,) = sim2.check().having("differs")
    assert (check.name, check.quantity) == ("two", "molecule IDs")
    assert "8 molecules got 6 different IDs" in check.reason
    sim2.command("variable own atom id\nset group all mol v_own")
    assert sim2.check().ok


STAR = Molecule([[0, 0, 0], *np.eye(3)], [1] * 4, angles=[(1, 2, 1, 3)], impropers=[(1, 1, 2, 3, 4)])


@pytest.mark.parametrize(("keywords", "angle", "improper"), [("ioff 1", 1, 2), ("aoff 2", 3, 1)])
def test_the_improper_offset_of_a_json_file(sim1, monkeypatch, keywords, angle, improper):
    io.write_molecule(STAR, "m.json")
    with pytest.warns(LammpsWarning, match="'aoff' in place of 'ioff'"):
        sim1.command(f"{BOX}molecule m m.json {keywords}\n{INSERT}")
    atoms = sim1.snapshot()
    assert (atoms.terms("angle")[0, 0], atoms.terms("improper")[0, 0]) == (angle, improper)
    assert sim1.check().ok
    leave_faults(sim1, monkeypatch)
    sim1.command(f"molecule plain m.json {keywords}")
    report = sim1.check()
    assert differing(report) == {("molecule", "impropers")}
    assert "'aoff' in place of 'ioff'" in report.having("differs")[0].reason


def test_check_of_a_script_reports_both_faults():
    io.write_molecule(STAR.replace(molecules=[1, 1, 2, 2]), "m.json")
    insertion = "lattice sc 0.001 origin .5 .5 .5\ncreate_atoms 0 box mol m 7\nrun 0"
    Path("in").write_text(f"{BOX}molecule m m.json ioff 1\n{insertion}")
    assert differing(check_script("in", ranks=2)) == {("molecule", "impropers"), ("molecule", "molecule IDs")}
