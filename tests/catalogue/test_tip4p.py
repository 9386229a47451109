"""Four-site water: its pair styles and pppm/tip4p."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from catalogue_cases import WATER_SHAPE, waters
from support import differing

from lammps_ext import ForceSettings, InputError, kspace, pair
from lammps_ext.reference.water import ChargeSites
from lammps_ext.rules.vibrations import STIFF_KINDS, fastest_vibration
from lammps_ext.session.live_view import LiveView
from lammps_ext.verify.kspace import check_kspace

pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")
MODEL = kspace.Water(1, 2, 0.15, *WATER_SHAPE)
BONDED = """
    labelmap atom 1 OW 2 HW 3 Ion
    labelmap bond 1 OH
    labelmap angle 1 HOH
    bond_style harmonic
    bond_coeff OH 450 0.9572
    angle_style harmonic
    angle_coeff HOH 55 104.52
"""
LJ = "pair_coeff OW OW 0.16 2.5\npair_coeff HW HW 0 1\npair_coeff Ion Ion 0.1 2\n"
CUT = f"pair_style lj/cut/tip4p/cut OW HW OH HOH 0.15 5\n{LJ}"
LONG = f"pair_style lj/cut/tip4p/long OW HW OH HOH 0.15 5\n{LJ}kspace_style pppm/tip4p 1e-4\n"
HYBRID = """
    pair_style hybrid/overlay lj/cut 4 tip4p/long OW HW OH HOH 0.15 5
    pair_coeff * * tip4p/long
    pair_coeff OW OW lj/cut 0.16 2.5
    kspace_style pppm/tip4p 1e-4
"""
SHAKE = "fix s all shake 1e-8 50 0 b OH a HOH\nfix n all nve\n"
RIGID = "group w type OW HW\nfix r w rigid/small molecule\nneigh_modify exclude molecule/intra w\n"


def checked(sim, commands, atoms=None):
    sim.load(waters(wobble=0) if atoms is None else atoms)
    sim.command(f"{BONDED}{commands}\ntimestep 0.2\nthermo_style custom step pe evdwl ecoul press\nrun 2")
    return sim.check()


def assert_forces_agree(report, kinds=("pair", "kspace", "thermo")):
    assert not report.having("differs"), str(report)
    for kind in kinds:
        assert {check.status for check in report.checks if check.kind == kind} == {"agrees"}, report.text(verbose=True)


def test_the_site_of_a_molecule_at_rest_is_qdist_along_the_bisector():
    atoms = waters(wobble=0)
    bisector = atoms.positions[1] + atoms.positions[2] - 2 * atoms.positions[0]
    wrapped = atoms.replace(positions=atoms.box.wrap(atoms.positions)[0])
    offsets = ChargeSites(MODEL, wrapped).offsets
    assert offsets[0] == pytest.approx(0.15 * bisector / np.linalg.norm(bisector))
    assert np.linalg.norm(offsets, axis=1) == pytest.approx(0.15 * (atoms.types == 1))


@pytest.mark.parametrize("commands", [LONG + SHAKE, HYBRID + RIGID], ids=["shake", "rigid-hybrid"])
def test_constrained_water_with_labels_and_ions_agrees_on_two_ranks(sim2, commands):
    assert_forces_agree(checked(sim2, commands))


def test_rigid_water_needs_no_bonds(sim2):
    atoms = waters(wobble=0)
    loose = atoms.replace(bonds=atoms.bonds[:0], angles=atoms.angles[:0])
    assert_forces_agree(checked(sim2, LONG + RIGID, loose))


def test_flexible_water_agrees_in_the_total_force_and_has_a_note(sim1):
    report = checked(sim1, f"{LONG}fix n all nve", waters(wobble=0.15))
    assert_forces_agree(report, ("pair", "kspace", "thermo", "total"))
    assert any("only in a molecule at rest" in check.reason for check in report.checks)


@pytest.mark.sweep
@pytest.mark.parametrize("more", ["", "kspace_modify diff ad"])
@pytest.mark.parametrize("suffix", ["", "package omp 2\nsuffix omp"])
def test_other_settings_agree(sim, more, suffix):
    sim.command(suffix)
    assert_forces_agree(checked(sim, LONG + more, waters(box="cubic")))


def test_the_missing_energy_of_a_slab_is_a_known_fault(sim1):
    atoms, margin = waters(box="cubic"), np.array([0, 0, 2])
    box = replace(atoms.box, lo=atoms.box.lo - margin, hi=atoms.box.hi + margin, periodic=(True, True, False))
    (wrong,) = checked(sim1, f"{LONG}kspace_modify slab 3", atoms.replace(box=box)).having("differs")
    assert (wrong.style, wrong.quantity) == ("pppm/tip4p", "energy")
    assert "known fault of LAMMPS: pppm/tip4p leaves the slab correction out" in wrong.reason


def test_a_sample_of_much_water_keeps_its_molecules_whole(sim1):
    sim1.load(waters(wobble=0))
    sim1.command(f"{BONDED}{CUT}replicate 3 3 2\nrun 0")
    view = LiveView(sim1.session)
    stretch = fastest_vibration(view, np.ones((len(view.atoms), 3), bool), dict.fromkeys(STIFF_KINDS, 1.0), 10.0)
    assert stretch.period == pytest.approx(10, rel=0.1)  # fs


def test_a_style_beside_the_water_that_has_only_excluded_pairs_agrees(sim1):
    commands = HYBRID.replace("OW OW lj/cut 0.16 2.5", "OW HW lj/cut 0.1 1 1.0")
    report = checked(sim1, commands, waters(wobble=0).select(np.arange(3)))
    assert_forces_agree(report, ["pair"])
    assert {check.reference for check in report.checks if (check.style, check.quantity) == ("lj/cut", "energy")} == {0}


def test_a_misplaced_site_is_caught(sim1, monkeypatch):
    right = kspace.Water.alpha.fget
    monkeypatch.setattr(kspace.Water, "alpha", property(lambda water: 1.02 * right(water)))
    report = checked(sim1, LONG.replace("1e-4", "1e-5"))
    assert {("lj/cut/tip4p/long", "forces"), ("pppm/tip4p", "forces")} <= differing(report)


def test_a_shape_changed_behind_the_scenes_is_caught(sim1):
    checked(sim1, LONG)
    sim1.session.unrecorded("angle_coeff 1 55 106")
    sim1.command("run 0")
    assert {("lj/cut/tip4p/long", "energy"), ("pppm/tip4p", "energy")} <= differing(sim1.check())


def test_lennard_jones_terms_of_hydrogen_are_ignored_with_a_warning(sim1):
    report = checked(sim1, f"{CUT}pair_coeff HW Ion 0.3 2\npair_modify tail yes")
    assert_forces_agree(report, ["pair"])
    assert any("hydrogen (type 2) and type 3" in warning for warning in report.warnings)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("bond", "angle"),
    [
        ("class2 0.96 400 0 0", "charmm 50 104 0 0"),
        ("gromos 400 0.96", "cosine/delta 50 104"),
        ("morse 100 2 0.96", "cosine/squared 50 104"),
        ("nonlinear 100 0.96 0.9", "mm3 0 104"),
        ("harmonic 400 0.96", "quartic 104 50 0 0"),
        ("harmonic 400 0.96", "class2 104 50 0 0\nangle_coeff 1 class2 bb 1 1 1\nangle_coeff 1 class2 ba 1 1 1 1"),
    ],
)
def test_each_style_that_gives_a_shape(sim1, bond, angle):
    lines = [
        f"{kind}_style hybrid {words.split()[0]}\n{kind}_coeff 1 {words}\n"
        for kind, words in (("bond", bond), ("angle", angle))
    ]
    assert_forces_agree(checked(sim1, LONG + "".join(lines)))


def test_a_bond_style_with_no_known_length_leaves_the_water_unchecked(sim1):
    report = checked(sim1, f"{LONG}bond_style fene\nbond_coeff 1 30 1.5 1 1")
    water = [check for check in report.checks if "tip4p" in check.style]
    assert [(check.status, "bond fene" in check.reason) for check in water] == [("unchecked", True)] * 2


@pytest.mark.parametrize(
    ("bad", "message"),
    [({"oxygen": 2}, "both"), ({"bond": 0}, "bond type"), ({"angle": "1*2"}, "angle type"), ({"qdist": -1}, "qdist")],
)
def test_bad_settings_are_named(bad, message):
    with pytest.raises(InputError, match=message):
        replace(pair.Tip4pCut({("*", "*"): ()}, 0.15, 5), **bad)


def test_what_a_reference_lacks_is_named():
    style, atoms = pair.Tip4pCut({("*", "*"): ()}, 0.15, 5), waters()
    with pytest.raises(InputError, match="water_shape"):
        style.reference(atoms)
    with pytest.raises(InputError, match="oxygen 4 must be followed"):
        style.reference(atoms.select(atoms.ids != 6), ForceSettings(water_shape=WATER_SHAPE))
    with pytest.raises(InputError, match="water model"):
        kspace.PppmTip4p(1e-4, g_ewald=0.4).reference(atoms)


def test_labels_parse_back():
    style = pair.LjCutTip4pLong({(1, 1): (0.2, 3)}, 0.15, 9, 8, oxygen="OW", hydrogen="HW", bond="O-H", angle=3)
    assert style.commands()[0] == "pair_style lj/cut/tip4p/long OW HW O-H 3 0.15 9.0 8.0"
    assert pair.LjCutTip4pLong.parse(style.commands()) == style


@pytest.mark.parametrize("name", ["", "_ad", "_nozforce", "_slab"])
def test_lammps_own_kspace_cases_are_reproduced(sim1, corpus, name):
    folder = corpus / "kspace-and-fixes"
    case = yaml.load((folder / f"kspace-pppm_tip4p{name}.yaml").read_text(), yaml.BaseLoader)
    sim1.command(f"variable input_dir index {folder}\n{case['pre_commands']}\ninclude {folder / case['input_file']}")
    sim1.command(f"pair_style {case['pair_style']}\npair_coeff * *\n{case['post_commands']}")
    view = LiveView(sim1.session)
    energy, forces, virial = check_kspace(view).checks
    assert forces.status == virial.status == "agrees"
    assert "known fault" in energy.reason if name == "_slab" else energy.status == "agrees"
    published, share = np.array(case["init_forces"].split(), float).reshape(-1, 4)[:, 1:], view.shares[-1]
    assert np.sqrt(np.mean(np.sum((share.reference.forces - published) ** 2, axis=1))) < 2 * share.explained_error
