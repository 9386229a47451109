from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from support import BOXES, savings, scattered, write

from lammps_ext import Box, InputError, Snapshot, io
from lammps_ext.io.data import format_data

WATER = """water

3 atoms
2 bonds
2 atom types
1 bond types
-5 5 xlo xhi
-5 5 ylo yhi
-5 5 zlo zhi

Atom Type Labels

1 OW
2 HW

Masses

OW 16
2 1

Atoms

3 1 HW 0.4 -0.8 0.6 0 0 0 1 # comment
1 1 OW -0.8 0 0 0 0 0 0
2 1 2 0.4 0.8 0.6 0 0 0 0

Velocities

2 2 0 0
3 3 0 0
1 1 0 0

Bonds

1 1 1 2
2 1 1 3
"""


def assert_same(a, b):
    for field in fields(a):
        np.testing.assert_equal(getattr(a, field.name), getattr(b, field.name), err_msg=field.name)


def test_labels_images_and_shuffled_rows():
    atoms = io.read_data(write("data", WATER))
    assert (atoms.types.tolist(), atoms.charges.tolist()) == ([1, 2, 2], [-0.8, 0.4, 0.4])
    assert (atoms.velocities[:, 0].tolist(), atoms.images[2].tolist()) == ([1, 2, 3], [0, 0, 1])
    assert (atoms.masses.tolist(), atoms.labels) == ([16, 1], {"atom": {1: "OW", 2: "HW"}})


def test_every_saving_reads_the_same():
    clean = io.read_data(write("data", WATER))
    for _, content in savings(WATER):
        Path("other").write_bytes(content)
        assert_same(io.read_data("other"), clean)


@pytest.mark.parametrize("name", BOXES)
def test_round_trip(name):
    atoms = scattered(BOXES[name], step=40)
    rng, n = np.random.default_rng(0), len(atoms)
    atoms = atoms.replace(
        charges=rng.normal(size=n),
        molecules=np.arange(n),
        velocities=rng.normal(size=(n, 3)),
        angles=[[2, *atoms.ids[:3]]],
    )
    io.write_data(atoms, "data.gz")
    assert_same(io.read_data("data.gz", periodic=atoms.box.periodic), atoms)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 atoms", "4 atoms", "data:21: expected 4 rows of Atoms, found 3"),
        ("0.8 0.6 0 0 0 0", "0,8 0.6 0 0 0 0", "data:25: expected a number for x, found '0,8'"),
        ("2 1 1 3", "2 1 1 4", "no atom with the ID 4"),
        ("2 1 1 3", "2 2 1 3", "header says 1 bond types"),
        ("3 atoms", "3000000000 atoms", "found 3"),
        ("-5 5 xlo xhi\n", "", "no line 'xlo xhi'"),
    ],
)
def test_bad_files(old, new, message):
    with pytest.raises(InputError, match=message):
        io.read_data(write("data", WATER.replace(old, new)))


def test_an_ambiguous_atom_style_is_not_guessed():
    text = "t\n\n1 atoms\n1 atom types\n0 9 xlo xhi\n\nAtoms\n\n1 1 1 0 0 0\n"
    with pytest.raises(InputError, match="fit charge and molecular"):
        io.read_data(write("data", text))
    assert io.read_data("data", atom_style="charge").charges.tolist() == [1]


def test_nothing_is_dropped_in_silence():
    with pytest.raises(InputError, match="no place for the snapshot's mol, q, bonds"):
        format_data(io.read_data(write("data", WATER)), "atomic")


def test_a_hash_inside_a_label_begins_no_comment(sim1):
    text = WATER.replace("HW", "H#W").replace("OW", "O#").replace("2 1\n", "2 1 #hydrogen\n", 1)
    atoms = io.read_data(write("data", text))
    assert (atoms.labels, atoms.types.tolist()) == ({"atom": {1: "O#", 2: "H#W"}}, [1, 2, 2])
    assert atoms.masses.tolist() == [16, 1]
    sim1.command("atom_style full\nread_data data\nwrite_data theirs")
    assert io.read_data("theirs").labels == sim1.snapshot().labels == atoms.labels
    assert sim1.snapshot().types.tolist() == [1, 2, 2]


def test_a_comment_may_touch_a_number_or_a_heading():
    text = WATER.replace("1 # comment", "1#comment").replace("Atoms\n", "Atoms#full\n")
    assert_same(io.read_data(write("other", text)), io.read_data(write("data", WATER)))


def test_atoms_without_ids_are_numbered():
    atoms = io.read_data(write("data", "t\n\n2 atoms\n1 atom types\n0 9 xlo xhi\n\nAtoms\n\n0 1 5 0 0\n0 1 4 0 0\n"))
    assert (atoms.ids.tolist(), atoms.positions[:, 0].tolist()) == ([1, 2], [5, 4])


@pytest.mark.parametrize(("width", "depth", "dimension"), [(50, 50, 3), (50, 20, 3), (3, 3, 3), (50, 1, 2)])
def test_a_flat_molecule_is_2d_only_in_a_thin_box(width, depth, dimension):
    box = Box([-width / 2, -width / 2, -depth / 2], [width / 2, width / 2, depth / 2])
    io.write_data(Snapshot(box, [[0, 0, 0], [1, 0, 0], [0, 1, 0]]), "data")
    assert io.read_snapshot("data").box.dimension == dimension
