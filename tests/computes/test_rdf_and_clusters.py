"""compute rdf and compute cluster/atom."""

import freud
import numpy as np
import pytest
from compute_support import SYSTEM, compute_checks
from hypothesis import given
from hypothesis import strategies as st

from lammps_ext import Box, InputError, Snapshot, crystals, plot
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.compute import Cluster, Rdf
from lammps_ext.styles.view import KNOWN_FAULT
from lammps_ext.verify.computes import check_computes

LATTICE = """
lattice {lattice} 1.0
region box block 0 6 0 6 {z}
create_box 2 box
create_atoms 1 box
mass * 1
pair_style zero 2.5
pair_coeff * *
"""
CHAINS = SYSTEM.replace(
    "create_box 2 box", "create_box 2 box bond/types 1 extra/bond/per/atom 9 extra/special/per/atom 99"
)
CHAINS += "bond_style zero\nbond_coeff *\ncreate_bonds many some some 1 0 1.15\n"


def statuses(sim):
    return {check.status for check in compute_checks(sim)}


def gas(dimension=3, count=400, seed=0):
    rng = np.random.default_rng(seed)
    positions = rng.uniform(-4, 4, (count, 3)) * [1, 1, dimension == 3]
    box = Box((-4, -4, -4), (4, 4, 4), dimension=dimension)
    return Snapshot(box=box, positions=positions, types=rng.integers(1, 3, count), units="real")


def test_the_shells_of_a_crystal():
    result = Rdf(4, cutoff=4.4)(crystals.fcc(4.0).build(3))
    shell = 4 / 3 * np.pi * (3.3**3 - 2.2**3)
    assert result.r == pytest.approx([0.55, 1.65, 2.75, 3.85])
    assert result.g[2, 0] == pytest.approx(12 / (107 / 12**3 * shell))


@pytest.mark.parametrize("dimension", [2, 3])
def test_freud_agrees(dimension):
    atoms = gas(dimension)
    ours = Rdf(15, [("*", "*"), (1, 2)], 3.0)(atoms)
    box, points = freud.box.Box(8, 8, 8 * (dimension == 3), is2D=dimension == 2), atoms.positions
    alike = freud.density.RDF(15, 3.0, normalization_mode="finite_size").compute((box, points))
    unlike = freud.density.RDF(15, 3.0).compute((box, points[atoms.types == 2]), points[atoms.types == 1])
    np.testing.assert_allclose(ours.g.T, [alike.rdf, unlike.rdf], rtol=1e-5)  # freud has single precision
    np.testing.assert_allclose(ours.coordination.T, [alike.n_r, unlike.n_r], rtol=1e-5)


@pytest.mark.parametrize(
    "system", [LATTICE.format(lattice="sc", z="0 6"), "dimension 2" + LATTICE.format(lattice="sq", z="-0.5 0.5")]
)
def test_pairs_on_edges_are_no_false_alarm(sim1, system):
    sim1.command(
        system + "displace_atoms all move 0.1 0.7 0\ncompute g all rdf 25 * * 1 2\ncompute h all rdf 6 cutoff 2"
    )
    assert statuses(sim1) == {"agrees"}
    sim1.command("compute c all cluster/atom 1.0")
    assert "rounding decides" in compute_checks(sim1)[-1].reason


@pytest.mark.parametrize(
    "settings",
    [
        "",
        "special_bonds lj/coul 0 0.5 1\nneigh_modify exclude type 2 2",
        "pair_style lj/cut/coul/long 2.5\npair_coeff * * 1 1\nkspace_style ewald 0.01",
        "pair_style lj/cut/coul/dsf 0.2 2.5\npair_coeff * * 1 1",
    ],
)
def test_bonded_and_excluded_pairs(sim1, settings):
    sim1.command(f"{CHAINS}{settings}\ncompute g all rdf 20\ncompute c some cluster/atom 1.2\nrun 2")
    checks = compute_checks(sim1)
    assert {check.status for check in checks} == {"agrees"}
    assert any("manual" in check.reason for check in checks) == ("coul/" in settings)


def test_labels_dynamic_groups_and_later_changes(sim):
    sim.command(SYSTEM + "labelmap atom 1 A 2 B\ngroup moving dynamic all region slab every 3")
    sim.command("compute g moving rdf 20 A B B B\ncompute c moving cluster/atom 1.1\nrun 20")
    assert statuses(sim) == {"agrees"}
    sim.command("displace_atoms some move 0.1 0 0\nset atom 1*30 type 2")
    assert statuses(sim) == {"agrees"}


@pytest.mark.parametrize(
    ("meant", "planted"),
    [
        ("all rdf 20 1 2", "all rdf 20 2 1"),
        ("all rdf 20", "all rdf 21"),
        ("all rdf 20", "others rdf 20"),
        ("all rdf 20 cutoff 2.0", "all rdf 20 cutoff 2.002"),
        ("some cluster/atom 1.1", "some cluster/atom 1.15"),
    ],
)
def test_a_planted_setting_is_caught(sim1, meant, planted):
    sim1.command(f"{SYSTEM}compute c {meant}")
    sim1.session.unrecorded("uncompute c", f"compute c {planted}")
    assert "differs" in statuses(sim1)


def test_lammps_misses_pairs_of_types_with_a_short_cutoff(sim1):
    sim1.command(SYSTEM + "pair_coeff 1 1 1.0 1.0 1.2\ncompute short all rdf 20\ncompute whole all rdf 20 cutoff 2.5")
    differing = [check for check in compute_checks(sim1) if check.status != "agrees"]
    assert {(check.name, check.status) for check in differing} == {("short", "differs")}
    assert differing[0].reason.startswith(KNOWN_FAULT)


@pytest.mark.parametrize("late", ["deform 1 x erate 1", "press/berendsen iso 9 9 0.1"])
def test_ghosts_that_a_fix_left_behind_are_no_false_alarm(sim1, late):
    sim1.command(SYSTEM.replace("prism 0 4 0 4 0 4 1 0 -1", "block 0 4 0 4 0 4"))
    sim1.command("compute g all rdf 50 cutoff 2\ncompute c all cluster/atom 1.0")
    sim1.command(f"fix late all {late}\nfix mean all ave/time 5 1 5 c_g[*] mode vector\nrun 5")
    assert not np.allclose(sim1.fix("mean")[:, 1:2], Rdf(50, cutoff=2)(sim1.snapshot()).g)
    assert {check.status for check in check_computes(LiveView(sim1.session)).checks} == {"agrees"}


def test_counts_of_types_that_lammps_has_not_renewed(sim1):
    sim1.command(SYSTEM + "compute old all rdf 9 1 2\ncompute new all rdf 9 1 2\ncompute_modify new dynamic/dof yes")
    sim1.command("fix swap all atom/swap 1 20 7 1.0 types 1 2 semi-grand yes mu 0 9 ke no\nset group all charge 0")
    start = sim1.snapshot()
    sim1.run(3)
    assert np.any(sim1.snapshot().types != start.types)
    differing = [check for check in check_computes(LiveView(sim1.session, start)).checks if check.status != "agrees"]
    assert {(check.name, "dynamic/dof" in check.reason) for check in differing} == {("old", True)}


def test_reading_leaves_the_trajectory_alone(sim1):
    ends = []
    for read in False, True:
        sim1.command(f"clear\n{SYSTEM}compute g all rdf 9 cutoff 2\ncompute c all cluster/atom 1.1\nrun 15")
        assert not read or statuses(sim1) == {"agrees"}
        sim1.command("run 15 pre no")
        ends.append(sim1.snapshot().positions)
    np.testing.assert_array_equal(*ends)


def test_an_evaluation_in_a_tilted_box_keeps_the_lists_and_the_trajectory(sim):
    ends = []
    for evaluated in False, True:
        sim.command(f"clear\n{SYSTEM}run 15")
        for _ in range(2 * evaluated):
            ours, theirs = (sim.evaluate(Rdf(9), method) for method in ("reference", "lammps"))
            np.testing.assert_allclose(theirs.g, ours.g, rtol=1e-10)
            sim.command("thermo 5")
        sim.command("run 15")
        ends.append(sim.snapshot().unwrapped)
    np.testing.assert_array_equal(*ends)


def test_the_average_of_a_file_is_that_of_fix_ave_time(sim1):
    style = Rdf(10, [(1, 2)], 2.4)
    sim1.command(SYSTEM + "unfix move\nfix move all nph iso 1 1 1")
    sim1.add(style)
    sim1.command("fix mean all ave/time 5 3 15 c_rdf[*] mode vector\ndump d all custom 5 d.dump id type x y z")
    sim1.command("dump_modify d delay 5 units yes format float %.17g\nrun 15\nundump d")
    mean = style.average("d.dump")
    assert (mean.frames, mean.units) == (3, "lj")
    np.testing.assert_allclose(np.column_stack([mean.r, mean.g, mean.coordination]), sim1.fix("mean"), rtol=1e-10)


def test_clusters_reach_through_the_boundary_but_not_through_other_atoms():
    positions = [[x, 1, 1] for x in (0.2, 9.8, 4, 5, 6)]
    atoms = Snapshot(box=Box((0, 0, 0), (10, 10, 10)), positions=positions, ids=[3, 5, 7, 8, 20])
    assert list(Cluster(1.1)(atoms).sizes.items()) == [(7, 3), (3, 2)]
    assert Cluster(1.1)(atoms, atoms.ids != 8).cluster.tolist() == [3, 3, 7, 0, 20]


TYPES = st.sampled_from([1, 2, "*", "2*", "*3", "OW"])


@given(st.integers(1, 999), st.lists(st.tuples(TYPES, TYPES), max_size=3), st.none() | st.floats(0.1, 99))
def test_it_parses_back(bins, pairs, cutoff):
    style = Rdf(bins, pairs, cutoff)
    assert Rdf.parse(style.commands()) == style


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Rdf(0), "bins"),
        (lambda: Rdf(9, (1, 2)), "pairs of types"),
        (lambda: Rdf(9, [(0, 1)]), "out of range"),
        (lambda: Rdf.from_words(["9", "1"]), "ITYPE JTYPE"),
        (lambda: Rdf(9)(gas()), "give one"),
        (lambda: Rdf(9, [(1, 3)], 2)(gas()), "the types are 1 to 2"),
        (lambda: Rdf(9, [(1, "O")], 2)(gas()), "no atom type 'O'"),
        (lambda: Rdf(9, cutoff=2).average([]), "no frames"),
        (lambda: Rdf(9, cutoff=2).average(gas()), "several snapshots"),
        (lambda: Rdf(9, cutoff=2).average([gas(), gas().replace(units="lj")]), "units"),
        (lambda: plot.rdf(Rdf(9, cutoff=2)(gas()), units="lj"), "several units"),
        (lambda: Cluster(0), "cutoff"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_plot_has_the_values_and_their_unit():
    result = Rdf(9, [(1, 1), (1, 2)], 2)(gas())
    top, bottom = plot.rdf(result).axes
    assert bottom.get_xlabel() == "$r$ (Å)"
    np.testing.assert_array_equal(top.lines[-1].get_ydata(), result.g[:, 1])
    assert bottom.lines[-1].get_xydata()[-1] == pytest.approx([2, result.coordination[-1, 1]])
