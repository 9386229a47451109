"""Each style of the catalogue against LAMMPS."""

from dataclasses import fields, replace

import numpy as np
import pytest
from catalogue_cases import (
    BONDED,
    FAULTY,
    MANY_BODY,
    TWO_BODY,
    WATER_SHAPE,
    chains,
    example,
    name,
    prepare,
    smallest_error,
    waters,
    with_dipoles,
)
from hypothesis import given
from hypothesis import strategies as st
from support import BOXES, MELT, assert_all_agree, copy_inputs, differing, scattered, write

from lammps_ext import (
    Box,
    ForceSettings,
    InputError,
    LammpsError,
    LammpsWarning,
    Snapshot,
    angle,
    bond,
    check_script,
    compute,
    dihedral,
    improper,
    pair,
)
from lammps_ext.errors import FileFormatError
from lammps_ext.io.eam import read_eam
from lammps_ext.io.locations import find_potential
from lammps_ext.reference.evaluation import QUANTITIES
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ as LJ
from lammps_ext.styles.registry import registered_styles
from lammps_ext.styles.script_state import FORCE_KINDS, ScriptState
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.forces import check_forces, compare_quantity

SPECIAL = "\nSpecial Bond Counts\n\n1 1 0 0\n2 1 0 0\n\nSpecial Bonds\n\n1 2\n2 1\n"
ALL = [*BONDED, *TWO_BODY, *MANY_BODY]
FAULT_IN_ENERGY = ("lj/expand", "lj/smooth/linear")
TORSIONS = [style for style in BONDED if style.kind in ("dihedral", "improper")]
#: Those without a pole or a cusp in the plane.
SMOOTH_TORSIONS = [style for style in TORSIONS if style.name not in ("cosine/squared/restricted", "inversion/harmonic")]
#: Faults that leave the forces alone.
WRONG_VIRIAL = ("angle dipole", "dihedral spherical")
pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")


def agreeing(report):
    assert not report.having("differs"), str(report)
    assert not {check.kind for check in report.having("unchecked")} & {*FORCE_KINDS, "kspace"}, str(report)
    return {check.label for check in report.having("agrees") if check.kind in (*FORCE_KINDS, "compute")}


def test_every_style_has_a_case():
    own = {key for key, style in registered_styles().items() if style.__module__.startswith("lammps_ext")}
    elsewhere = {
        key for key in own if key[0] not in FORCE_KINDS or key[1] in ("mesocnt", "nb3b/harmonic", "spica", "charmmfsw")
    }
    assert own - elsewhere == {(style.kind, style.name) for style in ALL + FAULTY}


def forces_checked(sim):
    """The force styles' part of a check, and their shares."""
    sim.session.prepare()
    view = LiveView(sim.session)
    return check_forces(view), view.shares


def assert_a_planted_error_is_caught(style, shares):
    (share,) = [share for share in shares if (share.kind, share.name) == (style.kind, style.name)]
    for quantity in QUANTITIES:
        planted = share.lammps.quantity(quantity) * (1 + smallest_error(style))
        assert compare_quantity(Subject("", "", 0, 1), quantity, planted, share.reference).status == "differs", quantity


@pytest.mark.parametrize("style", ALL, ids=name)
def test_a_random_system_agrees(sim1, style):
    prepare(sim1, style, seed=1)
    report = sim1.check()
    assert agreeing(report) == {name(style)}
    assert report.checks[0].reference != 0
    bits = getattr(style, "table", 0 if "long" in style.name else None)  # of a Coulomb table; 0 is erfc without one
    allowed = {None: 1e-7, 0: 1e-6, 12: 2e-6, 8: 2e-4}[bits]
    assert max(check.tolerance or 0 for check in report.checks if check.kind == style.kind) < allowed


@pytest.mark.parametrize("style", ALL, ids=name)
def test_another_agrees_on_two_ranks_and_a_planted_error_is_caught(sim2, style):
    prepare(sim2, style, seed=2)
    report, shares = forces_checked(sim2)
    assert agreeing(report) == {name(style)}
    assert_a_planted_error_is_caught(style, shares)


@pytest.mark.parametrize(
    "style",
    [*map(example, [bond.Harmonic, angle.Charmm, dihedral.Opls, improper.Cvff, pair.LjCut, pair.LjCutCoulLong])],
    ids=name,
)
def test_a_coefficient_changed_behind_the_scenes_is_caught(sim1, style):
    prepare(sim1, style)
    factor = 1.0001 if "long" in style.name else 1 + 1e-5
    if style.kind == "pair":
        changed = replace(
            style, coefficients=[(types, (first * factor, *rest)) for types, (first, *rest) in style.coefficients]
        )
    else:
        first = fields(style)[0].name
        changed = replace(style, **{first: getattr(style, first) * factor})
    sim1.session.unrecorded(*(line for line in changed.commands() if "_coeff" in line))
    assert differing(sim1.check()) == {(style.name, "energy")}


@pytest.mark.parametrize("style", [example(pair.CoulCut), example(pair.Sw), example(pair.EamAlloy)], ids=name)
def test_a_wrong_reference_is_caught(sim1, style, monkeypatch):
    prepare(sim1, style)
    right = type(style).reference

    def stretched(self, atoms, around):
        return right(self, atoms.replace(positions=atoms.positions * 1.002), around)

    monkeypatch.setattr(type(style), "reference", stretched)
    assert (style.name, "forces") in differing(sim1.check())


@pytest.mark.parametrize("style", FAULTY, ids=name)
@pytest.mark.two_ranks_in_sweep
def test_wrong_forces_of_lammps_are_named(sim, style):
    prepare(sim, style)
    report = sim.check()
    wrong = ["virial"] if name(style) in WRONG_VIRIAL else ["forces", "virial"]
    if style.name in FAULT_IN_ENERGY:
        wrong = ["energy", "energy/atom"]
    assert differing(report) == {(style.name, quantity) for quantity in wrong}
    assert all("known fault" in check.reason for check in report.having("differs")), str(report)


@pytest.mark.parametrize("style", [*ALL, *FAULTY], ids=name)
def test_wrappers_parse_back(style):
    for file, text in style.files().items():
        write(file, text)
    assert type(style).parse(style.commands()) == style


@pytest.mark.parametrize(
    "style", [*BONDED, *FAULTY, *(style for style in TWO_BODY if not style.tail), *MANY_BODY], ids=name
)
@pytest.mark.sweep
def test_the_force_of_a_reference_is_the_slope_of_its_energy(style):
    atoms = scattered(BOXES["cubic"], 2.4, units="metal") if style in MANY_BODY else with_dipoles(chains())
    step, around = np.random.default_rng(0).normal(0, 1e-7, atoms.positions.shape), ForceSettings(g_ewald=0.4)
    if "tip4p" in style.name:
        atoms, around = waters(), replace(around, water_shape=WATER_SHAPE)
        step = np.resize(step, atoms.positions.shape)
    less, mid, more = (style.reference(atoms.replace(positions=atoms.positions + k * step), around) for k in (-1, 0, 1))
    assert (less.energy - more.energy) / 2 == pytest.approx(np.sum(mid.forces * step), rel=1e-5)


@pytest.mark.parametrize("twist", [0, 1e-9, 1e-6, 1e-4, 1e-2, np.pi - 1e-4, np.pi - 1e-7, np.pi])
@pytest.mark.parametrize(
    "style",
    [*SMOOTH_TORSIONS, improper.InversionHarmonic(18, 0), improper.Harmonic(75, 0), improper.Harmonic(75, 180)],
    ids=name,
)
def test_flat_torsions_raise_no_false_alarm(sim1, style, twist):
    positions = [[-0.4, 1.1, 0], [0, 0, 0], [1.5, 0, 0], [2.0, np.cos(twist), np.sin(twist)]]
    terms = {f"{style.kind}s": [[1, 1, 2, 3, 4]]}
    sim1.load(Snapshot(Box([-9] * 3, [9] * 3), positions, [1] * 4, masses=[1.0], units="real", **terms))
    sim1.command("pair_style zero 4\npair_coeff * *")
    sim1.add(style)
    assert_all_agree(sim1.check(), 4)


def test_charmm_weights(sim):
    prepare(sim, example(pair.LjCharmmCoulLong))
    sim.command("special_bonds charmm")
    sim.add(dihedral.Charmm(7.5, 2, 160, 0.5))
    assert agreeing(sim.check()) == {"pair lj/charmm/coul/long", "dihedral charmm"}


@pytest.mark.parametrize("overlay", [False, True])
def test_hybrids_and_exclusions(sim, overlay):
    sim.load(chains())
    morse = pair.Morse({("*", 3): (0.4, 1.2, 1.9)}, 3.5, shift=True)
    sim.add(pair.Hybrid([pair.LjCut({(1, 1): LJ[1, 1], (2, 2): LJ[2, 2]}, 4.0, tail=True), morse], overlay))
    sim.add(bond.ByType({1: example(bond.Harmonic), 2: example(bond.Morse)}))
    sim.command("group some id <= 60\nneigh_modify exclude group some some exclude type 1 3")
    assert agreeing(sim.check()) == {"pair lj/cut", "pair morse", "bond harmonic", "bond morse"}


@pytest.mark.parametrize(
    ("commands", "cause"),
    [
        ("pair_coeff 1 1 1 1 2.0\npair_style lj/cut 2.2", "repeated"),
        ("pair_modify compute no", "not modelled"),
        ("variable e equal vol\nfix a all adapt 1 pair lj/cut epsilon 1 1 v_e\nrun 0", "fix adapt"),
    ],
)
def test_what_is_not_modelled_is_unchecked(sim1, commands, cause):
    sim1.command(MELT + commands)
    (check,) = [check for check in sim1.check().checks if check.kind == "pair"]
    assert check.status == "unchecked"
    assert cause in check.reason


def test_an_overstretched_fene_bond_is_unchecked(sim1):
    prepare(sim1, bond.Fene(30, 1.03 * max(np.sqrt(bond.Harmonic(1, 0).on("*").energies(chains()))), 1, 1))
    assert "95%" in sim1.check().having("unchecked")[0].reason


def test_coordination(sim):
    prepare(sim, pair.LjCut(LJ, 4.0))
    sim.command("special_bonds lj/coul 0 1 1\ngroup some id <= 200\ngroup others id > 90")
    coord = compute.Coord(2.6, ["*", 2, "2*"], "others", group="some")
    sim.add(coord)
    assert compute.Coord.parse(coord.commands()) == coord
    assert agreeing(sim.check()) == {"pair lj/cut", "compute coord/atom coord"}
    assert np.array_equal(sim.evaluate(coord), sim.evaluate(coord, "lammps"))
    assert sim.evaluate(coord).max() > 5


def test_coordination_beyond_the_cutoff_of_some_types_is_caught(sim):
    sim.load(scattered(BOXES["cubic"]))
    sim.add(pair.LjCut({("*", "*"): (0.1, 1.0), (1, 1): (0.1, 1.0, 1.0)}, 4.0), compute.Coord(3.8))
    sim.command("neighbor 0.1 bin")
    assert differing(sim.check()) == {("coord/atom", "values")}


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: pair.LjCut({(1, 1): (1.0,)}, 2.5), "epsilon sigma"),
        (lambda: pair.LjCut({1: (1, 1)}, 2.5), "two atom types"),
        (lambda: pair.LjCut({(1, 1): (1, np.nan)}, 2.5), "finite"),
        (lambda: pair.LjCut(LJ, -1), "at least 0"),
        (lambda: pair.LjCut(LJ, 2.5, mix="mean"), "mixing rule"),
        (lambda: pair.LjCut(LJ, 2.5, shift=True, tail=True), "together"),
        (lambda: pair.Morse({(1, 1): (1, 1, 1)}, 2.5, tail=True), "no tail"),
        (lambda: pair.Morse(dict.fromkeys(LJ, (1, 1, 1)), 2.5).reference(chains()), "cannot mix"),
        (lambda: pair.LjCutCoulLong(LJ, 2.5).reference(chains()), "g_ewald"),
        (lambda: pair.LjCharmmCoulLong(LJ, 5, 4), "inner"),
        (lambda: dihedral.Harmonic(1, 2, 3), "1 or -1"),
        (lambda: angle.CosinePeriodic(1, 1, 0), "at least 1"),
        (lambda: angle.Harmonic(1, "110"), "finite number"),
    ],
)
def test_bad_coefficients(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


@given(st.integers(0, 30_000))
def test_an_eam_file_that_is_cut_short_is_refused(length):
    with pytest.raises(FileFormatError):
        read_eam(write("cut.eam", find_potential("Cu_u3.eam").read_text()[:length]), setfl=False)


def test_a_cut_run_that_lacks_an_average_is_checked_so_far():
    average = (
        "fix a all ave/time 10 5 50 c_thermo_temp\nrun 50\nvariable a equal f_a\nthermo_style custom step v_a\nrun 50"
    )
    report = check_script(write("in.average", MELT + average), steps=7, patience=0)
    assert report.ok
    assert "in.average:15" in report.having("unchecked")[-1].reason
    with pytest.raises(LammpsError, match="Unknown command"):
        check_script(write("in.typo", MELT + "run 50\nrnu 50"), steps=7)


@pytest.mark.parametrize("style", ["template dimer", "hybrid template dimer charge"])
def test_terms_in_templates_are_unchecked(sim1, style):
    write(
        "dimer.mol",
        "dimer\n2 atoms\n1 bonds\n\nCoords\n\n1 0 0 0\n2 1 0 0\n\nTypes\n\n1 1\n2 1\n\nBonds\n\n1 1 1 2\n" + SPECIAL,
    )
    sim1.command(f"""
        molecule dimer dimer.mol
        atom_style {style}
        region box block 0 9 0 9 0 9
        create_box 1 box bond/types 1
        create_atoms 0 single 4 4 4 mol dimer 1
        mass 1 1
    """)
    sim1.add(bond.Harmonic(1, 0.8), pair.LjCut({(1, 1): (1, 1)}, 2.5))
    assert {
        check.kind: check.status for check in sim1.check().checks if check.kind in ("pair", "bond")
    } == dict.fromkeys(["pair", "bond"], "unchecked")


def test_neb_without_replicas_is_an_error_and_no_crash(sim1):
    with pytest.raises(LammpsError, match="replicas"):
        sim1.command(MELT + "neb 0 0.1 10 10 10 none")


def test_coefficients_that_name_no_types_are_unchecked():
    declared = ScriptState.of("pair_style eff/cut 9\npair_coeff * *\npair_coeff 1 s 0.3 2.2 0.5").forces["pair"]
    assert "names no types" in declared.sub_styles(1, None, ())[0].unknown


def test_a_fix_that_survives_one_run_only_is_spared_the_extra_evaluation():
    write("map", "3 3 3 4\n\n" + "".join(f"{k // 4 % 3} {k // 12 % 3} {k // 36} {k % 4} {k + 1}\n" for k in range(108)))
    report = check_script(write("in.phonon", "atom_modify map yes" + MELT + "fix p all phonon 5 100 0 map out\nrun 10"))
    assert report.ok
    assert "with phonon" in str(report)


def test_settings_kept_from_a_foreign_restart_file_raise_no_false_alarm(sim1):
    sim1.command(MELT + "pair_modify shift yes\nwrite_restart shifted")
    report = check_script(write("in.again", "read_restart shifted\npair_style lj/cut 2.5\npair_coeff * * 1 1\nrun 0"))
    assert [check.status for check in report.checks if check.kind == "pair"] == ["agrees"] * 4


@pytest.mark.parametrize("settings", ["newton off", "package omp 2\nsuffix omp", "suffix opt"])
def test_other_ways_of_computing_agree(sim, settings):
    sim.command(settings)
    prepare(sim, example(pair.LjCharmmCoulLong))
    sim.command("special_bonds charmm\nkspace_style pppm 1e-4")
    sim.add(
        dihedral.Charmm(7.5, 2, 160, 0.5), example(bond.Harmonic), example(angle.Charmm), example(improper.Harmonic)
    )
    assert len(agreeing(sim.check())) == 5


def test_a_slab_with_long_range_forces(sim):
    sim.load(chains(box="slab"))
    sim.add(example(pair.LjCutCoulLong), example(bond.Harmonic))
    sim.command("kspace_style pppm 1e-4\nkspace_modify slab 3.0")
    assert agreeing(sim.check()) >= {"pair lj/cut/coul/long"}


def test_forces_lost_by_threads_without_a_pair_style_are_caught(sim1):
    sim1.command("package omp 2\nsuffix omp")
    sim1.load(chains())
    sim1.command("comm_modify cutoff 5")
    sim1.add(example(bond.Harmonic))
    sim1.run(0)
    assert not np.allclose(sim1.snapshot().forces, example(bond.Harmonic).reference(chains()).forces)
    assert differing(sim1.check()) == {("harmonic", "forces")}


def test_the_word_no_is_false():
    assert pair.LjCut(LJ, 2.5, shift="no") == pair.LjCut(LJ, 2.5)
    assert not pair.Hybrid([pair.LjCut(LJ, 2.5)], "no").overlay
    assert not compute.HexOrder(1.4, bonded="no").bonded
    assert not compute.Saed(0.025, ["Ni"], manual="no").manual
    with pytest.raises(InputError, match="True or False"):
        pair.LjCut(LJ, 2.5, tail="False")


@pytest.mark.parametrize(
    ("file", "cause"), [("Cu_u3.eam", "lj units"), ("CuNi.eam.alloy", "expected"), ("lost", "lost")]
)
@pytest.mark.parametrize("style", ["eam\npair_coeff 1 1", "hybrid eam\npair_coeff 1 1 eam"])
def test_a_bad_funcfl_file_is_an_error_and_no_crash(sim1, style, file, cause):
    with pytest.raises(InputError, match=cause):
        sim1.command(f"{MELT}pair_style {style} {file}")


def test_shake_raises_no_false_alarm_between_rank_counts():
    copy_inputs()
    report = check_script("inputs/molecules/in.shake", ranks=[1, 2], steps=3)
    assert report.ok, str(report)


def test_a_check_leaves_no_springs_of_shake_in_the_forces(sim1):
    prepare(sim1, example(bond.Harmonic))
    sim1.command("delete_bonds all bond 1 remove special\nbond_coeff * 250 1.5")
    first, second = chains().bonds[0, 1:]
    sim1.command(f"create_bonds single/bond 1 {first} {second}\nfix s all shake 1e-8 200 0 b 1\nfix n all nve")
    assert not sim1.check().having("differs")
    assert sim1.snapshot().forces is None


def test_a_wrapper_that_is_added_is_the_one_that_runs(sim1):
    atoms, like = scattered(BOXES["cubic"], ntypes=2), {(1, 1): (1, 1), (2, 2): (2, 1)}
    sim1.load(atoms)
    sim1.add(pair.LjCut(like | {(1, 2): (0.1, 1)}, 2.5), mixed := pair.LjCut(like, 2.5))
    assert sim1.run(0)["PotEng"][0] == pytest.approx(mixed.reference(atoms).energy, rel=1e-12)
    sim1.command("pair_style hybrid lj/cut 2.50")
    sim1.add(mixed)
    with pytest.raises(InputError, match="other settings than 4"):
        sim1.add(pair.LjCut(like, 4.0))
    with pytest.warns(LammpsWarning, match="lj/cut will not act between the types 1 and 2"):
        pair.Hybrid([mixed, pair.Soft({("*", "*"): 1.0}, 1.0)], overlay=True)
