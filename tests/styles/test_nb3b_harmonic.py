from dataclasses import FrozenInstanceError
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from support import BOXES, assert_all_agree, differing, savings, scattered, three_body, write

from lammps_ext import Box, InputError, LammpsWarning, Snapshot, io, pair

Nb3b = pair.Nb3bHarmonic
SPARSE = "# sparse\nO M M 0 0 2.8\nO H H 0 0 1.2  # comment\nO M H\n   6.35 120.0\n 0\nX X X 1 2 3\n"
ASYMMETRIC = "# x\nO M M 0 0 2.8\nO H H 0 0 1.2\nO M H 6.35 120 0\nO H M 0 120 0\n"


def right_angle(**fields):
    positions = [[7, 5, 5], [5, 5, 5], [5, 6, 5]]
    return Snapshot(Box([0] * 3, [20] * 3), positions, [1, 2, 3], masses=[1, 1, 1], units="real", **fields)


def test_one_angle_by_hand():
    result = Nb3b.read(write("p", SPARSE), ["M", "O", "H"]).reference(right_angle())
    torque = 2 * 6.35 * np.pi / 6
    assert result.energy == pytest.approx(6.35 * (np.pi / 6) ** 2, rel=1e-14)
    np.testing.assert_allclose(result.forces[[0, 2]], [[0, -torque / 2, 0], [-torque, 0, 0]], atol=1e-14)
    np.testing.assert_allclose(result.virial, [0, 0, 0, -torque, 0, 0], atol=1e-14)


@pytest.mark.parametrize("box", BOXES)
def test_agrees_with_lammps(sim, box):
    sim.load(scattered(BOXES[box]))
    sim.add(three_body())
    report = sim.check()
    assert_all_agree(report, 4)
    assert report.checks[0].lammps > 1


@pytest.mark.parametrize("overlay", [False, True])
@pytest.mark.parametrize("elements", [["A", "B", "A", "C"], ["B", None, "A", "C"]])
def test_in_a_hybrid(sim, overlay, elements):
    sim.load(scattered(BOXES["triclinic"], ntypes=4))
    everywhere = pair.Raw("gauss", [3.0], [("*", "*", 1.0, 1.0)])
    takes_a_pair = pair.Raw("born/gauss", [2.0], [(1, 4, 1.0, 1.0, 1.0, 1.0, 1.0)])
    sim.add(pair.Hybrid([*[everywhere] * (None in elements), three_body(elements), takes_a_pair], overlay))
    report = sim.check()
    assert [check.status for check in report.checks if check.style == "nb3b/harmonic"] == ["agrees"] * 4
    assert {
        check.style for check in report.having("unchecked") if check.kind not in ("total", "fix", "compute", "thermo")
    } == {"born/gauss"}
    assert "scratch" not in str(report)


def test_twice_in_one_hybrid_and_added_to_a_raw_one(sim1):
    sim1.load(scattered(BOXES["cubic"]))
    sim1.add(pair.Hybrid([three_body(), three_body(k=9.0)], overlay=True))
    assert_all_agree(sim1.check(), 8)
    sim1.command("pair_style hybrid/overlay zero 3.0 nb3b/harmonic\npair_coeff * * zero")
    sim1.add(three_body())
    assert sim1.session.state.forces["pair"].style == "hybrid/overlay"
    assert_all_agree(sim1.check(), 4)


def test_straight_angles_are_no_false_alarm(sim):
    sim.command("units real\nlattice sc 2.1\nregion b block 0 4 0 4 0 4\ncreate_box 1 b\ncreate_atoms 1 box\nmass 1 1")
    sim.command("displace_atoms all random 1e-4 1e-4 1e-9 7 units box")
    sim.add(Nb3b.build(["A"], {("A", "A", "A"): (3.0, 120.0)}, {("A", "A"): 2.5}))
    report = sim.check()
    assert_all_agree(report, 4)
    assert "clamps" in str(report)


@pytest.mark.parametrize(("units", "factor"), [("real", 23.060549), ("metal", 1)])
def test_the_units_tag(sim1, units, factor):
    atoms = scattered(BOXES["cubic"], units=units)
    sim1.load(atoms)
    sim1.add(three_body(units="metal"))
    assert sim1.run(0)["PotEng"][0] == pytest.approx(factor * three_body().reference(atoms).energy, rel=1e-12)
    assert_all_agree(sim1.check(), 4)


def test_a_planted_error_is_caught(sim, monkeypatch):
    sim.load(scattered(BOXES["cubic"]))
    sim.add(three_body())
    monkeypatch.setattr(
        Nb3b, "energy", lambda self, theta, k, theta0: 1.0000001 * k * (theta - np.radians(theta0)) ** 2
    )
    report = sim.check()
    assert {quantity for _, quantity in differing(report)} == {"energy", "energy/atom", "forces", "virial"}
    assert report.checks[2].worst["atom"] in sim.snapshot().ids


def test_the_published_force_case(corpus):
    case = yaml.load((corpus / "force-styles/manybody-pair-nb3b_harmonic.yaml").read_text(), yaml.BaseLoader)
    atoms = io.read_data(corpus / "force-styles/data.manybody").replace(box=Box([0] * 3, [4.2] * 3))
    name, *elements = case["pair_coeff"].split()[2:]
    result = Nb3b.read(name, elements).reference(atoms)
    forces = np.array(case["init_forces"].split(), float).reshape(-1, 4)[:, 1:]
    assert result.energy == pytest.approx(float(case["init_vdwl"]), rel=1e-13)
    np.testing.assert_allclose(result.forces, forces, rtol=0, atol=1e-12 * np.abs(forces).max())
    np.testing.assert_allclose(result.virial, np.array(case["init_stress"].split(), float), rtol=1e-11)


@pytest.mark.parametrize("name", ["MOH.nb3b.harmonic", "MOH-2014-sparse.nb3b.harmonic"])
def test_brucite_without_lammps(corpus, name):
    from lammps_ext import ForceSettings

    potential = Nb3b.read(corpus / "brucite" / name, elements=["M", "O", "H"])
    result = potential.reference(io.read_data(corpus / "brucite/data.nb3b"), ForceSettings(keeps_special=True))
    assert result.energy == pytest.approx(30.8252085109176, rel=1e-13)


def test_raw_commands_take_sparse_files_however_they_are_saved(sim1):
    sim1.load(right_angle())
    sim1.command("pair_style nb3b/harmonic")
    full = Nb3b.read(write("p", SPARSE), ["M", "O", "H"]).text()
    for _, content in [*savings(SPARSE), *savings(full), ("fortran", full.replace("6.35", "0.635D1").encode())]:
        Path("saved").write_bytes(content)
        sim1.command("pair_coeff * * saved M O H")
        assert sim1.run(0)["PotEng"][0] == pytest.approx(6.35 * (np.pi / 6) ** 2)


@given(st.lists(st.floats(0, 1e6), min_size=3, max_size=3), st.sampled_from([None, "real"]))
def test_commands_parse_back(values, units):
    potential = Nb3b({("A", "A", "A"): values, ("A", "B", "B"): (0, 0, 1)}, ["A", None, "B", "A"], units)
    for name, text in potential.files().items():
        write(name, text)
    assert Nb3b.parse(potential.commands()) == potential


def test_it_is_an_immutable_value():
    assert len({three_body(), three_body()}) == 1
    with pytest.raises(FrozenInstanceError):
        three_body().elements = ()


def test_mirror_entries_that_differ(sim1):
    with pytest.raises(InputError, match="O H M and O M H differ"):
        Nb3b.read(write("p", ASYMMETRIC), ["M", "O", "H"])
    sim1.load(right_angle())
    sim1.command("pair_style nb3b/harmonic\npair_coeff * * p M O H")
    with pytest.warns(LammpsWarning, match="order of the atoms"):
        sim1.run(0)
    (check,) = [check for check in sim1.check().checks if check.kind == "pair"]
    assert check.status == "differs"
    assert "O H M and O M H" in check.reason


def test_special_bonds_removing_a_term(sim):
    sim.load(right_angle(bonds=[[1, 2, 3]]))
    sim.command("bond_style zero\nbond_coeff *\nspecial_bonds lj/coul 0 0 1")
    sim.add(Nb3b.read(write("p", SPARSE), ["M", "O", "H"]))
    with pytest.warns(LammpsWarning, match="removes 1 of the 1"):
        assert sim.run(0)["PotEng"][0] == 0
    report = sim.check()
    assert report.ok
    assert "1e-20" in report.warnings[0]
    sim.command("special_bonds lj/coul 1e-20 0 1")
    assert sim.run(0)["PotEng"][0] == pytest.approx(6.35 * (np.pi / 6) ** 2)
    assert not sim.check().warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("O M M 0 0\nO H H 0 0 1.2", "p:2: expected cutoff of the entry O M M, found 'O'"),
        ("O M M 0 0 2.8 9", "p:1: expected the end of the entry"),
        ("\nO M M 0 0", "p:2: the file ends inside"),
        ("O M M 0 0 2,8", "decimal point"),
        ("O M M 0 0 2.8\nO M M 0 0 2.9", "other values on line 1"),
        ("o M M 0 0 2.8", "letter case"),
        ("O M H -1 0 2.8", "K of the entry O M H must be at least 0"),
        ("# nothing", "found none"),
        ("X X X 0 0 1", "no entry with M or O or H"),
    ],
)
def test_bad_files(text, message):
    with pytest.raises(InputError, match=message):
        Nb3b.read(write("p", text), ["M", "O", "H"])


def test_a_misspelt_element_is_not_silent():
    with pytest.warns(LammpsWarning, match="no entry with Mg"):
        Nb3b.read(write("p", SPARSE), ["Mg", "O", "H"])
    with pytest.raises(InputError, match="needs a cutoff for O-H"):
        Nb3b.build(["M", "O", "H"], {("M", "O", "H"): (1, 120)}, {("M", "O"): 2.8})
