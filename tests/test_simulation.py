from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import BOXES, MELT, lmp, mpiexec, scattered, three_body, write

from lammps_ext import InputError, LammpsError, Simulation
from lammps_ext.io.log import parse_log


def test_thermo_has_all_rows_and_digits(sim):
    sim.command(MELT + "thermo_modify norm no format float %.3f\nthermo 4\nvariable e equal pe")
    thermo = sim.run(10)
    assert thermo["Step"].tolist() == [0, 4, 8, 10]
    assert thermo["PotEng"][-1] == sim.variable("e") < -500
    sim.command("run 0")
    assert f"{thermo['PotEng'][-1]:.3f} " in sim.output


def test_minimize(sim):
    sim.command(MELT + "displace_atoms all random 0.05 0.05 0.05 1")
    assert sim.minimize()["PotEng"][-1] == pytest.approx(-6.7733680532, rel=1e-9)


@pytest.mark.parametrize("newton", ["on", "off"])
@pytest.mark.parametrize("box", ["triclinic", "slab"])
def test_a_snapshot_loads_and_comes_back(sim, box, newton):
    atoms = scattered(BOXES[box], step=7, labels={"atom": {1: "A", 2: "B", 3: "C"}})
    rng, n, ids = np.random.default_rng(0), len(atoms), atoms.ids
    atoms = atoms.replace(
        velocities=rng.normal(size=(n, 3)),
        charges=rng.normal(size=n),
        molecules=ids // 7,
        images=rng.integers(-400, 400, (n, 3)) * atoms.box.periodic,
        bonds=[[2, ids[0], ids[5]], [1, ids[1], ids[2]]],
        angles=[[1, *ids[:3]]],
        dihedrals=[[3, *ids[:4]]],
        impropers=[[1, *ids[4:8]]],
    )
    sim.command(f"newton {newton}")
    sim.load(atoms)
    back = sim.snapshot()
    assert (back.box, back.step, back.labels, back.forces) == (atoms.box, 7, atoms.labels, None)
    np.testing.assert_allclose(back.positions, atoms.positions, rtol=0, atol=1e-13)
    for name in "ids types images velocities charges molecules masses bonds angles dihedrals impropers".split():  # noqa: SIM905
        np.testing.assert_array_equal(getattr(back, name), getattr(atoms, name), err_msg=name)


def test_a_rank_without_atoms(sim):
    atoms = scattered(BOXES["cubic"])
    atoms = atoms.select(np.all(atoms.positions < 4.4, axis=1))
    sim.load(atoms)
    sim.add(three_body())
    sim.command("compute e all pe/atom\nvariable twice atom 2*id")
    expected = three_body().reference(atoms)
    np.testing.assert_allclose(sim.compute("e").values, expected.energies, atol=1e-12)
    np.testing.assert_allclose(sim.snapshot().forces, expected.forces, atol=1e-12)
    np.testing.assert_array_equal(sim.variable("twice"), 2 * atoms.ids)


def test_values_of_every_shape(sim):
    sim.command(MELT)
    sim.command("""
        compute t all temp
        compute g all rdf 10
        compute s all stress/atom NULL
        compute d all pair/local dist
        fix hold all spring/self 1.0
        fix push all addforce 0 0 0
        variable name string hello
        variable v vector [1,2,3]
        variable warmth equal v_inner
        variable inner equal c_t
    """)
    assert [sim.variable("warmth"), sim.compute("t")] == pytest.approx([1.44, 1.44])
    assert (sim.compute("t", "vector").shape, sim.compute("g").shape) == ((6,), (10, 3))
    assert (sim.compute("s").values.shape, sim.compute("d").shape) == ((108, 6), (108 * 27,))
    assert (sim.fix("hold"), sim.fix("push", "vector").shape) == (0, (3,))
    assert (sim.variable("name"), sim.variable("v").tolist()) == ("hello", [1, 2, 3])
    sim.command("velocity all scale 2.0")
    assert sim.compute("t") == pytest.approx(2.0)
    sim.run(3)
    assert np.abs(sim.compute("s").values).max() > 0
    with pytest.raises(InputError, match="no array values"):
        sim.compute("t", "array")


def test_per_atom_arrays_have_their_own_shape(sim):
    atoms = scattered(BOXES["cubic"])
    first, second = atoms.ids[:2]
    sim.load(atoms.replace(bonds=[[1, first, second]]), atom_style="bond")
    sim.command("fix own all property/atom d2_four 4 i2_two 2\nset group all d2_four[3] 1.5 i2_two[2] 7")
    np.testing.assert_array_equal(sim.per_atom("x").values, sim.snapshot().positions)
    assert sim.per_atom("d2_four").values.tolist() == [[0, 0, 1.5, 0]] * len(atoms)
    assert sim.per_atom("i2_two").values.tolist() == [[0, 7]] * len(atoms)
    assert sim.per_atom("nspecial").values[:3].tolist() == [[1, 1, 1], [1, 1, 1], [0, 0, 0]]
    assert (sim.per_atom("special").values[1, 0], sim.per_atom("bond_atom").values[0, 0]) == (first, second)
    for name, cause in [("q", "atom_style bond"), ("omega", "atom_style bond"), ("mass", "each type"), ("d_no", "no")]:
        with pytest.raises(InputError, match=cause):
            sim.per_atom(name)


def test_text_of_another_code_page_keeps_its_error(sim):
    Path("data").write_bytes("\n\n0 atoms\n1 atom types\n0 1 xlo xhi\n\nMässes\n\n1 1\n".encode("cp1252"))
    with pytest.raises(LammpsError, match=r"Unknown identifier in data file: M.sses"):
        sim.command("read_data data")
    Path("names").write_bytes("Zoë\n".encode("cp1252"))
    sim.command("variable name file names")
    for read in (lambda: sim.variable("name"), lambda: sim.command("print ${name}")):
        with pytest.raises(LammpsError, match=r"not UTF-8: .*Zo"):
            read()


def test_threads_share_no_library_object():
    def library():
        with Simulation() as sim:
            return sim.session.engine.instance.lmp.lib

    with ThreadPoolExecutor(1) as thread:
        assert library() is library() is not thread.submit(library).result()


def test_an_error_on_all_ranks_leaves_the_simulation_usable(sim):
    with pytest.raises(LammpsError, match=r"(?s)line 2: ERROR: Unknown command.*in: nonsense 1"):
        sim.command("units lj\nnonsense 1")
    with pytest.raises(InputError, match="no simulation box"):
        sim.snapshot()
    sim.command(MELT)
    assert len(sim.snapshot()) == 108


def test_the_equivalent_script_runs_under_lmp(sim):
    sim.load(scattered(BOXES["triclinic"]))
    sim.add(three_body())
    sim.command("fix move all nve\nvariable i loop 2\nlabel top\nrun $i\nnext i\njump SELF top")
    last = sim.run(10).last
    runs = parse_log(lmp("-in", write("in.same", sim.script())))
    assert runs[-1].last == pytest.approx(last, rel=1e-7)
    assert last["Step"] == 13


def test_workers_follow_the_working_directory(sim2, monkeypatch):
    monkeypatch.chdir(write("deeper/part", "variable found index yes").parent)
    sim2.command("include part\nprint here file out")
    assert (sim2.variable("found"), Path("out").read_text()) == ("yes", "here\n")


def test_on_a_communicator():
    done = mpiexec(f"""
from mpi4py import MPI
from lammps_ext import Simulation, pair
with Simulation(comm=MPI.COMM_WORLD) as sim:
    sim.command({MELT!r})
    sim.add(pair.Nb3bHarmonic.build(["A"], {{("A", "A", "A"): (0.1, 100.0)}}, {{("A", "A"): 1.4}}))
    results = MPI.COMM_WORLD.gather((sim.ranks, len(sim.snapshot()), sim.run(5).last["Step"], sim.check().ok))
    if results:
        print(results)
""")
    assert done.stdout.strip() == str([(2, 108, 5, True)] * 2), done.stderr


def test_the_callers_communicator_stays_the_callers():
    done = mpiexec(f"""
from mpi4py import MPI
from lammps_ext import InputError, Simulation
world = MPI.COMM_WORLD
with Simulation(comm=world) as sim:
    sim.command({MELT!r})
    sent = world.isend("mine", 1 - world.rank)
    sim.run(5)
    assert world.recv() == "mine"
    sent.wait()
    assert sim.session.engine.instance.lmp.get_mpi_comm().Get_errhandler() == MPI.ERRORS_ARE_FATAL
    assert world.Get_errhandler() == MPI.ERRORS_RETURN
try:
    Simulation(comm=world.Split(MPI.UNDEFINED))
except InputError as error:
    print(error)
""")
    assert done.stdout.count("not MPI.COMM_NULL") == 2, done.stderr


@pytest.mark.parametrize(
    "settings", [{"ranks": 0}, {"ranks": 1.5}, {"timeout": 1}, {"flags": ["-h"]}, {"flags": "-sf omp"}, {"comm": "all"}]
)
def test_bad_settings(settings):
    with pytest.raises(InputError):
        Simulation(**settings)


def test_values_follow_what_they_are_made_from(sim):
    sim.command(MELT + "variable k equal 1\nvariable a atom v_k*mass\ncompute r all reduce sum v_a")
    assert sim.compute("r") == 108
    sim.command("variable k equal 2")
    assert sim.compute("r") == 216
    sim.command("displace_atoms all random 0.1 0.1 0.1 1")
    assert np.abs(sim.per_atom("f").values).max() > 1


def test_a_running_sum_is_no_average(sim1):
    sim1.command(MELT + "variable one atom 1\nfix a all ave/atom 1 10 10 v_one\nvariable twice atom 2*f_a\nrun 10")
    assert sim1.variable("twice").values.tolist() == [2] * 108
    sim1.run(7)
    for read in (lambda: sim1.fix("a"), lambda: sim1.variable("twice")):
        with pytest.raises(InputError, match="only on multiples of step 10"):
            read()


def test_spheres_keep_their_spin_and_shapes_are_not_dropped(sim):
    sim.command("atom_style hybrid sphere ellipsoid" + MELT.replace("mass 1 1.0", "set group all omega 1 2 3 mass 2"))
    spheres = sim.snapshot()
    sim.command("set atom 1 shape 1 2 3")
    shaped = sim.snapshot()
    sim.reset()
    with pytest.raises(InputError, match="shapes of atom_style ellipsoid"):
        sim.load(shaped)
    with pytest.raises(InputError, match="no place for the snapshot's atom_masses"):
        sim.load(spheres.replace(masses=[1], diameters=None), "atomic")
    sim.load(spheres)
    assert sim.per_atom("omega").values.tolist() == [[1, 2, 3]] * 108


def test_a_run_after_an_error_in_a_thermo_row_does_not_hang(sim):
    sim.command(MELT + "variable bad equal 1/(step-2)\nthermo_style custom step v_bad\nthermo 1")
    with pytest.raises(LammpsError, match="Divide by 0"):
        sim.run(3)
    sim.command("variable bad equal 1")
    assert sim.run(1)["Step"].tolist() == [2, 3]
