"""Data files of every atom style, against what LAMMPS reads and writes."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import write

from lammps_ext import InputError, io
from lammps_ext.engine.instance import Instance
from lammps_ext.io.atom_styles import ATOM_COLUMNS, atom_columns, further_velocities

HEAD = "title\n\n1 atoms\n2 atom types\n0 9 xlo xhi\n0 9 ylo yhi\n-9 9 zlo zhi\n\n"
TURNED = "title\n\n1 atoms\n2 atom types\n9 4 1 avec\n-4 9 2 bvec\n1 -2 9 cvec\n-1 -2 -3 abc origin\n\n"
#: Columns with few values that make sense. Each of the others gets a number of its own.
FIXED = {"id": 7, "type": 2, "mol": 5, "x": 1.5, "y": 2.5, "z": 0.0, "espin": -1, "status": 8, "etag": 3}
FIXED |= {"template_index": 1, "template_atom": 3, "spx": 0.36, "spy": 0.48, "spz": 0.8}
FIXED |= {"x0": 1.5, "y0": 2.5, "z0": 0.0}  # LAMMPS sets these to x, y and z
FIXED |= dict.fromkeys(["bodyflag", "ellipsoidflag", "lineflag", "triangleflag"], 0)
#: LAMMPS's own names for the columns, in `compute property/atom`.
PROPERTIES = {name: name for name in "mol q diameter mux muy muz spx spy spz sp espin eradius ervel".split()}  # noqa: SIM905
PROPERTIES |= {"rho": "rho", "esph": "esph", "cv": "cv", "status": "rheo_status"}
PROPERTIES |= {f"w{axis}": f"omega{axis}" for axis in "xyz"} | {f"l{axis}": f"angmom{axis}" for axis in "xyz"}

ARGUMENTS = {"body": "body nparticle 1 4", "tdpd": "tdpd 2", "template": "template t", "oxdna": "hybrid bond oxdna"}
STYLES = [ARGUMENTS.get(name, name) for name in ATOM_COLUMNS if name not in ("apip", "wavepacket")]
HYBRIDS = [
    "hybrid dipole full",
    "hybrid electron sphere 1",
    "hybrid sphere ellipsoid peri",
    "hybrid body nparticle 1 4 charge",
    "hybrid tdpd 4 charge",
    "hybrid template t charge",
    "hybrid rheo/thermal sph",
    "hybrid sphere smd",
]


def data_file(style, head=HEAD):
    columns, moving = atom_columns(style), ["id", "vx", "vy", "vz", *further_velocities(style)]
    values = {name: 1.125 + k / 4 for k, name in enumerate(columns + moving)} | FIXED
    if style == "line":
        values["vz"] = 0.0
    rows = [" ".join(str(values[name]) for name in names) for names in (columns, moving)]
    write("data", f"{head}Atoms # {style}\n\n{rows[0]} 1 -2 0\n\nVelocities\n\n{rows[1]}\n")
    return {name: values[name] for name in columns + moving}


def load(sim, style, name):
    write("t.mol", "t\n\n3 atoms\n\nCoords\n\n1 0 0 0\n2 1 0 0\n3 2 0 0\n\nTypes\n\n1 1\n2 1\n3 2\n")
    sim.command(f"clear\ndimension {2 if style == 'line' else 3}")
    if "template" in style:
        sim.command("molecule t t.mol")
    sim.command(f"atom_style {style}\natom_modify map yes\nread_data {name}")
    if not sim.session.engine.call(Instance.setting, "rmass_flag") or re.search("smd|electron", style):
        sim.command("mass * 3")


def assert_close(ours, theirs):
    assert ours.columns.keys() == theirs.columns.keys()
    for name in "ids types positions images velocities molecules charges diameters atom_masses dipoles".split():  # noqa: SIM905
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name)), name
    for name in ours.columns:
        assert ours.columns[name] == pytest.approx(theirs.columns[name]), name


@pytest.mark.parametrize("style", STYLES + HYBRIDS)
def test_lammps_reads_and_writes_the_same(sim1, style):
    values = data_file(style)
    ours = io.read_data("data")
    assert (ours.positions.tolist(), ours.images.tolist()) == ([[1.5, 2.5, 0]], [[1, -2, 0]])
    assert all(column[0] == values[name] for name, column in ours.columns.items())
    io.write_data(ours, "again", style)
    assert_close(io.read_data("again"), ours)

    load(sim1, style, "again")
    names = {name: PROPERTIES.get(name, name) for name in values if name in {*PROPERTIES, "type", "x", "y", "vx"}}
    sim1.command(f"compute own all property/atom id {' '.join(names.values())}\ncompute sum all reduce sum c_own[*]")
    sim1.command("thermo_style custom step c_sum[*]\npair_style zero 1\npair_coeff * *")
    assert list(sim1.run(0).last.values())[2:] == pytest.approx([values[name] for name in names])
    if ours.atom_masses is not None:
        assert sim1.snapshot().atom_masses == pytest.approx(ours.atom_masses)
    sim1.command("write_data theirs nocoeff")
    assert_close(io.read_data("theirs", style if "hybrid" in style else None), ours)


@pytest.mark.parametrize("style", ["spin", "smd", "tri", "dipole"])
def test_vectors_turn_with_a_general_triclinic_box(sim1, style):
    data_file(style, TURNED)
    load(sim1, style, "data")
    sim1.command("write_data theirs")
    assert_close(io.read_data("data"), io.read_data("theirs"))


def test_styles_that_the_wheel_lacks():
    atoms = io.read_data(write("data", HEAD + "Atoms # wavepacket\n\n1 2 -1 1 0.5 4 0.6 0.8 1 2 3\n"))
    assert (atoms.positions.tolist(), atoms.charges.tolist(), atoms.columns["cs_im"]) == ([[1, 2, 3]], [-1], [0.8])
    assert io.read_data(write("data", HEAD + "Atoms # apip/kk\n\n1 2 1 2 3\n")).positions.tolist() == [[1, 2, 3]]


def test_whole_coordinates_are_no_image_flags():
    row = "\n\n1 1 6.0 0 0.0 1.0 2.0 3.0\n"
    assert io.read_data(write("data", f"{HEAD}Atoms # electron{row}")).positions.tolist() == [[1, 2, 3]]
    for heading in ("Atoms", "Atoms # novel"):
        with pytest.raises(InputError, match="cannot tell the atom style"):
            io.read_data(write("data", HEAD + heading + row))


@pytest.mark.parametrize(
    ("atoms", "message"),
    [
        ("hybrid\n\n1 1 0 0 0 1 1", "sub-styles of the atom style hybrid"),
        ("hybrid charge novel\n\n1 1 0 0 0 1 1", "cannot read the atom style"),
        ("tdpd\n\n1 1 0 0 0 1 0 0 0", "cannot tell 4 species from 1 with image flags"),
    ],
)
def test_what_a_heading_leaves_open_is_not_guessed(atoms, message):
    with pytest.raises(InputError, match=message):
        io.read_data(write("data", f"{HEAD}Atoms # {atoms}\n"))


def test_an_ellipsoid_does_not_get_the_mass_of_a_sphere():
    data_file("hybrid sphere ellipsoid")
    write("data", Path("data").read_text().replace(" 0 1 -2 0\n", " 1 1 -2 0\n"))
    atoms = io.read_data("data")
    assert atoms.atom_masses is None
    np.testing.assert_equal(atoms.columns["density"], [2.625])
