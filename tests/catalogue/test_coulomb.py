"""What the Coulomb pair styles and the CHARMM dihedrals need beyond the tests that every style gets."""

from dataclasses import replace

import numpy as np
import pytest
from catalogue_cases import FAULTY, chains, example, name, prepare
from support import differing

from lammps_ext import ForceSettings, InputError, crystals, dihedral, pair
from lammps_ext.reference.evaluation import QUANTITIES
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.pair.coulomb import Coulomb
from lammps_ext.styles.pair.lj_cut import EXAMPLE_LJ as LJ
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.forces import check_forces, compare_quantity

pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")
ALL_TYPES = {("*", "*"): ()}
ONE_FOUR = LJ | {(1, 1): (0.2, 1.5, 0.1, 1.2)}
#: No pair lies between the two cutoffs, where LAMMPS's force is wrong.
NARROW = 4 - 1e-5, 4.0


def checked(sim):
    sim.session.prepare()
    view = LiveView(sim.session)
    return check_forces(view), view.shares


def statuses(report, kind):
    return {check.status for check in report.checks if check.kind == kind}


@pytest.mark.parametrize(
    ("pair_style", "torsion"),
    [
        pytest.param(pair.LjCharmmCoulCharmm(ONE_FOUR, 3, 4), dihedral.Charmm, marks=pytest.mark.sweep),
        (pair.LjCharmmfswCoulCharmmfsh(ONE_FOUR, 3, 4, 4.2), dihedral.Charmmfsw),
        pytest.param(pair.LjCharmmfswCoulLong(ONE_FOUR, 3, 4), dihedral.Charmmfsw, marks=pytest.mark.sweep),
        pytest.param(pair.LjCharmmfswCoulLong(ONE_FOUR, 3, 4), dihedral.Charmm, marks=pytest.mark.sweep),
        pytest.param(pair.LjCharmmCoulLongSoft.faulty_examples()[0], dihedral.Charmm, marks=pytest.mark.sweep),
    ],
)
def test_one_four_weights_agree_and_a_planted_error_is_caught(sim, pair_style, torsion):
    prepare(sim, pair_style)
    sim.command("special_bonds charmm")
    sim.add(style := torsion(7.5, 2, 160, 0.5))
    assert torsion.parse(style.commands()) == style
    report, shares = checked(sim)
    assert statuses(report, "dihedral") == {"agrees"}, str(report)
    (share,) = [share for share in shares if share.kind == "dihedral"]
    assert share.reference.unbooked_energy != 0
    for quantity in QUANTITIES:
        planted = share.lammps.quantity(quantity) * (1 + 1e-6)
        assert compare_quantity(Subject("", "", 0, 1), quantity, planted, share.reference).status == "differs"


def test_the_halved_one_four_force_of_the_implicit_style_is_named(sim1):
    prepare(sim1, example(pair.LjCharmmCoulCharmmImplicit))
    sim1.command("special_bonds charmm")
    sim1.add(dihedral.Charmm(7.5, 2, 160, 0.5))
    report, _ = checked(sim1)
    assert differing(report) == {("charmm", "forces"), ("charmm", "virial")}
    assert all("half the derivative" in check.reason for check in report.having("differs"))


def test_the_thermo_columns_follow_charmms_constant(sim1):
    prepare(sim1, pair.LjCharmmfswCoulLong(ONE_FOUR, *NARROW, table=0))
    sim1.command("special_bonds charmm\nthermo_style custom step evdwl ecoul edihed press")
    sim1.add(dihedral.Charmmfsw(7.5, 2, 160, 0.5))
    report = sim1.check()
    assert report.ok, str(report)
    assert statuses(report, "pair") == statuses(report, "thermo") == {"agrees"}, str(report)


def test_charmms_constant_holds_for_a_whole_hybrid(sim1):
    sim1.load(chains())
    sim1.command("bond_style zero\nbond_coeff *")
    sim1.add(
        pair.Hybrid(
            [pair.LjCharmmfswCoulCharmmfsh({("*", "*"): (0.1, 1.2)}, *NARROW), pair.CoulDsf(ALL_TYPES, 0.3, 4)],
            overlay=True,
        )
    )
    sim1.add(dihedral.Charmmfsw(7.5, 2, 160, 0))
    report, _ = checked(sim1)
    assert statuses(report, "pair") == statuses(report, "dihedral") == {"agrees"}, str(report)


@pytest.mark.parametrize("style", ["coul/wolf", "coul/dsf"])
def test_in_a_hybrid_only_the_styles_own_types_have_their_own_energy(sim1, style):
    sim1.load(chains())
    sim1.command(f"""bond_style zero\nbond_coeff *\npair_style hybrid/overlay lj/cut 4 {style} 0.3 4
        pair_coeff * * lj/cut 0.1 1.2\npair_coeff 1 1*2 {style}\nthermo_style custom step evdwl ecoul""")
    report = sim1.check()
    assert statuses(report, "pair") == statuses(report, "thermo") == {"agrees"}, str(report)


@pytest.mark.parametrize("style", [pair.BornCoulWolf, pair.BornCoulDsf])
def test_the_missing_tail_of_born_is_named(sim1, style):
    prepare(sim1, replace(example(style), shift=False, tail=True))
    report, _ = checked(sim1)
    assert differing(report) == {(style.name, "energy"), (style.name, "virial")}
    assert all("ignores 'pair_modify tail yes'" in check.reason for check in report.having("differs"))


def test_wolfs_force_is_said_to_be_by_design(sim1):
    prepare(sim1, example(pair.CoulWolf))
    report, _ = checked(sim1)
    assert all(check.status == "agrees" and "by design" in check.reason for check in report.checks)


@pytest.mark.parametrize("style", [pair.CoulWolf, pair.CoulDsf])
def test_a_damped_sum_gives_the_madelung_constant_of_rock_salt(style):
    sites = crystals.fcc(2.0).build(2)
    positions = np.concatenate([sites.positions, sites.positions + np.array([1, 0, 0])])
    charges = np.repeat([1.0, -1.0], len(sites))
    salt = type(sites)(sites.box, positions, [1] * len(charges), charges=charges, units="lj")
    assert -2 * style(ALL_TYPES, 0.6, 6.1).reference(salt).energy / len(salt) == pytest.approx(1.747565, abs=1e-5)


@pytest.mark.sweep
@pytest.mark.parametrize("style", [style for style in FAULTY if isinstance(style, Coulomb)], ids=name)
def test_another_error_does_not_pass_for_the_known_fault(sim1, style, monkeypatch):
    prepare(sim1, style)
    right = Coulomb.charge_products
    monkeypatch.setattr(Coulomb, "charge_products", lambda *arguments: right(*arguments) * (1 + 1e-4))
    report, _ = checked(sim1)
    assert (style.name, "forces") in differing(report)
    assert not any("known fault" in check.reason for check in report.checks)


def test_a_soft_style_at_lambda_one_is_the_plain_one():
    atoms, around = chains(), ForceSettings(g_ewald=0.4)
    soft = pair.LjCutCoulLongSoft({types: (*values, 1) for types, values in LJ.items()}, 2, 0.5, 10, 4.0)
    expected = pair.LjCutCoulLong(LJ, 4.0).reference(atoms, around).forces
    np.testing.assert_allclose(soft.reference(atoms, around, faulty=True).forces, expected, atol=1e-9)


def test_bad_settings_are_refused():
    with pytest.raises(InputError, match="both coulomb_inner and coulomb_cutoff"):
        pair.LjCharmmCoulCharmm(LJ, 3, 4, 3.5)
    with pytest.raises(InputError, match="must be less than"):
        pair.LjCharmmCoulCharmm(LJ, 3, 4, 5, 4)
    with pytest.raises(InputError, match=r"sigma .* positive"):
        replace(example(pair.LjCutSoft), coefficients={(1, 1): (0, 0, 1)})
    with pytest.raises(InputError, match="lambdas differ"):
        pair.CoulCutSoft({(1, 1): 0.5, (2, 2): 1, (3, 3): 1}, 2, 10, 4).reference(chains())
