"""The rules on the starting structure and on the potential that it is given."""

import numpy as np
import pytest
from findings_support import checked, found
from hypothesis import given, settings
from hypothesis import strategies as st

from lammps_ext.io.locations import find_potential
from lammps_ext.rules.image_flags import _mendable


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def findings(rule, *commands, steps=None, may_stop=False):
    report = checked("\n".join(commands).replace("; ", "\n"), steps)
    assert may_stop or not report.stopped
    return " | ".join(map(str, found(report, rule)))


def expect(text, words):
    assert words in text if words else not text


def cases(*quick, wide=()):
    return [*quick, *(pytest.param(*case, marks=pytest.mark.sweep) for case in wide)]


def pair_of_types(units="metal", lattice="fcc 3.6"):
    return f"units {units}; lattice {lattice}; region b block 0 2 0 2 0 2; create_box 2 b; create_atoms 1 box basis 2 2"


EAM = "pair_style eam/alloy; pair_coeff * * CuNi.eam.alloy"
REBO = "pair_style rebo; pair_coeff * * CH.rebo"
SIC = "pair_style tersoff; pair_coeff * * SiC.tersoff"
MOVE = "fix move all nve; run 1"


@pytest.mark.parametrize(
    ("commands", "words"),
    cases(
        (f"mass 1 63.546; mass 2 58.69; {EAM} Ni Cu; run 0", "overwritten the masses. Use `pair_coeff * * CuNi.eam"),
        (f"labelmap atom 1 Cu 2 Ni; {EAM} Ni Cu; run 0", "in.test:8: type 1 has the label Cu"),
        (f"mass 1 63.546; mass 2 58.69; {EAM} Cu Ni; run 0", ""),
        (f"mass * 58.69; {EAM} Cu Ni; {MOVE}", ""),
        (f"mass * 1; {SIC} Si C; minimize 0 0 1 1", ""),
        (f"mass 1 29.97; mass 2 14.027; {SIC} Si C; {MOVE}", ""),
        (
            "mass 1 12; mass 2 39.95; pair_style hybrid tersoff lj/cut 5; pair_coeff * * tersoff SiC.tersoff Si NULL; "
            "pair_coeff * 2 lj/cut 0.01 3; run 0",
            "`pair_coeff * * tersoff SiC.tersoff C NULL`",
        ),
        wide=[
            (f"mass 1 1; mass 2 12; {REBO} C H; run 0", "CH.rebo H C`"),
            (f"mass 1 14; mass 2 2.014; {REBO} C H; {MOVE}", ""),
            (f"labelmap atom 1 Ca 2 Ho; mass 1 12; mass 2 1; {REBO} C H; run 0", ""),
            (f"labelmap atom 1 A 2 B; {EAM} Ni Cu; run 0", ""),
            (f"mass 1 28.085; mass 2 72.63; {SIC} Si Si; {MOVE}", ""),
            (f"mass * 63.546; {SIC} Si Si; {MOVE}", "Use a potential for Cu"),
            (f"mass 1 12.011; mass 2 28.085; suffix opt; {EAM} Cu Ni; run 0", "Use a potential for C and Si"),
            (
                "mass 1 12.011; mass 2 28.085; pair_style meam; pair_coeff * * library.meam Si C SiC.meam Si C; run 0",
                "library.meam Si C SiC.meam C Si`",
            ),
            (
                "labelmap atom 1 Ni 2 Cu; pair_style eam; pair_coeff 1 1 Cu_u3.eam; pair_coeff 2 2 Ni_u3.eam; run 0",
                "type 2 has the label Cu but gets the potential of Ni",
            ),
            (
                "mass 1 9.012; mass 2 183.84; pair_style snap; "
                "pair_coeff * * WBe_Wood_PRB2019.snapcoeff WBe_Wood_PRB2019.snapparam W Be; run 0",
                "snapparam Be W`",
            ),
        ],
    ),
)
def test_element_order(commands, words):
    expect(findings("element-order", pair_of_types(), commands), words)


def test_masses_of_a_data_file_count_though_eam_overwrites_them():
    written = pair_of_types(), "mass 1 63.546; mass 2 58.69; write_data alloy.data; clear; units metal"
    assert "mass of Cu (63.546)" in findings("element-order", *written, f"read_data alloy.data; {EAM} Ni Cu; run 0")


def retagged(name, first_line, copy="potential"):
    with open(copy, "w") as file:
        file.write(first_line + "\n" + find_potential(name).read_text().partition("\n")[2])


def crystal(units, lattice, mass, style, names):
    return (
        f"units {units}; atom_style charge; lattice {lattice}; region b block 0 2 0 2 0 2; create_box 1 b; "
        f"create_atoms 1 box; mass 1 {mass}; pair_style {style}; pair_coeff * * {names}; neighbor 0 nsq; {MOVE}"
    )


SILICON = "diamond 5.431", 28.085
DIAMOND = "diamond 3.57", 12.011, "reaxff NULL checkqeq no", "potential C"


@pytest.mark.parametrize(
    ("file", "first_line", "script", "words"),
    cases(
        ("Si.tersoff", "#", crystal("real", *SILICON, "tersoff", "potential Si"), "is 0.201 eV in real units"),
        ("Si.sw", "# UNITS: metal", crystal("real", *SILICON, "sw", "potential Si"), ""),
        ("Si.sw", "# units: metal", crystal("real", *SILICON, "sw", "potential Si"), "says metal units"),
        ("Si.sw", "#", crystal("metal", *SILICON, "sw", "potential Si"), ""),
        wide=[
            ("Si.sw", "# UNITS: real", crystal("real", *SILICON, "sw", "potential Si"), "seem to be in eV"),
            ("Si.sw", "#", crystal("lj", "diamond 0.05", 28.085, "sw", "potential Si"), "no meaning in lj"),
            ("Si.sw", "#", crystal("nano", "sc 2.0", 4.66e-5, "sw", "potential Si"), "is 37.7 Å"),
            ("Si.sw", "# UNITS: metal", crystal("real", "diamond 8.2", 28.085, "sw", "potential Si"), ""),
            ("Si.sw", "# UNITS: metal", crystal("real", "diamond 4.2", 28.085, "sw", "potential Si"), ""),
            (
                "Ni_Zuo_JPCA2020.snapcoeff",
                "#",
                crystal("real", "fcc 3.52", 58.69, "snap", "potential snapparam Ni"),
                "seem to be in eV",
            ),
            ("Cu_u3.eam", "", crystal("real", "fcc 3.6", 63.55, "eam", "potential"), "seem to be in eV"),
            ("ffield.reax.cho", "Reax", crystal("metal", *DIAMOND), "seem to be in kcal/mol"),
            ("ffield.reax.cho", "Reax", crystal("real", *DIAMOND), ""),
        ],
    ),
)
def test_units_of_a_file(file, first_line, script, words):
    retagged(file, first_line)
    retagged("Ni_Zuo_JPCA2020.snapparam", "#", "snapparam")
    expect(findings("potential-units", script), words)


@pytest.mark.parametrize(
    ("script", "words"),
    cases(
        (crystal("real", "fcc 5.3", 39.948, "lj/cut 8", "119.8 3.4"), "in kelvin, use 0.23807"),
        (crystal("real", "fcc 5.3", 39.948, "lj/cut 8", "0.238 3.4"), ""),
        (crystal("metal", "fcc 5.3", 39.948, "lj/cut 8", "0.238 3.4"), "23.1 times that of Ar"),
        (crystal("lj", "fcc 0.025", 39.948, "lj/cut 8", "0.238 3.4").partition("; ")[2], "the units are lj"),
        wide=[
            (crystal("lj", "fcc 0.025", 39.948, "lj/cut 8", "0.238 3.4"), ""),
            (crystal("real", "fcc 5.3", 39.948, "lj/cut/coul/cut 8", "0.238 0.34"), "0.34 Å"),
            (
                crystal("si", "fcc 5.3e-10", 6.6e-26, "lj/cut 8e-10", "1.65e-21 3.4e-10"),
                "",
            ),
            (
                crystal("si", "fcc 5.3e-10", 6.6e-26, "lj/cut 8e-10", "0.0104 3.4e-10").replace(MOVE, "run 0"),
                "chemical bond",
            ),
        ],
    ),
)
def test_units_of_coefficients(script, words):
    expect(findings("potential-units", script), words)


def chain(count, region="block 0 6 0 6 -0.5 0.5"):
    """Beads one apart along x from 3.5 on, wrapped into a box of 6. Six of them close into a ring round it."""
    return "; ".join(
        [
            f"dimension 2; atom_style bond; region b {region}",
            "create_box 1 b bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 8",
            *(f"create_atoms 1 single {(3.5 + k) % 6} 0.2 0" for k in range(count)),
            "mass 1 1; pair_style lj/cut 2.5; pair_coeff * * 1 1; bond_style harmonic; bond_coeff 1 10 1",
            "create_bonds many all all 1 0.9 1.1",
        ]
    )


@pytest.mark.parametrize(
    ("script", "words"),
    cases(
        (chain(4, "prism 0 6 0 6 -0.5 0.5 2 0 0"), "1 of 3 bonds apart: atoms 3 and 4 are 1 apart, but 5 when"),
        (chain(4), "`set atom 4 image 1 0 0`"),
        (chain(6), ""),
        (chain(4) + "; set atom 4 image 1 0 0", ""),
        wide=[
            (chain(4) + "; delete_bonds all bond 1", ""),
            (chain(4) + "; compute r all gyration", "spoils compute `r`"),
            (chain(3) + "; run 0; set atom 1 image 0 2 0", "12 when unwrapped"),
        ],
    ),
)
def test_image_flags(script, words):
    expect(findings("image-flags", script, "run 0"), words)


@settings(max_examples=30, deadline=None)
@given(st.lists(st.tuples(*[st.integers(-1, 1)] * 3), min_size=3, max_size=8), st.booleans())
def test_any_flags_on_a_ring_can_be_mended_unless_it_winds_round_the_box(flags, winds):
    flags, rows = np.array(flags), np.arange(len(flags))
    ends = np.column_stack([rows, np.roll(rows, -1)])
    shifts = flags[ends[:, 1]] - flags[ends[:, 0]]
    shifts[0, 0] += winds
    assert _mendable(len(flags), ends, shifts).tolist() == (shifts.any(axis=1) & (not winds)).tolist()


def crowded(x, style="lj/cut 2.5", coefficients="1 1"):
    return (
        "atom_style bond; lattice sc 1; region b block 0 3 0 3 0 3; "
        "create_box 1 b bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 1; create_atoms 1 box; "
        f"create_atoms 1 single {x} 0 0; mass 1 1; pair_style {style}; pair_coeff * * {coefficients}; timestep 1e-9"
    )


BONDED = "bond_style harmonic; bond_coeff 1 1 0; create_bonds single/bond 1 1 28"
COPPER = "units metal; lattice fcc 3.6; region b block 0 2.001 0 2 0 2; create_box 1 b; create_atoms 1 box"


@pytest.mark.parametrize(
    ("script", "steps", "words"),
    cases(
        (f"{crowded(2.7)}; run 0; {MOVE}", None, "are 0.3 apart across the periodic boundary"),
        (f"{crowded(0.3, 'soft 1', '10')}; {MOVE}", None, ""),
        (f"{crowded(0.3)}; fix move all nve/limit 0.01; run 1", None, ""),
        (f"{crowded(0.3)}; minimize 0 0 100 1000; {MOVE}", 1, ""),
        (f"{crowded(0.3)}; {BONDED}; {MOVE}", None, ""),
        (f"{COPPER}; pair_style eam; pair_coeff 1 1 Cu_u3.eam; run 0", None, "8 pairs of atoms overlap"),
        wide=[
            (f"{crowded(0.3)}; minimize 0 0 100 1000; {MOVE}", None, ""),
            (f"{crowded(0)}; minimize 0 0 10 100", None, "atoms 1 and 28 are 0 apart"),
            (f"{crowded(0.3)}; run 0", None, "0.3 apart"),
            (f"{crowded(0.3)}; run 0; minimize 0 0 100 1000; run 0", None, ""),
            (f"{crowded(0.3)}; run 0; delete_atoms overlap 0.5 all all; run 0", None, ""),
            (f"{crowded(0.5, 'lj/class2 2.5')}; {MOVE}", None, ""),
            (f"{crowded(0.4, 'lj/class2 2.5')}; {MOVE}", None, "under 0.46"),
            (f"{crowded(0)}; {MOVE}", None, "atoms 1 and 28 are 0 apart"),
            (f"{crowded(0.3)}; neigh_modify exclude type 1 1; {MOVE}", None, ""),
            (f"{crowded(0.3)}; fix body all rigid single; run 1", None, ""),
            (f"{crowded(0.3, 'dpd 1 1 1', '25 4.5')}; comm_modify vel yes; {MOVE}", None, ""),
            (f"{crowded(0.1, 'buck 2.5', '100 0.2 0')}; {MOVE}", None, "under 0.2"),
            (f"{crowded(0.3, coefficients='0 1')}; {MOVE}", None, ""),
        ],
    ),
)
def test_overlap(script, steps, words):
    expect(findings("overlap", script, steps=steps, may_stop=bool(words)), words)
