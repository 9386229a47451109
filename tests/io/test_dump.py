import itertools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BOXES, savings, scattered, write

from lammps_ext import InputError, LammpsWarning, compute, crystals, io
from lammps_ext.io.dump import format_frame

DUMP = """ITEM: TIMESTEP
5
ITEM: NUMBER OF ATOMS
2
ITEM: BOX BOUNDS pp ff pp
-1 9
0 10
0 10
ITEM: ATOMS x element id y z type c_q[1]
-0.5 Ni 7 2 3 2 -nan
4 Al 3 5 6 1 0.25
"""


@pytest.mark.parametrize(
    "columns", ["id type x y z ix iy iz", "zs type ys xs id ix iy iz", "id xu yu zu type", "xsu ysu zsu id type"]
)
@pytest.mark.parametrize("box", ["shifted", "triclinic", "slab"])
def test_what_lammps_dumps(sim1, box, columns):
    atoms = scattered(BOXES[box], labels={"atom": {1: "A", 2: "B", 3: "C"}})
    atoms = atoms.replace(images=np.random.default_rng(0).integers(-2, 3, (len(atoms), 3)) * atoms.box.periodic)
    sim1.load(atoms)
    sim1.command(f"write_dump all custom d {columns} typelabel modify format float %.17g units yes time yes")
    back = io.read_snapshot("d")
    assert (back.box.periodic, back.units, back.labels) == (atoms.box.periodic, "real", atoms.labels)
    np.testing.assert_allclose(back.box.vectors, atoms.box.vectors, atol=1e-13)
    np.testing.assert_allclose(back.positions, atoms.positions, atol=1e-12)
    np.testing.assert_equal([back.ids, back.types, *back.images.T], [atoms.ids, atoms.types, *atoms.images.T])


def test_every_saving_reads_the_same():
    for _, content in [*savings(DUMP), ("blank lines", DUMP.replace("\n", "\n\n").encode())]:
        Path("d").write_bytes(content)
        atoms = io.read_snapshot("d")
        assert (atoms.step, atoms.ids.tolist(), atoms.box.periodic) == (5, [3, 7], (True, False, True))
        assert (atoms.positions.tolist(), atoms.columns["element"].tolist()) == (
            [[4, 5, 6], [-0.5, 2, 3]],
            ["Al", "Ni"],
        )


@given(st.integers(1, len(DUMP) - 6))
def test_a_frame_cut_anywhere_is_refused(length):
    with pytest.raises(InputError):
        list(io.read_frames(write("d", DUMP + DUMP[:length])))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n2\n", "\n3\n", "d:12: the frame is truncated: it has 2 of its 3"),
        ("\n2\n", "\n1\n", "d:11: .*more atoms than it says"),
        ("\n2\n", "\n99999999999\n", "d:4: .*limit"),
        ("4 Al", "4,0 Al", "d:11: expected a number for x"),
        ("4 Al", "nan Al", "row 2 is NaN"),
        ("Al 3", "Al 7", "ID 7 is used more than once"),
        (" x ", " q ", "expected the columns x y z"),
    ],
)
def test_bad_dumps(old, new, message):
    with pytest.raises(InputError, match=message):
        io.read_snapshot(write("d", DUMP.replace(old, new) + DUMP))


def test_frames_and_dimensions():
    flat, solid = crystals.hexagonal(1.0).build(3), crystals.fcc(1.0).build(2)
    write("d", format_frame(flat) + format_frame(solid))
    assert [io.read_snapshot("d", k).box.dimension for k in (0, 1, -1, -2)] == [2, 3, 3, 2]
    assert io.read_snapshot("d", 0, dimension=3).box.dimension == 3
    with pytest.raises(InputError, match="no frame 2"):
        io.read_snapshot("d", 2)
    io.write_data(flat, "data")
    assert io.read_snapshot("data").box == flat.box


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_other_formats_come_through_ase():
    write("salt.xyz", '2\nLattice="0 2.82 2.82 2.82 0 2.82 2.82 2.82 0" pbc="T T T"\nNa 0 0 0\nCl 2.82 0 0\n')
    program = "import lammps_ext as x; x.Simulation().close(); x.io.read_snapshot('salt.xyz')"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stderr == b""
    atoms = io.read_snapshot("salt.xyz")
    assert (atoms.labels["atom"], atoms.box.volume) == ({1: "Na", 2: "Cl"}, pytest.approx(5.64**3 / 4))
    with pytest.raises(InputError, match="no LAMMPS dump or data file"):
        io.read_snapshot(write("notes", "hello"))


def test_a_general_triclinic_file_is_turned_as_lammps_turns_it(sim1):
    edges = "2 1 0.5 avec\n-1 3 0.2 bvec\n0.3 -0.4 2.5 cvec\n1 2 3 abc origin"
    write("data", f"\n\n2 atoms\n1 atom types\n{edges}\n\nMasses\n\n1 1\n\nAtoms\n\n1 1 1.5 3 4\n2 1 1.7 4.2 4.9\n")
    sim1.command("read_data data\nwrite_dump all custom dump id x y z modify triclinic/general yes format float %.17g")
    for atoms in (io.read_data("data"), io.read_snapshot("dump")):
        np.testing.assert_allclose(atoms.positions, sim1.snapshot().positions, atol=1e-12)
        np.testing.assert_allclose(atoms.box.lo, sim1.snapshot().box.lo, atol=1e-12)


def test_types_that_a_file_only_names_are_not_mixed_up():
    head = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS pp pp pp\n0 4\n0 4\n0 4\n"
    rows = "1 {1} 0 0 0\n2 {0} 2 2 0\n3 {0} 2 0 2\n".format
    numbered = io.read_snapshot(write("numbered", f"{head}ITEM: ATOMS id type x y z\n{rows(1, 2)}"))
    named = io.read_snapshot(write("named", f"{head}ITEM: ATOMS id element x y z\n{rows('Ni', 'Al')}"))
    saed = compute.Saed(0.0251, ["Ni", "Al"])
    np.testing.assert_allclose(saed(named).intensity, saed(numbered).intensity)
    with pytest.warns(LammpsWarning, match="Al as Cu, Ni as Au"):
        compute.Saed(0.0251, ["Cu", "Au"])(named)
    with pytest.raises(InputError, match="select among Al, Ni"):
        compute.HexOrder(3.0, [1])(named)
    assert compute.HexOrder(3.0, ["Ni"])(named).counts.tolist() == compute.HexOrder(3.0, [1])(numbered).counts.tolist()


@pytest.mark.parametrize("box", ["shifted", "triclinic", "slab"])
def test_every_mix_of_coordinates(sim1, box):
    atoms = scattered(BOXES[box], spacing=4)
    atoms = atoms.replace(images=np.random.default_rng(0).integers(-2, 3, (len(atoms), 3)) * atoms.box.periodic)
    sim1.load(atoms)
    for forms, flags in itertools.product(itertools.product(["", "s", "u", "su"], repeat=3), ["", "ix iy iz"]):
        sim1.command("write_dump all custom d id x{} y{} z{} {} modify format float %.17g".format(*forms, flags))
        unwrapped = ["u" in form for form in forms]
        # Under a tilt, a length holds shares of the later axes, which must then be in the same state.
        open_ended = any("s" not in forms[k] and len({*unwrapped[k:]}) > 1 for k in range(2))
        if box == "triclinic" and open_ended and not flags:
            with pytest.raises(InputError, match="the box is tilted"):
                io.read_snapshot("d")
            continue
        back = io.read_snapshot("d")
        np.testing.assert_allclose(back.positions, atoms.positions, atol=1e-12, err_msg=str(forms))
        np.testing.assert_equal(back.images, atoms.images if flags else atoms.images * unwrapped)


def test_a_missing_component_is_zero_only_in_a_plane():
    head = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 4\n0 4\n-4 4\nITEM: ATOMS "
    solid = io.read_snapshot(write("d", head + "x y z xu yu vx vy\n1 1 3 5 1 7 8\n2 2 -3 2 -2 7 8\n"))
    assert (solid.velocities, solid.columns["vy"].tolist()) == (None, [8, 8])
    assert solid.images.tolist() == [[1, 0, 0], [0, -1, 0]]
    flat = io.read_snapshot(write("d", head + "xu ys vx vy\n5 0.25 7 8\n2 0.5 7 8\n"))
    assert (flat.positions.tolist(), flat.velocities[0].tolist()) == ([[1, 1, 0], [2, 2, 0]], [7, 8, 0])
