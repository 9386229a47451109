"""pe/atom, stress/atom, heat/flux and group/group."""

import re

import numpy as np
import pytest
from catalogue_cases import EXAMPLES, chains, name, prepare
from compute_support import SYSTEM, compute_checks
from findings_support import checked

from lammps_ext import Box, ForceSettings, InputError, Snapshot, compute, pair
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.view import KNOWN_FAULT
from lammps_ext.verify.checkpoint import add_shares

pytestmark = pytest.mark.filterwarnings("ignore::lammps_ext.LammpsWarning")
DIMER = """
    atom_style full
    region box block 0 12 0 12 0 12
    create_box 1 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 2
    create_atoms 1 single 5 5 5
    create_atoms 1 single 6 5 5
    mass 1 2
    group left id 1
    group right id 2
"""
LJ = "pair_style lj/cut 2.5\npair_coeff * * 1 1\n"
PER_ATOM = "compute e all pe/atom\ncompute s all stress/atom NULL\n"
#: LAMMPS refuses compute group/group with these, or has a fault there.
NO_SINGLE_PAIRS = r"tip4p|wolf|/coul/dsf|slater|^lj/spica$"
GROUPS = "group a id 1:999:2\ngroup b id 1:999:3\ngroup rest subtract all a\n"
MOLECULAR = """
    special_bonds charmm
    pair_style lj/charmm/coul/long 3 4
    pair_coeff * * 0.1 1.2 0.05 1.1
    bond_style harmonic
    bond_coeff * 5 1.5
    angle_style charmm
    angle_coeff * 4 100 2 2.5
    dihedral_style charmm
    dihedral_coeff * 1 2 180 0.5
    improper_style harmonic
    improper_coeff * 2 10
    velocity all create 300 1 loop geom
    timestep 0.1
    fix move all nve
"""


def statuses(checks):
    return {check.status for check in checks if check.kind == "compute"}


@pytest.mark.parametrize("method", ["reference", "lammps"])
def test_a_dimer_by_hand(sim1, method):
    """At r = sigma the energy is 0, or -E(2.5) with a shift, and the atoms repel each other by 24."""
    sim1.command(f"{DIMER}{LJ}pair_modify shift yes\nvelocity right set 3 1 0\ncompute k all ke/atom\n{PER_ATOM}")
    energy = 4 * (2.5**-6 - 2.5**-12)
    assert sim1.evaluate(compute.PeAtom(), method).energies == pytest.approx([energy / 2] * 2)
    stresses = sim1.evaluate(compute.StressAtom(), method).stresses
    assert stresses == pytest.approx(np.array([[-12, 0, 0, 0, 0, 0], [-30, -2, 0, -6, 0, 0]]))
    between = sim1.evaluate(compute.GroupGroup("right", group="left"), method)
    assert [between.energy, *between.force] == pytest.approx([energy, -24, 0, 0])
    flux = sim1.evaluate(compute.HeatFlux("k", "e", "s"), method)
    assert flux.convective == pytest.approx((10 + energy / 2) * np.array([3, 1, 0]))
    assert flux.total - flux.convective == pytest.approx([96, 20, 0])


def test_atoms_have_virials_only_on_request(sim1):
    sim1.command(f"{DIMER}{LJ}compute e all pe/atom\nrun 0")
    view = LiveView(sim1.session)
    add_shares(view)
    assert view.shares[0].reference.virials is None
    found = pair.LjCut({(1, 1): (1, 1)}, 2.5).reference(view.atoms, ForceSettings(atom_virials=True))
    assert found.scaled(2).virials.sum(axis=0) == pytest.approx(2 * found.virial)


@pytest.mark.parametrize(
    ("told", "planted"),
    [
        ("pe/atom", "pe/atom bond"),
        ("stress/atom NULL", "stress/atom NULL virial"),
        ("group/group right", "group/group right molecule inter"),
    ],
)
def test_a_planted_setting_is_caught(sim1, told, planted):
    sim1.command(f"{DIMER}{LJ}pair_modify shift yes\nvelocity all set 1 0 0\ncompute c left {told}")
    sim1.session.unrecorded("uncompute c", f"compute c left {planted}")
    assert "differs" in statuses(sim1.check().checks)


def test_molecules_with_kspace_and_overlapping_groups(sim1):
    sim1.load(chains(box="cubic"))
    sim1.command(f"{MOLECULAR}{GROUPS}kspace_style ewald 1e-6\n{PER_ATOM}compute d all stress/atom NULL angle dihedral")
    sim1.command("compute g a group/group b kspace yes\nrun 2")
    checks = compute_checks(sim1, 1.001)
    assert statuses(check for check in checks if check.name != "g") == {"agrees"}
    assert [check.status for check in checks if check.name == "g"] == ["differs"] * 2
    assert statuses(compute_checks(sim1)) == {"agrees"}
    reasons = {check.name: check.reason for check in checks if check.quantity == "values"}
    assert "kspace virial is LAMMPS's own" in reasons["s"]
    assert "dihedral virial is LAMMPS's own" in reasons["d"]  # its 1-4 terms are booked under the pair style


def test_an_unchecked_style_leaves_them_unchecked(sim1):
    sim1.command(f"{DIMER}pair_style lj/mdf 2 2.5\npair_coeff * * 1 0.9\n{PER_ATOM}compute g left group/group right")
    assert statuses(sim1.check().checks) == {"unchecked"}


@pytest.mark.parametrize("bonded", [False, True])
def test_the_fault_of_single_slater_pairs(bonded):
    report = checked(f"""{DIMER}
        set atom 1 charge 0.5
        set atom 2 charge -0.5
        special_bonds lj/coul 0.5 0.5 0.5
        pair_style coul/slater/long 1.0 4
        pair_coeff * *
        kspace_style ewald 1e-4
        bond_style zero
        bond_coeff *
        {"create_bonds single/bond 1 1 2" if bonded else ""}
        compute g left group/group right
        run 0
    """)
    assert statuses(report.checks) == {"differs" if bonded else "agrees"}
    assert all(check.reason.startswith(KNOWN_FAULT) for check in report.having("differs"))


@pytest.mark.parametrize(("higher", "status"), [("left", "differs"), ("right", "agrees")])
def test_the_fault_of_single_spica_pairs(sim1, higher, status):
    sim1.command(DIMER.replace("create_box 1", "create_box 2") + f"mass 2 1\nset group {higher} type 2")
    sim1.command("pair_style lj/spica 3\npair_coeff * * lj9_6 1 0.9\ncompute g left group/group right\nrun 0")
    checks = compute_checks(sim1)
    assert statuses(checks) == {status}
    assert checks[0].reason.startswith(KNOWN_FAULT) == (status == "differs")


def test_a_snapshot_has_the_kinetic_stress_only():
    atoms = Snapshot(Box([0, 0, 0], [5, 5, 5]), [[1, 1, 1]], [1], velocities=[[1, 2, 0]], masses=[3], units="lj")
    assert compute.StressAtom("ke")(atoms).stresses.tolist() == [[-3, -12, 0, -6, 0, 0]]
    for style in compute.PeAtom(), compute.StressAtom(), compute.GroupGroup("all"), compute.HeatFlux("k", "e", "s"):
        with pytest.raises(InputError, match=r"force field|needs a simulation"):
            style(atoms)


@pytest.mark.parametrize(
    "words", ["pe/atom ke", "stress/atom", "heat/flux k e", "group/group b pair", "group/group b molecule on"]
)
def test_bad_words_are_refused(words):
    styles = compute.PeAtom, compute.StressAtom, compute.HeatFlux, compute.GroupGroup
    (style,) = [style for style in styles if style.name == words.split()[0]]
    with pytest.raises(InputError):
        style.parse(f"compute c all {words}")


@pytest.mark.sweep
@pytest.mark.parametrize("style", EXAMPLES, ids=name)
def test_each_force_style(sim1, style):
    prepare(sim1, style, seed=1)
    has_single_pairs = isinstance(style, pair.TwoBody) and not re.search(NO_SINGLE_PAIRS, style.name)
    sim1.command(PER_ATOM + (f"{GROUPS}compute g a group/group b" if has_single_pairs else "") + "\nrun 0")
    checks = compute_checks(sim1)
    assert statuses(checks) == {"unchecked" if name(style) == "bond quartic" else "agrees"}, checks


@pytest.mark.sweep
@pytest.mark.parametrize(
    "settings",
    [
        "kspace_style ewald 1e-5",
        "kspace_style pppm 1e-5",
        "kspace_style pppm 1e-4\nkspace_modify diff ad",
        "kspace_style pppm 1e-4\nset atom 1 charge 2",
        "kspace_style ewald 1e-4\nset atom 1 charge 2\nfix f all addforce 1 0 0\nfix_modify f energy yes virial yes",
        "kspace_style pppm 1e-4\nunfix move\nfix move all npt temp 300 300 10 iso 1 1 100",
    ],
)
def test_kspace_and_fixes(sim, settings):
    sim.load(chains(box="cubic"))
    sim.command(f"{MOLECULAR}{GROUPS}{settings}\n{PER_ATOM}")
    if "diff ad" not in settings:
        sim.command("compute f a group/group rest kspace yes pair no boundary no\ncompute g a group/group b kspace yes")
        sim.command("compute h a group/group a kspace yes molecule intra")
    sim.run(3)
    checks = compute_checks(sim)
    assert statuses(checks) == {"agrees"}, [
        (c.name, c.quantity, c.error, c.reason) for c in checks if c.status != "agrees"
    ]


@pytest.mark.sweep
@pytest.mark.parametrize(
    "later", ["", "velocity all scale 2", "run 0 pre no", "minimize 0 0 3 30", "set type 1 type 2"]
)
def test_values_from_within_a_step_raise_no_false_alarm(later):
    report = checked(f"""{SYSTEM}{PER_ATOM}
        compute k all ke/atom
        compute c all centroid/stress/atom NULL virial
        compute j all heat/flux k e s
        compute l all heat/flux k e c
        compute g some group/group others
        fix early all ave/time 1 1 5 c_j[1] c_l[1] c_g
        fix scale all temp/rescale 5 3 3 0 1
        run 20
        {later}
        run 5
    """)
    assert not report.stopped
    assert statuses(check for check in report.checks if check.name in {*"esjlg"}) == {"agrees"}, report.text(
        verbose=True
    )
