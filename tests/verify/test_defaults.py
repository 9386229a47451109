import contextlib
import re

import pytest
from findings_support import checked

MIXTURE = """
units {units}
atom_style full
lattice sc 4
region box block 0 3 0 3 0 3
create_box 3 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 4
create_atoms 1 box
set atom 1*9 type 2
mass * 20
pair_style {pair}
pair_coeff 1 1 0.1 2.0
pair_coeff 2*3 2*3 0.4 3.0
pair_coeff 1 3 0.1 1.0
{lines}
run 0
{end}
"""
BOND = "bond_style zero\nbond_coeff 1\ncreate_bonds single/bond 1 1 2\n"


def mixture(lines="", units="real", pair="lj/cut 6", end=""):
    return MIXTURE.format(units=units, pair=pair, lines=lines, end=end)


def stated(word, steps=None, **parts):
    report = checked(mixture(**parts), steps)
    assert not report.stopped
    return " ".join(sentence for sentence in report.to_dict()["defaults"] if word in sentence)


def test_the_mixing_rule():
    assert stated("mix").endswith(
        "1 cross term by the geometric rule: types 1 and 2 get epsilon 0.2 and sigma 2.449, "
        "where `mix arithmetic` would give sigma 2.5."
    )
    assert "sixthpower" in stated("mix", pair="lj/class2 6")
    for lines in ("pair_modify mix geometric", "pair_coeff 1 2 0.2 2.5", "set type 2 type 3"):
        assert not stated("mix", lines=lines)


@pytest.mark.parametrize("units", ["real", "metal"])
def test_the_tail_is_what_lammps_would_add(sim1, units):
    energy, pressure = map(float, re.findall(r"(?:add|and) (-[\d.e+-]+)", stated("tail", units=units)))
    sim1.command(mixture(units=units))
    without = sim1.run(0)
    sim1.command("pair_modify tail yes")
    added = sim1.run(0)
    assert energy == pytest.approx((added["E_pair"][0] - without["E_pair"][0]) / 27, rel=1e-3)
    assert pressure == pytest.approx(added["Press"][0] - without["Press"][0], rel=1e-3)
    assert not [sentence for sentence in sim1.check().defaults if "tail" in sentence]


def test_a_tail_that_does_not_matter():
    assert not stated("tail", lines="pair_modify shift yes")
    assert not stated("tail", lines="change_box all boundary p p f")
    assert not stated("tail", pair="lj/cut 1.1")


def test_special_bonds():
    assert "0 0 0" in stated("special_bonds", lines=BOND)
    assert not stated("special_bonds")
    half = BOND + "special_bonds lj 0 0 0.5"
    assert not stated("special_bonds", lines=half)
    assert "those of coul are 0 0 0" in stated("special_bonds", lines=half, pair="lj/cut/coul/cut 6")


def test_the_time_step():
    assert stated("timestep", steps=0, units="metal", end="run 5\nrun 5") == (
        "No `timestep` is given, so it is 0.001 ps, the default of metal units."
    )
    assert not stated("timestep", end="minimize 0 0 1 1")
    assert not stated("timestep", end="timestep 1\nrun 1")


def test_the_units_of_stress():
    lines = "compute s all stress/atom NULL\ncompute sum all reduce sum c_s[1]\nvariable part equal -c_sum"
    wrong = stated("times volume", lines=lines, end="variable p equal v_part/atoms")
    right = stated("times volume", lines=lines + "\nvariable p equal v_part/vol")
    assert "in atm Å³" in right
    assert "Variable p (" in wrong
    assert "Variable" not in right


@pytest.mark.parametrize(
    ("case", "words"),
    [("mixing-rule", "geometric"), ("special-bonds", "0 0 0"), ("stress-units", "still pressure times volume")],
)
def test_the_defaults_show_these_mistakes(corpus, case, words):
    folder = corpus.parent / "faults/mistakes" / case
    with contextlib.chdir(folder):
        wrong, right = (" ".join(checked(folder / "in.test", bad=bad).defaults) for bad in (1, 0))
    assert words in wrong
    assert words not in right
