"""fix.PythonForce."""

import sys
import threading
import traceback

import numpy as np
import pytest
from support import MELT, mpiexec

from lammps_ext import fix
from lammps_ext.errors import Error, InputError, LammpsError, LammpsWarning

SYSTEM = MELT + "thermo_style custom step temp pe etotal press pxy\nthermo_modify norm no\n"


def trap(k=0.2, error=1.0):
    def function(atoms):
        offsets = atoms.unwrapped - 2
        forces = -k * offsets
        virial = (offsets.T @ forces)[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
        return error * forces, k / 2 * (offsets**2).sum(axis=1), virial

    return function


def rows(report, name="python"):
    return {row.quantity: row.status for row in report.checks if row.name == name}


def test_it_moves_a_group_as_addforce_does(sim):
    def pushed(add):
        sim.command(SYSTEM + "group gone id 1\ngroup some id 5:60\ngroup gone delete")
        add()
        return sim.run(30), sim.snapshot()

    ours, atoms = pushed(lambda: sim.add(fix.PythonForce(trap(), group="some")))
    sim.reset()
    lines = [f"variable f{axis} atom -0.2*(c_u[{k}]-2)" for k, axis in enumerate("xyz", 1)]
    lines = ["compute u all property/atom xu yu zu", *lines, "variable e atom (v_fx^2+v_fy^2+v_fz^2)/0.4"]
    lines += ["fix push some addforce v_fx v_fy v_fz energy v_e", "fix_modify push energy yes"]
    theirs, expected = pushed(lambda: sim.command("\n".join(lines)))
    assert atoms.positions == pytest.approx(expected.positions, abs=1e-10)
    assert ours["PotEng"] == pytest.approx(theirs["PotEng"], rel=1e-11)
    offsets = (atoms.positions + atoms.images @ atoms.box.vectors - 2)[4:60]
    virial = -0.2 * offsets.T @ offsets / atoms.box.volume
    assert ours["Press"][-1] - theirs["Press"][-1] == pytest.approx(np.trace(virial) / 3)
    assert ours["Pxy"][-1] - theirs["Pxy"][-1] == pytest.approx(virial[0, 1])


def test_what_the_function_sees(sim1):
    seen = []

    def look(atoms):
        seen.append((atoms, atoms.velocities, atoms.charges))
        return np.zeros((len(atoms), 3)), atoms.ids * 1.0

    sim1.command("atom_style charge" + SYSTEM + "set atom 3 charge 0.5\ncompute e all pe/atom fix")
    sim1.add(fix.PythonForce(look))
    sim1.run(0)
    (atoms, velocities, charges), now = seen[0], sim1.snapshot()
    order = np.argsort(atoms.ids)
    assert np.array_equal(atoms.positions[order], now.positions)
    assert np.array_equal(velocities[order], now.velocities)
    assert (charges[order][2], atoms.step, set(atoms.types)) == (0.5, 0, {1})
    assert np.array_equal(sim1.compute("e").values, now.ids)
    with pytest.raises(InputError, match="step 0 is over"):
        _ = atoms.unwrapped


def test_a_minimization_finds_the_bottom_of_the_trap(sim):
    sim.command(SYSTEM + "pair_coeff 1 1 0 1\ngroup one id 1")  # a rank has none of the group
    sim.add(fix.PythonForce(trap(), group="one"))
    sim.minimize()
    assert sim.snapshot().positions[0] == pytest.approx([2, 2, 2])
    assert not sim.check().having("differs")


def test_a_minimization_without_an_energy_and_a_replaced_force_are_warned_of(sim1):
    sim1.command(SYSTEM)
    sim1.add(fix.PythonForce(trap()))
    with pytest.warns(LammpsWarning, match="replaces the last"):
        sim1.add(fix.PythonForce(lambda atoms: -atoms.positions))
    with pytest.warns(LammpsWarning, match="gives no energy"):
        sim1.minimize(maxiter=1, maxeval=1)


@pytest.mark.parametrize("step", [0, 3])
def test_an_exception_on_one_rank_comes_back(sim, step):
    def fragile(atoms):
        if atoms.step == step and 1 in atoms.ids:
            raise KeyError("no such thing")
        return np.zeros((len(atoms), 3))

    sim.command(SYSTEM)
    sim.add(fix.PythonForce(fragile))
    with pytest.raises(KeyError) as caught:
        sim.run(10**8)
    text = "".join(traceback.format_exception(caught.value))
    assert "in fragile" in text
    assert "workarounds" not in text
    assert f"on step {step}" in text
    assert sim.step == step
    sim.command("unfix python")
    sim.run(2)
    assert sim.step == step + 2


def test_bad_results_are_refused(sim):
    sim.command(SYSTEM)
    for function, message in [
        (lambda atoms: atoms.positions[:, 0], "forces of shape"),
        (lambda atoms: None, "not None"),
        (lambda atoms: np.where(atoms.ids[:, None] == 7, np.nan, atoms.positions), "NaN .* of atom 7"),
        (lambda atoms: (atoms.positions, np.inf), "infinity in the energy"),
        (lambda atoms: (atoms.positions, 0.0, np.eye(3)), "virial of shape"),
        (lambda atoms: atoms.charges, "no charges"),
        (lambda atoms: sys.exit(), "SystemExit"),
    ]:
        sim.add(fix.PythonForce(function, id="bad"))
        with pytest.raises(Error, match=message):
            sim.minimize()


def test_bad_set_ups_are_refused(sim2):
    with pytest.raises(InputError, match="needs a function"):
        fix.PythonForce(3)
    sim2.command(SYSTEM)
    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent"):
        sim2.add(fix.PythonForce(lambda atoms: lock))
    sim2.add(fix.PythonForce(trap()))
    sim2.command("run_style respa 2 2")
    with pytest.raises(InputError, match="respa"):
        sim2.run(1)


def test_check_agrees_and_catches_a_planted_mismatch(sim):
    sim.command(SYSTEM)
    sim.add(fix.PythonForce(trap()), fix.AddForce(0.1, 0, 0))
    sim.run(5)
    report = sim.check()
    assert not report.having("differs"), str(report)
    assert rows(report) == {"derivative": "agrees", "virial": "unchecked"}
    assert {row.status for row in report.checks if row.kind == "total" or row.style in ("nve", "addforce")} == {
        "agrees"
    }
    sim.add(fix.PythonForce(trap(error=1.0001), id="wrong"))
    assert [row.name for row in sim.check().having("differs")] == ["wrong"]


def single(atoms):
    positions = atoms.positions.astype(np.float32)
    return -positions, (positions**2).sum() / 2


@pytest.mark.parametrize(
    ("function", "status"),
    [
        (lambda atoms: -atoms.positions, "unchecked"),
        (lambda atoms: (-np.sign(atoms.positions), np.abs(atoms.positions).sum()), "agrees"),
        (lambda atoms: (0 * atoms.positions, 0.0), "unchecked"),
        (lambda atoms: (0 * atoms.positions, atoms.positions.sum()), "differs"),
        (lambda atoms: (-atoms.positions, 0.0), "differs"),
        (lambda atoms: (-atoms.positions * (atoms.ids != 9)[:, None], (atoms.positions**2).sum() / 2), "differs"),
        (single, "unchecked"),
    ],
)
def test_verdicts(sim1, function, status):
    sim1.command(SYSTEM + "unfix move")
    sim1.add(fix.PythonForce(function))
    report = sim1.check()
    assert list(rows(report).values()) == [status]
    assert all(row.name == "python" for row in report.having("differs")), str(report)


def test_checking_leaves_a_random_force_alone(sim1):
    def positions(checked):
        rng = np.random.default_rng(1)
        sim1.reset()
        sim1.command(SYSTEM)
        sim1.add(fix.PythonForce(lambda atoms: (rng.normal(size=(len(atoms), 3)), 0.0)))
        sim1.run(2)
        if checked:
            report = sim1.check()
            assert rows(report) == {"all": "unchecked"}
            assert not report.having("differs"), str(report)
        sim1.run(2)
        return sim1.snapshot().positions

    assert np.array_equal(positions(checked=True), positions(checked=False))


def test_it_is_not_dropped_in_silence(sim1):
    sim1.command(SYSTEM)
    sim1.add(fix.PythonForce(trap()))
    sim1.run(2)
    with pytest.warns(LammpsWarning, match="cannot hold the function"):
        script = sim1.script()
    with pytest.warns(LammpsWarning, match="is not saved"):
        sim1.save("state")
    expected = sim1.run(3)["PotEng"][-1]
    sim1.reset()
    with pytest.raises(LammpsError, match="callback function not set"):
        sim1.command(script)
    sim1.reset()
    with pytest.warns(LammpsWarning, match="was not saved"):
        sim1.resume("state")
    with pytest.raises(InputError, match="without its function"):
        sim1.run(3)
    sim1.add(fix.PythonForce(trap()))
    assert sim1.run(3)["PotEng"][-1] == pytest.approx(expected, rel=1e-12)


@pytest.mark.sweep
def test_under_mpiexec():
    done = mpiexec(f"""
from mpi4py import MPI
from lammps_ext import Simulation, fix
with Simulation(comm=MPI.COMM_WORLD) as sim:
    sim.command({SYSTEM!r})
    sim.add(fix.PythonForce(lambda atoms: (-atoms.unwrapped, (atoms.unwrapped**2).sum() / 2), id="trap"))
    sim.run(5)
    report = sim.check(thorough=True)
    assert not report.having("differs"), str(report)
    assert [row.status for row in report.checks if row.name == "trap"] == ["agrees"]
    sim.add(fix.PythonForce(lambda atoms: atoms.positions * (1 / (1 - MPI.COMM_WORLD.rank))))
    try:
        sim.run(10**8)
    except ZeroDivisionError as error:
        print("caught", error.__notes__[0])
""")
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("on rank 1") == 2


def test_it_acts_in_frames_and_fails_there(sim):
    def start(function):
        sim.reset()
        sim.command(SYSTEM)
        sim.add(fix.PythonForce(function))

    start(trap())
    sim.run(4)
    expected = sim.snapshot().positions
    start(trap())
    assert list(sim.frames(4, every=2))[-1].positions == pytest.approx(expected, abs=1e-12)
    start(lambda atoms: atoms.positions * (1 / (3 - atoms.step)))
    with pytest.raises(ZeroDivisionError):
        list(sim.frames(100, every=2))
    assert sim.step == 3
