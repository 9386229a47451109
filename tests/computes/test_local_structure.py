"""centro/atom, cna/atom and orientorder/atom."""

import itertools
import subprocess
import sys

import numpy as np
import pytest
from compute_support import SYSTEM, compute_checks
from hypothesis import given, settings
from hypothesis import strategies as st

from lammps_ext import Box, Snapshot, crystals
from lammps_ext.errors import InputError
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.compute import Centro, Cna, OrientOrder
from lammps_ext.styles.view import KNOWN_FAULT
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.computes import check_computes, compare_expected

CRYSTAL = """
lattice {} 1.0
region box block 0 3 0 3 0 3
create_box 2 box
create_atoms 1 box
mass * 1
pair_style lj/cut 2.5
pair_coeff * * 1 1
"""
ALL_THREE = """
compute centro all centro/atom fcc axes yes
compute cna all cna/atom 1.39
compute q all orientorder/atom degrees 2 2 6 wl/hat yes components 6
compute within all orientorder/atom degrees 2 0 4 nnn NULL
"""


def cluster(positions):
    return Snapshot(box=Box([-9] * 3, [9] * 3, periodic=[False] * 3), positions=positions)


def icosahedron():
    golden = (1 + 5**0.5) / 2
    corners = [np.roll([0, a, b * golden], k) for a, b, k in itertools.product((-1, 1), (-1, 1), range(3))]
    return cluster(np.array([[0, 0, 0], *corners]) / np.hypot(1, golden))


def checks_of(sim):
    """Those of the computes that a test has defined."""
    sim.run(0)
    return check_computes(LiveView(sim.session)).checks


@pytest.mark.parametrize(
    ("atoms", "nnn", "q", "w_hat", "cutoff", "structure"),
    [
        (crystals.fcc(1.0).build(1), 12, [0.19094, 0.57452], [-0.15932, -0.01316], 0.854, 1),
        (crystals.hcp(1.0).build(2), 12, [0.09722, 0.48476], [0.13410, -0.01244], 1.207, 2),
        (crystals.bcc(1.0).build(2), 14, [0.03637, 0.51069], [0.15932, 0.01316], 1.207, 3),
        (icosahedron(), 12, [0, 0.66332], [0, -0.16975], 1.3, 4),
        (crystals.sc(1.0).build(2), 6, [0.76376, 0.35355], [0.15932, 0.01316], 1.2, 5),
    ],
    ids=["fcc", "hcp", "bcc", "icosahedron", "sc"],
)
def test_known_structures(atoms, nnn, q, w_hat, cutoff, structure):
    order = OrientOrder([4, 6], nnn, wl_hat=True)(atoms)
    np.testing.assert_allclose([order.q[0], order.w_hat[0]], [q, w_hat], atol=6e-6)
    assert Cna(cutoff)(atoms).values[0] == structure
    assert Centro(nnn)(atoms).values[0] == pytest.approx(1 if structure == 2 else 0, abs=1e-12)


def test_values_by_hand():
    w4 = OrientOrder(4, wl=True)(crystals.fcc(1.0).build(1)).w
    np.testing.assert_allclose(w4, -((14 / 143) ** 0.5) * 49 / 4096 * np.pi**-1.5, rtol=1e-12)
    cross = cluster([[0, 0, 0], [1, 0, 0], [-1.1, 0, 0], [0, 1, 0], [0, -1.2, 0]])
    centro = Centro(4, axes=True)(cross, group=np.arange(5) == 0)
    np.testing.assert_allclose(centro.values, [0.1**2 + 0.2**2, 0, 0, 0, 0])
    np.testing.assert_allclose(centro.axes[0], np.eye(3))
    assert not Centro(6)(cross).values.any()
    assert not OrientOrder(4, nnn=4, cutoff=1.15)(cross).q.any()


def test_a_lone_atom_finds_its_distant_neighbours():
    block = crystals.fcc(1.0).build(3).positions
    atoms = Snapshot(box=Box([0] * 3, [12] * 3), positions=[[7.1, 7.3, 7.7], *block])
    images = np.concatenate([block + 12 * np.array(shift) for shift in itertools.product((0, 1), repeat=3)])
    d = images - atoms.positions[0]
    nearest = d[np.argsort(np.linalg.norm(d, axis=1))[:2]]
    assert Centro(2)(atoms).values[0] == pytest.approx(np.sum(nearest.sum(axis=0) ** 2))


FREUD = """
import freud, numpy as np
system, values = (freud.box.Box.cube(3), np.load("points.npy")), []
for query in ({"num_neighbors": 12}, {"r_max": 0.9}):
    for options in ({}, {"wl": True}, {"wl": True, "wl_normalize": True}):
        values.append(freud.order.Steinhardt([4, 6], **options).compute(system, query).particle_order)
np.save("freud.npy", values)
"""


@pytest.mark.sweep
def test_freud_agrees():
    """In a process of its own: freud and LAMMPS each carry a Voro++. freud has single precision."""
    atoms = crystals.fcc(1.0).build(3)
    atoms = atoms.replace(positions=atoms.positions + np.random.default_rng(1).normal(0, 0.07, (108, 3)))
    np.save("points.npy", atoms.box.wrap(atoms.positions)[0] - 1.5)
    subprocess.run([sys.executable, "-c", FREUD], check=True)
    results = [OrientOrder([4, 6], nnn, cutoff, True, True)(atoms) for nnn, cutoff in [(12, None), (None, 0.9)]]
    ours = [values for result in results for values in (result.q, result.w, result.w_hat)]
    np.testing.assert_allclose(ours, np.load("freud.npy"), atol=1e-5)


@settings(max_examples=15)
@given(
    st.lists(st.integers(0, 20), min_size=1),
    st.none() | st.integers(1, 50),
    st.none() | st.floats(0.1, 9),
    st.booleans(),
)
def test_it_parses_back(degrees, nnn, cutoff, flag):
    style = OrientOrder(degrees, nnn, cutoff, flag, not flag, degrees[0] if flag else None)
    assert OrientOrder.parse(style.commands()) == style


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Centro(7), "even"),
        (lambda: Centro("hcp"), "'fcc' or 'bcc'"),
        (lambda: Centro(2, axes=True), "two pairs"),
        (lambda: Centro.from_words(["fcc", "axes"]), "axes yes"),
        (lambda: Cna(0), "positive"),
        (lambda: OrientOrder([]), "one or more"),
        (lambda: OrientOrder([4], components=6), "not among"),
        (lambda: OrientOrder.from_words(["degrees", "3", "4", "6"]), "expected 3 degrees"),
        (lambda: OrientOrder(nnn=None)(icosahedron()), "needs a cutoff"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("ours", "planted"),
    [
        (Centro("fcc"), "centro/atom 10"),
        (Cna(1.39), "cna/atom 1.2"),
        (OrientOrder(6), "orientorder/atom degrees 1 6 nnn 13"),
    ],
    ids=["centro", "cna", "orientorder"],
)
def test_a_setting_planted_in_lammps_is_caught(sim1, ours, planted):
    sim1.command(f"{SYSTEM}compute {ours.id} all {planted}")
    assert {check.status for check in checks_of(sim1)} == {"agrees"}
    view = LiveView(sim1.session)
    (expected,) = ours.expected(view)
    assert compare_expected(view, Subject("compute", ours.name, 0, 1, ours.id), expected).status == "differs"


def test_each_output_catches_a_planted_error(sim1):
    sim1.command(SYSTEM)
    sim1.add(OrientOrder.examples()[0])
    sim1.run(0)
    assert [check.status for check in compute_checks(sim1, 1.001)] == ["differs"] * 3
    sim1.add(Centro(axes=True))
    sim1.run(0)
    assert [check.status for check in compute_checks(sim1, 1.001) if check.name == "centro"] == ["differs"] * 2


def test_faults_of_the_third_order_invariants_are_named(sim1):
    sim1.command(SYSTEM + "compute w all orientorder/atom wl yes")
    sim1.command("compute odd all orientorder/atom degrees 2 3 4 wl/hat yes")
    q, w, other_q, w_hat = checks_of(sim1)
    assert [check.status for check in (q, w, other_q, w_hat)] == ["agrees", "differs"] * 2
    assert "sqrt(2l + 1)" in w.reason
    assert "odd degrees" in w_hat.reason
    assert not compute_checks(sim1, 1.001)[-1].reason.startswith(KNOWN_FAULT)


def test_ties_are_left_out(sim1):
    sim1.command(CRYSTAL.format("bcc") + "compute centro all centro/atom fcc\ncompute q all orientorder/atom")
    assert {(check.status, "equidistant" in check.reason) for check in checks_of(sim1)} == {("unchecked", True)}
    sim1.command("group one id 1\ndisplace_atoms one move 0.01 0.02 0.04")
    assert {(check.status, "atom(s) were left out" in check.reason) for check in checks_of(sim1)} == {("agrees", True)}


@pytest.mark.parametrize("noise", [0, 1e-8, 1e-5])
def test_nearly_perfect_crystals_raise_no_alarm(sim1, noise):
    """Q_2 vanishes, and bonds point almost along z."""
    sim1.command(CRYSTAL.format("bcc") + f"displace_atoms all random {noise} {noise} {noise} 5")
    sim1.add(OrientOrder([2, 4, 12], 14, wl_hat=True, components=2), Centro("bcc", axes=True), Cna(1.52))
    checks = checks_of(sim1)
    assert {check.status for check in checks} == {"agrees"}
    assert max(check.tolerance for check in checks) < 2e-6


def test_axes_of_lopsided_atoms_are_left_out(sim1):
    sim1.command(CRYSTAL.format("sc") + "displace_atoms all random 0.1 0.1 0.1 1")
    sim1.command("group gone id 1:27:4\ndelete_atoms group gone")
    sim1.command("pair_coeff * * 1 1 1.3\ncompute centro all centro/atom 4 axes yes")
    values, axes = checks_of(sim1)
    assert (values.status, axes.status, axes.quantity) == ("agrees", "agrees", "axes")
    assert "beyond the cutoff" in axes.reason


def test_a_short_cutoff_for_some_types_is_no_alarm(sim1):
    sim1.command(SYSTEM + "pair_coeff 1 2 1 1 0.5" + ALL_THREE)
    assert {(check.status, "shorter cutoff" in check.reason) for check in checks_of(sim1)} == {("unchecked", True)}


def test_an_atom_with_more_than_16_neighbours_misleads_cna(sim1):
    centre = icosahedron().positions
    beyond = [centre[1] * 1.9 + offset for offset in np.random.default_rng(2).normal(0, 0.05, (14, 3))]
    atoms = "".join(f"create_atoms 1 single {x} {y} {z}\n" for x, y, z in [*beyond, *centre])
    sim1.command(f"region box block -9 9 -9 9 -9 9\ncreate_box 1 box\nmass 1 1\n{atoms}atom_modify sort 0 0")
    sim1.command("pair_style zero 9\npair_coeff * *\ncompute cna all cna/atom 1.3")
    (check,) = checks_of(sim1)
    assert (check.status, check.worst["reference"], check.worst["lammps"]) == ("differs", 4, 5)
    assert check.reason.startswith(KNOWN_FAULT)


@pytest.mark.sweep
@pytest.mark.parametrize(
    "change",
    [
        "neigh_modify exclude group some some",
        "neigh_modify exclude type 1 2",
        "pair_style lj/cut 1.4\npair_coeff * * 1 1\nneighbor 1.5 bin\ndelete_atoms region slab",
        "displace_atoms all random 0.12 0.12 0.12 9",
        "compute high all orientorder/atom degrees 2 20 30 nnn 40 wl/hat yes components 30",
        "compute far all centro/atom 48 axes yes",
    ],
)
def test_wider_cases(sim, change):
    sim.command(SYSTEM + ALL_THREE + change)
    checks = checks_of(sim)
    assert [check for check in checks if check.status != "agrees"] == []


@pytest.mark.sweep
def test_bonded_pairs_are_no_neighbours(sim):
    box = "create_box 2 box bond/types 1 extra/bond/per/atom 12 extra/special/per/atom 90"
    sim.command(SYSTEM.replace("create_box 2 box", box) + "bond_style zero\nbond_coeff *\ngroup few id 1:9")
    sim.command("create_bonds many few few 1 0 1.3" + ALL_THREE)
    checks = checks_of(sim)
    assert [check for check in checks if check.status != "agrees"] == []
    assert "off the neighbour list" in next(check.reason for check in checks if check.name == "cna")
