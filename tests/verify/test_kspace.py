"""The kspace styles against the converged Ewald sum."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest
import yaml
from catalogue_cases import chains
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import erfc

from lammps_ext import Box, ForceSettings, InputError, Snapshot, kspace, pair
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles import registry
from lammps_ext.styles.base import register
from lammps_ext.verify import kspace as verify

STYLES = [kspace.Ewald, kspace.Pppm, kspace.PppmCg, kspace.PppmStagger]
EXAMPLES = [example for style in [*STYLES, kspace.EwaldDisp] for example in style.examples()]
pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")


def ions(tilt=None, slab=False, net=0.0, seed=0):
    rng, box = np.random.default_rng(seed), Box([-1, 2, 3], [9, 13, 15], tilt, (True, True, not slab))
    charges = rng.normal(0, 0.5, 40)
    charges += net / 40 - charges.mean()
    positions = box.lo + rng.random((40, 3)) * [1, 1, 0.5 if slab else 1] @ box.vectors
    return Snapshot(box, positions, np.ones(40, int), charges=charges, masses=[1.0], units="real")


def rock_salt(cells=2, spacing=2.8, slab=False, shift=0.0, units="metal"):
    points = np.array(list(itertools.product(range(2 * cells), repeat=3)))
    box = Box([0, 0, 0], [2 * cells * spacing] * 3, periodic=(True, True, not slab))
    charges, types = (-1.0) ** points.sum(axis=1), np.ones(len(points), int)
    return Snapshot(box, points * spacing + shift, types, charges=charges, masses=[1.0], units=units)


def checked(sim, atoms, style, more=""):
    sim.load(atoms)
    sim.command(f"pair_style coul/long 6\npair_coeff * *\n{more}")
    sim.command(style) if isinstance(style, str) else sim.add(style)
    view = LiveView(sim.session)
    return verify.check_kspace(view), view.shares[-1]


def assert_agrees(report):
    assert [check.status for check in report.checks] == ["agrees"] * 3, report.text(verbose=True)


def test_madelung_constant_of_rock_salt():
    atoms, g = rock_salt(1, 1.0, units="lj"), 1.3
    points = np.array([point for point in itertools.product(range(-6, 7), repeat=3) if any(point)])
    r = np.linalg.norm(points, axis=1)
    real_space = np.sum((-1.0) ** points.sum(axis=1) * erfc(g * r) / r)
    reciprocal = 2 * kspace.Ewald(1e-6, g_ewald=g).reference(atoms).energy / len(atoms)
    assert -(real_space + reciprocal) == pytest.approx(1.747564594633182, abs=1e-12)


@pytest.mark.parametrize("slab", [None, 3.0])
def test_forces_and_virial_are_derivatives_of_the_energy(slab):
    atoms, style = ions((2, 0, 0), bool(slab), net=1.5), kspace.Ewald(1e-6, g_ewald=0.4, slab=slab)
    found, step = style.reference(atoms), 1e-5
    move = np.random.default_rng(1).normal(size=(40, 3))
    ahead, behind = (style.reference(atoms.replace(positions=atoms.positions + h * move)).energy for h in (step, -step))
    assert (behind - ahead) / (2 * step) == pytest.approx(np.sum(found.forces * move), rel=1e-6)

    def stretched(h):
        box = replace(atoms.box, hi=(9, 13, 3 + 12 * (1 + h)))
        return style.reference(atoms.replace(box=box, positions=atoms.positions * [1, 1, 1 + h])).energy

    assert (stretched(-step) - stretched(step)) / (2 * step) == pytest.approx(found.virial[2], rel=1e-6)


@pytest.mark.parametrize("style", EXAMPLES, ids=repr)
def test_examples_agree_and_parse_back(sim1, style):
    assert kspace.KspaceStyle.parse(style.commands()) == style
    report, share = checked(sim1, ions(net=0.0 if style.name == "ewald/disp" else 1.0), style, "dielectric 1.7")
    assert_agrees(report)
    assert 0.6 < share.force_error / share.explained_error < 1.4


@pytest.mark.parametrize("style", [kspace.Ewald(1e-5), kspace.Pppm(1e-5)], ids=repr)
def test_triclinic_boxes_agree(sim, style):
    assert_agrees(checked(sim, ions((3, -2, 4)), style)[0])


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("settings", [{"slab": 3.0}, {"slab": 2.0, "z_force": False}], ids=str)
def test_charged_slabs_agree(sim1, style, settings):
    assert_agrees(checked(sim1, ions(slab=True, net=-2.0), style(1e-5, **settings))[0])


@pytest.mark.parametrize("style", EXAMPLES, ids=repr)
def test_crystals_raise_no_alarm(sim1, style):
    assert_agrees(checked(sim1, rock_salt(shift=0.3), style)[0])


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(120))
def test_random_settings_raise_no_alarm(sim1, seed):
    rng = np.random.default_rng(seed)
    cls, slab = STYLES[seed % 4], seed % 3 == 0
    settings = {"slab": 3.0 if slab else None}
    if cls is not kspace.Ewald:
        settings |= {"order": int(rng.integers(4, 8)), "diff": "ik" if slab else str(rng.choice(["ik", "ad"]))}
    tilt = (3, -2, 4) if seed % 4 < 2 and not slab and settings.get("diff") != "ad" else None
    crystal = rock_salt(int(rng.integers(1, 4)), slab=slab, shift=rng.choice([0, 0.3, 1.4]))
    atoms = crystal if rng.random() < 0.5 else ions(tilt, slab, rng.choice([0, 1]), seed)
    assert_agrees(checked(sim1, atoms, cls(10 ** rng.uniform(-6, -2), **settings))[0])


@pytest.mark.parametrize("style", ["pppm 1e-6", "ewald 1e-6"])
@pytest.mark.parametrize(
    ("quantity", "factor"), [("forces", 1.02), ("forces", 1.001), ("virial", 1.01), ("energy", 1.001)]
)
def test_planted_errors_are_caught(sim1, monkeypatch, style, quantity, factor):
    honest = verify.evaluate_kspace

    def planted(instance, lines):
        found, screen = honest(instance, lines)
        return replace(found, **{quantity: getattr(found, quantity) * factor}), screen

    monkeypatch.setattr(verify, "evaluate_kspace", planted)
    report, _ = checked(sim1, ions(), f"kspace_style {style}")
    assert [check.quantity for check in report.having("differs")] == [quantity]


def test_a_live_state_that_the_commands_do_not_explain_differs(sim1):
    checked(sim1, ions(), kspace.Pppm(1e-5))
    sim1.session.unrecorded("dielectric 1.001")
    sim1.command("run 0")
    (check,) = verify.check_kspace(LiveView(sim1.session)).checks
    assert check.status == "differs"


def test_a_coarse_mesh_agrees_and_tells_its_real_error(sim1):
    report, share = checked(sim1, ions(), kspace.Pppm(1e-6, g_ewald=0.5, mesh=(8, 8, 8)))
    assert_agrees(report)
    assert share.requested_error == pytest.approx(332.06371e-6)
    assert share.force_error > 100 * share.requested_error
    assert "1e-06 was asked for" in str(report)


def test_diff_ad_is_worse_in_a_box_off_the_origin(sim1):
    atoms, style = ions(), kspace.Pppm(1e-4, diff="ad")
    report, off = checked(sim1, atoms, style)
    assert "origin is a mesh point" in str(report)
    sim1.reset()
    moved = atoms.replace(box=Box([0, 0, 0], atoms.box.lengths), positions=atoms.positions - atoms.box.lo)
    report, on = checked(sim1, moved, style)
    assert "origin" not in str(report)
    assert off.force_error > 1.5 * on.force_error


def test_a_users_class_is_called_or_unchecked(sim1, monkeypatch):
    monkeypatch.setattr(registry, "_STYLES", registry.registered_styles())

    @register("pppm")
    class Displaced(kspace.Pppm):
        def sites(self, atoms):
            return atoms.positions + 0.1 * atoms.charges[:, None]

    assert checked(sim1, ions(), Displaced(1e-5))[0].having("differs")

    @register("pppm")
    @dataclass(frozen=True)
    class Bare(kspace.KspaceStyle):
        pass

    assert [check.status for check in verify.check_kspace(LiveView(sim1.session)).checks] == ["unchecked"]


@given(
    st.floats(1e-12, 1), st.none() | st.floats(0.01, 9), st.none() | st.floats(1, 9), st.booleans(), st.integers(2, 7)
)
def test_settings_parse_back(accuracy, g, slab, z_force, order):
    style = kspace.PppmCg(accuracy, 0.1, g_ewald=g, slab=slab, z_force=z_force, order=order)
    assert kspace.PppmCg.parse(style.commands()) == style


@pytest.mark.parametrize(
    "bad", [{"order": 8}, {"mesh": (4, 4)}, {"diff": "fd"}, {"slab": 0.5}, {"g_ewald": -1}], ids=str
)
def test_bad_settings_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        kspace.Pppm(1e-5, **bad)


CASES = "ewald ewald_nozforce ewald_slab ewald_tilted ewald_tri pppm pppm_ad pppm_cg pppm_cg_ad pppm_cg_tiled"
CASES += " pppm_nozforce pppm_slab pppm_stagger pppm_stagger_tiled pppm_tiled pppm_tilted pppm_tri"


@pytest.mark.parametrize("name", CASES.split())
def test_lammps_own_cases_are_reproduced(sim1, corpus, name):
    folder = corpus / "kspace-and-fixes"
    case = yaml.load((folder / f"kspace-{name}.yaml").read_text(), yaml.BaseLoader)
    sim1.command(f"variable input_dir index {folder}\n{case['pre_commands']}\ninclude {folder / case['input_file']}")
    sim1.command(f"pair_style {case['pair_style']}\npair_coeff * *\n{case['post_commands']}")
    view = LiveView(sim1.session)
    assert_agrees(verify.check_kspace(view))
    published = np.array(case["init_forces"].split(), float).reshape(-1, 4)[:, 1:]
    reference = kspace.KspaceStyle.parse(case["post_commands"]).reference(view.atoms, ForceSettings())
    assert np.sqrt(np.mean(np.sum((reference.forces - published) ** 2, axis=1))) < 2 * view.shares[-1].explained_error


def test_a_box_that_changes_after_the_forces_raises_no_false_alarm(sim):
    sim.load(chains())
    sim.add(pair.LjCutCoulLong({("*", "*"): (0.1, 1.0)}, 4.0))
    sim.command("bond_style zero\nbond_coeff *\nkspace_style pppm 1e-4\nfix pull all deform 1 x erate 0.01\nrun 5")
    report = sim.check()
    assert not report.having("differs"), str(report)
    assert "pair" in {check.kind for check in report.having("agrees")}
