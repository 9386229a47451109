import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BOXES, assert_all_agree, cli, differing, mpiexec, scattered, write

from lammps_ext import Box, InputError, Snapshot, check_script, compute, crystals, io
from lammps_ext.engine import callbacks
from lammps_ext.fast.threads import usable_cores

HexOrder = compute.HexOrder
SETUP = "dimension 2\nread_data data\npair_style lj/cut 2.5\npair_coeff * * 1 0.9\nfix move all nve\n"
SETUP += "velocity all create 2 1 loop geom\n"


def sheet(cells=(12, 7), noise=0.06, seed=0):
    """A warm 2D crystal of three types, with gaps in its IDs."""
    atoms, rng = crystals.hexagonal(1.1).build(cells, masses=[1, 1, 1]), np.random.default_rng(seed)
    positions = atoms.positions + rng.normal(0, noise, (len(atoms), 3)) * [1, 1, 0]
    return atoms.replace(
        positions=positions, types=rng.integers(1, 4, len(atoms)), ids=3 * rng.permutation(len(atoms)) + 2
    )


def assert_close(a, b, tolerance=1e-12):
    np.testing.assert_allclose(a, b, rtol=0, atol=tolerance)


@pytest.mark.parametrize("method", [HexOrder.__call__, HexOrder.reference])
def test_values_by_hand(method):
    positions = [[5, 5, 5], [6, 5, 5], [5, 6, 5.5], [5, 5, 6], [4, 4, 5], [9, 9, 9]]
    atoms = Snapshot(Box([0] * 3, [20] * 3), positions, [1, 1, 2, 2, 3, 3])
    group = np.array([1, 0, 1, 1, 1, 1], bool)
    result = method(HexOrder(1.2, ["1", "2*", "*2", 3]), atoms, group)
    # Atom 4 is straight above atom 1, and atom 5 is too far. Atom 2 is outside the group, and atom 6 is alone.
    assert_close(result.values[0], [1, -1, 0, 0])
    assert (result.counts[0].tolist(), result.values[[1, 5]].any()) == ([1, 1, 2, 0], False)
    assert_close(method(HexOrder(1.1, degree=1), atoms).values[:2, 0], [-1, 1])
    assert_close(method(HexOrder(nnn=1, degree=3, types=[2]), atoms).values[0], [1j])


@given(
    st.sampled_from(sorted(BOXES)),
    st.sampled_from([(2.6, None), (4.0, None), (None, 6), (None, 1), (None, 25), (2.3, 4)]),
    st.integers(0, 12),
    st.sampled_from([["*"], [2], ["*2", "2*"]]),
    st.booleans(),
    st.integers(0, 99),
)
def test_fast_path_against_the_reference(name, neighbours, degree, types, bonds, seed):
    atoms = scattered(BOXES[name], seed=seed)
    atoms = atoms.replace(bonds=[[1, a, b] for a, b in zip(atoms.ids[:-1:2], atoms.ids[1::2], strict=False)] * bonds)
    style = HexOrder(neighbours[0], types, neighbours[1], degree)
    fast, plain = style(atoms), style.reference(atoms)
    sure = ~plain.uncertain
    assert_close(fast.values[sure], plain.values[sure])
    np.testing.assert_array_equal(fast.counts, plain.counts)
    assert sure.mean() > 0.9 or name == "tiny"


@pytest.mark.parametrize("style", [HexOrder(1.5), HexOrder(nnn=6)])
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_cluster_and_a_gas_in_a_mostly_empty_box(style, dimension):
    rng = np.random.default_rng(0)
    positions = np.concatenate([rng.normal(0, 40 if dimension == 2 else 10, (25_000, 3)), rng.uniform(0, 1e4, (40, 3))])
    atoms = Snapshot(Box([0, 0, -1], [1e4] * 3, dimension=dimension), positions * [1, 1, dimension - 2])
    fast, plain = style(atoms), style.reference(atoms)
    np.testing.assert_array_equal(fast.counts, plain.counts)
    assert_close(fast.values[~plain.uncertain], plain.values[~plain.uncertain], 1e-10)  # positions near 1e4 have 1e-12


@pytest.mark.parametrize(("nnn", "degree", "cutoff"), [(6, 6, None), (4, 6, None), (5, 3, 1.3), (7, 1, 2.0)])
@pytest.mark.parametrize("empty_rank", [False, True])
def test_all_three_agree_on_todays_form(sim, nnn, degree, cutoff, empty_rank):
    atoms = sheet()
    if empty_rank:
        atoms = atoms.replace(box=Box([-2, -2, -0.5], [60, 20, 0.5], dimension=2))
    sim.load(atoms)
    sim.command("pair_style lj/cut 3.5\npair_coeff * * 1 1\ngroup some type 1 2")
    style = HexOrder(cutoff, nnn=nnn, degree=degree, group="some")
    theirs = sim.evaluate(style, "lammps")
    assert np.count_nonzero(theirs.values) > 40
    for method in ("fast", "reference"):
        assert_close(sim.evaluate(style, method).values, theirs.values)
    per_type = HexOrder(4.5, ["1", "2*3"], degree=degree, group="some")
    live, plain = sim.evaluate(per_type), per_type.reference(atoms, atoms.types < 3)
    assert_close(live.values, plain.values)
    np.testing.assert_array_equal(live.counts, plain.counts)
    sim.add(style)
    assert not differing(sim.check())


FREUD = """
import freud, numpy as np
given = np.load("given.npz")
system = freud.box.Box(*given["lengths"][:2], is2D=True), given["points"]
queries = [{"r_max": 1.6}, {"num_neighbors": 6}, freud.locality.Voronoi().compute(system).nlist]
orders = [freud.order.Hexatic(6) for _ in queries] + [freud.order.Hexatic(6, weighted=True)]
queries.append(queries[-1])
for order, query in zip(orders, queries):
    order.compute(system, query)
np.save("freud.npy", [order.particle_order for order in orders])
"""


def test_freud_agrees():
    """In a process of its own: freud and LAMMPS each carry a Voro++, and freud crashes on LAMMPS's."""
    atoms = sheet()
    points = atoms.box.wrap(atoms.positions)[0] - atoms.box.lengths * [0.5, 0.5, 0]
    np.savez("given.npz", lengths=atoms.box.lengths, points=points)
    subprocess.run([sys.executable, "-c", FREUD], check=True)
    styles = HexOrder(1.6), HexOrder(), HexOrder(voronoi=True), HexOrder(voronoi=True, weighted=True)
    assert_close([style(atoms).values[:, 0] for style in styles], np.load("freud.npy"), 3e-5)


def test_voronoi_neighbours():
    assert HexOrder(voronoi=True)(sheet(noise=0.4)).counts.mean() == 6
    square = HexOrder(voronoi=True, degree=4)(crystals.sc(1.0).build([5, 5, 1]))
    assert_close(square.values, 1)
    with pytest.raises(InputError, match="share x and y"):
        HexOrder(voronoi=True)(crystals.sc(1.0).build(3))


def test_weights_keep_the_order_of_a_noisy_square_lattice():
    square = crystals.sc(1.0).build([10, 10, 1])
    noise = np.random.default_rng(0).uniform(-0.001, 0.001, (100, 3)) * [1, 1, 0]
    io.write_data(square.replace(positions=square.positions + noise, masses=[1]), "square.data")
    assert abs(HexOrder(voronoi=True, degree=4)(io.read_snapshot("square.data")).values).mean() < 0.5
    cli("hexorder", "square.data", "--voronoi", "--weighted", "--degree", "4", "-o", "q4.npz")
    with np.load("q4.npz") as saved:
        assert abs(saved["values"]).min() > 0.99
    with pytest.raises(InputError, match="needs voronoi"):
        HexOrder(1.5, weighted=True)


def test_the_weights_of_a_rectangular_cell():
    """Neighbours along x share edges of length 2, and those along y, of the same type, edges of length 1."""
    x, y = np.mgrid[:4, :4].reshape(2, -1)
    positions = np.column_stack([x + 0.5, 2 * y + 1, 0 * x])
    atoms = Snapshot(box=Box((0, 0, -1), (4, 8, 1), dimension=2), positions=positions, types=1 + x % 2)
    style = HexOrder(types=["*", 1], degree=2, voronoi=True, weighted=True)
    assert_close(style(atoms).values[:, 0], (4 - 2) / 6)
    assert_close(style(atoms).values[:, 1], np.where(x % 2, 1, -1))
    ribbon = style(atoms.replace(box=Box((0, 0, -1), (4, 8, 1), periodic=(True, False, True), dimension=2)))
    inside = (y > 0) & (y < 3)
    assert_close(ribbon.values[:, 0], inside / 3)
    assert ribbon.counts[:, 0].tolist() == (4 * inside).tolist()


def test_the_global_order_and_its_correlation():
    atoms = sheet(noise=0.2)
    result = HexOrder(1.5)(atoms)
    q = result.values[:, 0]
    assert result.mean[0] == pytest.approx(q.mean())
    i, j = np.triu_indices(len(atoms), 1)
    r = np.linalg.norm(atoms.box.minimum_image(atoms.positions[i] - atoms.positions[j]), axis=1)
    pairs, sums = (np.histogram(r, 6, (0, 6), weights=w)[0] for w in (None, (q[i] * q[j].conj()).real))
    g6 = result.correlation(6.0, 6)
    assert (g6.pairs.tolist(), g6.r[0]) == (pairs.tolist(), 0.5)
    assert_close(g6.g6, sums / pairs)


def test_special_bonds(sim):
    atoms = sheet(noise=0.01)
    near = np.argsort(np.linalg.norm(atoms.positions - atoms.positions[0], axis=1))[1]
    atoms = atoms.replace(bonds=[[1, atoms.ids[0], atoms.ids[near]]])
    sim.load(atoms)
    sim.command("bond_style zero\nbond_coeff *")
    counts = [sim.evaluate(HexOrder(1.5)), sim.evaluate(HexOrder(1.5, bonded=True)), HexOrder(1.5)(atoms)]
    sim.command("special_bonds lj 0.5 0 0")
    assert [result.counts[0, 0] for result in [*counts, sim.evaluate(HexOrder(1.5))]] == [5, 6, 5, 6]


@given(st.floats(0.01, 99), st.sampled_from([None, 5]), st.sampled_from([["*"], [1, "2*4", "Ni"]]), st.booleans())
def test_commands_parse_back(cutoff, nnn, types, bonded):
    for style in (HexOrder(cutoff, types, nnn, 4, bonded, id="q", group="g"), HexOrder(nnn=nnn)):
        assert HexOrder.parse(style.commands()) == style


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cutoff": 0}, "positive"),
        ({"cutoff": np.nan}, "finite"),
        ({"types": [4]}, "1 to 3"),
        ({"types": ["3*2"]}, "range"),
        ({"nnn": 0}, "at least 1"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InputError, match=message):
        HexOrder(**settings)(sheet())


def test_kernels_share_the_cores_under_mpi():
    done = mpiexec("from lammps_ext.fast.threads import thread_count\nprint(thread_count(), end=' ')")
    assert done.stdout.split() == [str(max(usable_cores() // 2, 1))] * 2


class TestInARun:
    @pytest.fixture(autouse=True)
    def _data(self, _in_scratch_folder):
        io.write_data(sheet(), "data")

    @pytest.mark.parametrize("ranks", [1, 2])
    def test_dump_reduce_and_averages(self, ranks):
        script = f"""{SETUP}
            compute 1 all hexorder/atom 6.0 1 2
            dump all all custom 1 all.dump id type x y z
            dump q all custom 7 q.dump id type x y c_1[*]
            compute mean all reduce ave c_1[1]
            variable twice equal 2*c_mean
            fix time all ave/time 2 3 10 v_twice file time.txt format " %.17g"
            fix atom all ave/atom 5 2 20 c_1[4]
            run 20
            write_dump all custom atom.dump id x y f_atom modify format float %.17g
            displace_atoms all random 0.1 0.1 0 1
            write_dump all custom moved.dump id type x y c_1[*] modify format float %.17g
            write_data after.data
        """.replace(
            "compute mean", "dump_modify all format float %.17g\ndump_modify q format float %.17g\ncompute mean"
        )
        done = cli("run", write("in", script), "-n", ranks)
        assert done.returncode == 0, done.stderr
        style = HexOrder(6.0, [1, 2])
        truth = {atoms.step: style.reference(atoms).values for atoms in io.read_frames("all.dump")}
        frames = [*io.read_frames("q.dump"), io.read_snapshot("moved.dump")]
        assert [atoms.step for atoms in frames] == [0, 7, 14, 20]
        for atoms in frames:
            assert_close(np.column_stack(list(atoms.columns.values())).view(complex), style.reference(atoms).values)
        expected = [2 * np.mean([truth[step - back][:, 0].real for back in (0, 2, 4)]) for step in (10, 20)]
        assert_close(np.loadtxt("time.txt")[:, 1], expected)
        assert_close(io.read_snapshot("atom.dump").columns["f_atom"], (truth[15] + truth[20])[:, 1].imag / 2)
        assert "lammps_ext" not in Path("after.data").read_text()

    @pytest.mark.parametrize(
        ("readers", "calls"),
        [
            ("", 1),
            ("dump d all custom 50 d id c_q[1]", 3),
            ("compute m all reduce max c_q[2]\nthermo_style custom step c_m\nthermo 25", 5),
            ("compute m all reduce max c_q[2]\nfix a all ave/time 2 3 50 c_m", 7),
            ("compute m all reduce max c_q[2]\nvariable m equal c_m\nfix p all print 20 '$m' screen no", 6),
            ("variable f atom 0*c_q[1]\nfix push all addforce v_f 0 0", 101),
        ],
    )
    def test_only_steps_that_read_it_compute_it(self, sim1, readers, calls):
        sim1.command(f"{SETUP}compute q all hexorder/atom 1.5\n{readers}\nrun 100")
        assert sim1.session.engine.call(callbacks.calls, "lammps_ext_q") == calls
        assert_close(sim1.compute("q").values.view(complex), HexOrder(1.5)(sim1.snapshot()).values)

    def test_it_leaves_the_trajectory_alone(self, sim):
        ends = []
        for extra in ("", "compute q all hexorder/atom 1.5\ndump d all custom 5 d id c_q[1]"):
            sim.reset()
            sim.command(f"{SETUP}{extra}\nfix heat all langevin 1 1 1 1\nrun 10")
            if extra:
                sim.evaluate(HexOrder(2.0))
            sim.command("uncompute q\nundump d" * bool(extra) + "\nrun 10")
            ends.append(sim.snapshot().positions)
        np.testing.assert_array_equal(*ends)

    def test_check_covers_both_forms(self):
        text = (
            SETUP + "compute 1 all hexorder/atom 6.0 1 2\n"
            "compute 2 all hexorder/atom nnn 5 degree 3\nrun 9\nminimize 0 0 5 9"
        )
        report = check_script(write("in", text), [1, 2])
        assert [check.status for check in report.checks if check.style == "hexorder/atom"] == ["agrees"] * 12

    @pytest.mark.parametrize("words", ["1.5 1 2", "nnn 6"])
    def test_a_planted_error_is_caught(self, sim1, monkeypatch, words):
        sim1.command(f"{SETUP}compute q all hexorder/atom {words}")
        monkeypatch.setattr(
            "lammps_ext.reference.hexorder._phases", lambda d, n: np.exp(1j * n * np.arctan2(d[:, 1], d[:, 0] + 1e-8))
        )
        assert ("hexorder/atom", "values") in differing(sim1.check())

    @pytest.mark.parametrize(("words", "cutoff"), [("nnn NULL", 2.5), ("nnn NULL cutoff 1.4", 1.4)])
    def test_nnn_null(self, sim, words, cutoff):
        text = f"{SETUP}compute q all hexorder/atom {words}\nrun 3"
        assert "divides by zero" in check_script(write("in", text)).having("differs")[0].reason
        sim.command(text)
        assert_close(sim.compute("q").values.view(complex), HexOrder(cutoff)(sim.snapshot()).values)

    @pytest.mark.parametrize(("lattice", "nnn"), [("sq 1.0", 6), ("hex 1.0", 4), ("hex 1.0", 8)])
    def test_ties_are_no_false_alarm(self, sim, lattice, nnn):
        sim.command(
            f"dimension 2\nlattice {lattice}\nregion b block 0 6 0 6 -0.1 0.1\ncreate_box 1 b\ncreate_atoms 1 box"
        )
        sim.command(f"mass 1 1\npair_style zero 2.4\npair_coeff * *\ncompute q all hexorder/atom nnn {nnn} degree 5")
        assert_all_agree(sim.check())

    def test_neighbours_that_share_x_and_y(self, sim1):
        sim1.load(crystals.sc(1.0).build(4, masses=[1]))
        sim1.command("pair_style zero 1.2\npair_coeff * *\ncompute q all hexorder/atom nnn 6 degree 4")
        assert "same x and y" in sim1.check().having("differs")[0].reason
        assert_close(sim1.evaluate(HexOrder(1.2, degree=4)).values, 1)
        assert np.isfinite(sim1.evaluate(HexOrder(nnn=6)).values).all()

    @pytest.mark.parametrize(
        ("text", "message"),
        [("-1.0", "line 7: .*positive"), ("2.0 4", "1 to 3"), ("2.0\nrun_style respa 2 2\nrun 1", "respa")],
    )
    def test_bad_commands(self, sim1, text, message):
        with pytest.raises(InputError, match=message):
            sim1.command(f"{SETUP}compute q all hexorder/atom {text}")


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:MPI was initialized in ase.parallel")
def test_the_program_and_its_formats():
    import ase.io

    from lammps_ext.io.dump import format_frame

    frames = [sheet(seed=step).replace(step=step) for step in (1, 2)]
    write("two.dump", "".join(map(format_frame, frames)))
    first, last = (HexOrder(1.6, ["1", "2*3"])(atoms).values for atoms in frames)
    for name in ("q.npz", "q.csv", "q.dump", "q.png"):
        done = cli("hexorder", "two.dump", "--cutoff", 1.6, "--types", 1, "2*3", "-o", name)
        assert (done.returncode, done.stderr) == (0, "")
    with np.load("q.npz") as saved:
        assert_close([saved["values_0"], saved["values"]], [first, last])
        assert (saved["ids"].tolist(), saved["steps"].tolist()) == (frames[1].ids.tolist(), [1, 2])
    assert_close(np.genfromtxt("q.csv", delimiter=",", names=True)["q6_im_2"], np.concatenate([first, last])[:, 1].imag)
    assert_close(io.read_snapshot("q.dump", 0).columns["q6_abs_1"], abs(first[:, 0]))
    assert len(ase.io.read("q.dump", ":", format="lammps-dump-text", parallel=False)) == 2
    assert Path("q.png").read_bytes().startswith(b"\x89PNG")
    write("cut.dump", Path("two.dump").read_text()[:-300])
    done = cli("hexorder", "cut.dump", "-o", "cut.csv")
    assert (done.returncode, "truncated" in done.stderr, [name for name in os.listdir() if "cut.csv" in name]) == (
        2,
        True,
        [],
    )


@pytest.mark.parametrize(
    "commands",
    [
        "variable s equal step\nfix h all halt 1 v_s >= 37 error continue\nrun 100",
        "write_data x.data\nrun 5\nwrite_restart x.restart\nrun 5",
        "run 5\nwrite_restart x.restart",
        "run 5\nreplicate 2 1 1\nrun 5",
        'run 10 every 5 "write_data x.data"\nclear\n'
        + SETUP.replace("read_data data", "read_data x.data nocoeff")
        + "{}",
        "run 5\nwrite_restart x.restart\nclear\nread_restart x.restart\n{}run 5",
    ],
    ids=["halt", "files", "restart", "replicate", "every", "read back"],
)
def test_values_are_current_however_a_run_ends(sim2, commands):
    io.write_data(sheet(), "data")
    computes = "compute q all hexorder/atom 1.5 1 2\ncompute m all reduce ave c_q[1]\nthermo_style custom step c_m\n"
    sim2.command(SETUP + computes + commands.replace("{}", computes))
    assert sim2.compute("m") == pytest.approx(HexOrder(1.5, [1, 2]).reference(sim2.snapshot()).values[:, 0].real.mean())
