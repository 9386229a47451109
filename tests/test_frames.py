"""`Simulation.frames` against one plain run."""

import numpy as np
import pytest
from support import MELT, mpiexec

from lammps_ext import InputError, LammpsError, LammpsWarning, Simulation, compute

BATH = "fix bath all langevin 0.5 2.0 0.5 4711\n"
READABLE = """
compute each all pe/atom
compute stress all stress/atom NULL
compute sum all reduce sum c_each
variable energy equal pe
variable total equal c_sum
variable target equal ramp(0,60)
variable shifted atom x+ramp(0,60)
"""
DIMERS = """
atom_style full
lattice sc 0.2
region box block 0 4 0 4 0 4
create_box 1 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 2
create_atoms 1 box
mass 1 1.0
pair_style lj/cut/coul/long 2.5
pair_coeff 1 1 1.0 1.0
kspace_style pppm 1e-3
bond_style harmonic
bond_coeff 1 100 1.71
create_bonds single/bond 1 1 2
create_bonds single/bond 1 3 4
set atom 1 charge 0.5
set atom 2 charge -0.5
velocity all create 1.0 1 loop geom
fix hold all shake 1e-8 50 0 b 1
"""
SYSTEMS = {
    "langevin": MELT + BATH,
    "npt": MELT + "unfix move\nfix move all npt temp 1 2 0.5 iso 1 3 2\n",
    "shake": DIMERS.replace("fix hold", f"fix move all nve\n{BATH}fix hold"),
    "deform": MELT + "change_box all triclinic\nfix pull all deform 1 x scale 1.1 xy final 0.4\n",
    "csvr": MELT + "fix bath all temp/csvr 1 2 0.2 5\nvariable f atom ramp(0,1)*y\nfix push all addforce v_f 0 0\n",
}


def after_one_run(sim, system, steps=60):
    sim.command(system)
    sim.run(steps)
    atoms = sim.snapshot()
    sim.reset()
    sim.command(system)
    return atoms


def same(one, other):
    return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in ("positions", "velocities"))


@pytest.mark.parametrize(
    "name", [name if name in ("langevin", "shake") else pytest.param(name, marks=pytest.mark.sweep) for name in SYSTEMS]
)
def test_frames_are_of_one_run_whatever_is_read(sim, name):
    expected = after_one_run(sim, SYSTEMS[name] + READABLE)
    steps = []
    for atoms in sim.frames(60, every=17):
        steps.append(atoms.step)
        sim.command("write_dump all atom frame.dump\nprint \"'it' is at $(v_target)\"")
        assert f"at {atoms.step}" in sim.output or f"at {atoms.step - 1}.99" in sim.output
        assert sim.compute("each").values.sum() == pytest.approx(sim.variable("energy") * len(atoms))
        assert sim.compute("stress").values.any()
        assert sim.variable("total") == pytest.approx(sim.compute("each").values.sum())
        assert sim.variable("target") == pytest.approx(atoms.step)
        assert sim.variable("shifted").values == pytest.approx(atoms.positions[:, 0] + atoms.step)
        assert np.array_equal(sim.per_atom("f").values, atoms.forces)
    assert steps == [17, 34, 51, 60]
    assert same(atoms, expected)


def test_separate_runs_would_differ(sim1):
    expected = after_one_run(sim1, MELT + BATH)
    for _ in range(2):
        sim1.run(30, "start", 0, "stop", 60)
    assert not same(sim1.snapshot(), expected)


def test_changes_take_effect_and_the_script_repeats_them(sim):
    sim.command(MELT + BATH)
    for atoms in sim.frames(40, every=10):
        if atoms.step == 10:
            sim.command("displace_atoms all move 7 0 0\ngroup few id 1:5\ndelete_atoms group few")
        elif atoms.step == 20:
            sim.command("unfix bath\nfix still all setforce 0 NULL NULL")
        elif atoms.step == 30:
            sim.run(5)
    assert (atoms.step, len(atoms)) == (45, 103)
    assert not atoms.forces[:, 0].any()
    script = sim.script()
    sim.reset()
    sim.command(script)
    assert same(sim.snapshot(), atoms)


def test_a_value_read_after_a_change_is_on_the_ramp(sim1):
    sim1.command(MELT + "variable push equal ramp(0,10)\ncompute net all reduce sum fx")
    for atoms in sim1.frames(10, every=4):
        sim1.command("fix push all addforce v_push 0 0")
        assert sim1.compute("net") == pytest.approx(atoms.step * len(atoms))


def test_set_inside_the_loop(sim):
    sim.command(MELT)
    for atoms in sim.frames(2, every=1):
        if atoms.step == 1:
            moved = np.add(atoms.positions, [2.3, 0, 0])
            sim.set(positions=moved, velocities=0 * moved)
            before = atoms
    shift = np.subtract(atoms.positions, moved)
    shift -= np.rint(shift / atoms.box.lengths) * atoms.box.lengths
    assert shift == pytest.approx(0.5 * 0.005**2 * before.forces, abs=1e-12)


def test_checking_and_saving_leave_the_run_unbroken(sim1):
    expected = after_one_run(sim1, MELT + BATH, 4)
    for _ in sim1.frames(4, every=2):
        assert not sim1.check().having("differs")
        sim1.save("paused.restart")
        sim1.evaluate(compute.HexOrder())
        sim1.stress(None), sim1.energy(), sim1.forces()
    assert same(sim1.snapshot(), expected)
    with pytest.warns(LammpsWarning, match="evaluated anew"):
        [sim1.evaluate(compute.HexOrder(), method="lammps") for _ in sim1.frames(2)]


def test_leaving_early(sim):
    sim.command(MELT + READABLE)
    for atoms in sim.frames(10**10, every=5):
        if atoms.step == 10:
            break
    assert sim.session.segment is None
    assert list(sim.run(5)["Step"]) == [10, 15]


@pytest.mark.parametrize(("limit", "error"), [(13, "soft"), (13, "continue"), (20, "soft"), (20, "continue")])
def test_fix_halt_ends_the_loop(limit, error):
    with Simulation(ignore="lammps-warning") as sim:
        sim.command(MELT + f"variable now equal step\nfix stop all halt 1 v_now == {limit} error {error}")
        assert [atoms.step for atoms in sim.frames(50, every=10)] == [10, limit]
        if error == "soft":
            with pytest.raises(LammpsError, match="skips the run"):
                next(sim.frames(1))


def test_bad_input(sim1):
    for steps, every in [(-1, 1), (10, 0), (10, 2.5)]:
        with pytest.raises(InputError, match=r"steps|every"):
            sim1.frames(steps, every)
    with pytest.raises(InputError, match="no simulation box"):
        next(sim1.frames(1))
    for spoil in (sim1.reset, lambda: sim1.command("clear"), lambda: sim1.command("reset_timestep 0")):
        sim1.command(MELT)
        with pytest.raises(InputError, match="inside a loop"):
            [spoil() for _ in sim1.frames(2)]
    assert list(sim1.frames(0)) == []


def test_what_cannot_be_as_in_one_run_is_told(sim1):
    sim1.command(MELT + "fix pull all deform 1 x scale 1.01\nrun 2")
    with pytest.warns(LammpsWarning, match="box may jump"):
        [sim1.command("timestep 0.004") for _ in sim1.frames(2)]
    sim1.command("unfix pull\nrun_style respa 2 2")
    with pytest.warns(LammpsWarning, match="respa"):
        assert len(list(sim1.frames(2))) == 2
    sim1.command("variable age equal elapsed")
    with pytest.warns(LammpsWarning, match="elaplong"):
        next(sim1.frames(2))


@pytest.mark.sweep
def test_under_mpiexec():
    done = mpiexec(f"""
from mpi4py import MPI
from lammps_ext import Simulation
with Simulation(comm=MPI.COMM_WORLD) as one, Simulation(comm=MPI.COMM_WORLD) as other:
    for sim in (one, other):
        sim.command({MELT + BATH + READABLE!r})
    one.run(60)
    for atoms in other.frames(60, every=17):
        other.compute("each"), other.variable("target")
    assert (atoms.velocities == one.snapshot().velocities).all()
""")
    assert done.returncode == 0, done.stderr
