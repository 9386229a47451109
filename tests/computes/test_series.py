"""The computes of motion on snapshots and trajectories."""

import numpy as np
import pytest

from lammps_ext import Box, InputError, Snapshot, compute, io, plot

BOX = Box([0, 0, 0], [10, 10, 10])
PAIR = Snapshot(BOX, [[1, 1, 1], [5, 1, 1]], [1, 2], [3, 8], masses=[1, 3], charges=[2, 0], velocities=[[1, 2, 0]] * 2)
LIQUID = """
lattice fcc 0.6
region box prism 0 3 0 3 0 3 1 0 0
create_box 1 box
create_atoms 1 box
mass 1 1.0
velocity all create 3.0 5
pair_style lj/cut 1.5
pair_coeff * * 1.0 1.0
fix move all nve
compute m all msd com yes
compute v all vacf
thermo_style custom step c_m[4] c_v[4]
thermo 10
"""


def diffusing(dimension=3):
    """One atom with x² = 2 t + 1 and y² = 6 t after its first step, in steps of 0.5."""
    box = Box(BOX.lo, BOX.hi, dimension=dimension)
    return [Snapshot(box, np.sqrt([[n + (n > 0), 3 * n, 0]]), step=100 + n, units="metal") for n in range(9)]


def test_values_known_by_hand():
    later = PAIR.replace(images=[[1, 0, 0], [0, 0, 0]], velocities=[[3, 0, 0], [0, -1, 5]])
    assert compute.Msd()(later, origin=PAIR).components.tolist() == [50, 0, 0]
    assert compute.Msd(com=True)(later, origin=PAIR).total == (7.5**2 + 2.5**2) / 2
    assert compute.Vacf()(later, origin=PAIR).components.tolist() == [1.5, -1, 0]
    assert compute.DisplaceAtom()(later, origin=PAIR).lengths.tolist() == [10, 0]
    assert compute.Gyration()(PAIR).tensor.tolist() == [3, 0, 0, 0, 0, 0]
    assert compute.Dipole()(PAIR).vector.tolist() == [-6, 0, 0]
    assert compute.Dipole("geometry")(PAIR).magnitude == 4


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_diffusion_coefficient_is_the_slope_over_twice_the_dimension(dimension):
    fit = compute.Msd().series(iter(diffusing(dimension)), timestep=0.5).diffusion(1, 4)
    assert (fit.coefficient, fit.intercept, fit.frames) == pytest.approx((4 / dimension, 1, 7))
    assert fit.by_axis == pytest.approx([1, 3, 0][:dimension])


def test_series_of_dumps_are_those_of_lammps(sim1, tmp_path):
    dumps = {
        "flags": "id x y z ix iy iz vx vy vz",
        "unwrapped": "id xu yu zu",
        "wrapped": "id x y z",
        "no_id": "xu yu zu",
    }
    sim1.command(LIQUID)
    for name, columns in dumps.items():
        sim1.command(f"dump {name} all custom 10 {tmp_path / name} {columns}\ndump_modify {name} format float %.17g")
    thermo, style = sim1.run(250), compute.Msd(com=True)
    for name in ("flags", "unwrapped", "wrapped"):
        series = style.series(tmp_path / name, 0.005, masses=[1], unwrap=True)
        assert series.total == pytest.approx(thermo["c_m[4]"], abs=1e-11)
        assert (series.longest_move is None) == (name != "wrapped")
    assert series.times == pytest.approx(0.005 * thermo["Step"])
    assert compute.Vacf().series(tmp_path / "flags", 0.005).total == pytest.approx(thermo["c_v[4]"], abs=1e-11)
    wrapped = list(io.read_frames(tmp_path / "wrapped"))
    for refused, message in [
        (lambda: compute.Msd().series(wrapped, 0.005), "no image flags"),
        (lambda: compute.Msd().series(wrapped[::25], 0.005, unwrap=True), "too far apart"),
        (lambda: compute.Msd().series(tmp_path / "no_id", 0.005), "column id"),
        (lambda: style.series(tmp_path / "flags", 0.005), "needs masses"),
        (lambda: compute.Vacf().series(wrapped, 0.005), "no velocities"),
        (lambda: compute.Gyration()(wrapped[-1].replace(masses=[1])), "no image flags"),
    ]:
        with pytest.raises(InputError, match=message):
            refused()


def test_a_group_is_followed_by_its_ids_and_a_repeated_frame_counts_once():
    later = Snapshot(BOX, [[0, 0, 0], [5, 3, 1]], ids=[9, 8], step=4)
    assert compute.Msd().series([PAIR, PAIR, later], 1, [False, True]).total.tolist() == [0, 4]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compute.Msd().series([], 1), "no frames"),
        (lambda: compute.Msd().series(PAIR, 1), "expected snapshots"),
        (lambda: compute.Msd().series([PAIR], 0), "timestep must be positive"),
        (lambda: compute.Msd().series(diffusing()[::-1], 1), "step 107 follows step 108"),
        (lambda: compute.Msd().series(diffusing(), 1, units="real"), "in metal units"),
        (lambda: compute.Msd().series([PAIR, PAIR.select([0]).replace(step=1)], 1), "atom 8 .* missing"),
        (lambda: compute.Msd().series(diffusing(), 1).diffusion(1, 2), "needs 3 frames"),
        (lambda: compute.Msd().series(diffusing(), 1).diffusion(1, 20), "frames end at 8"),
        (lambda: compute.Msd()(PAIR), "origin"),
        (lambda: compute.Dipole("charge"), "'mass' or 'geometry'"),
        (lambda: compute.Dipole()(diffusing()[0]), "neither charges nor dipoles"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_plot_has_units_and_the_fitted_line():
    (axes,) = plot.msd(compute.Msd().series(diffusing(2), 0.5), fit=(1, 4)).axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Time (ps)", "Mean square displacement (Å²)")
    assert "D = 2 Å²/ps" in axes.lines[-1].get_label()
    assert axes.lines[-1].get_ydata() == pytest.approx(axes.lines[0].get_ydata()[2:])
