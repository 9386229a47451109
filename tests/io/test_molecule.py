import json
import random
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, cli, everything, savings, write

from lammps_ext import Box, InputError, Molecule, Simulation, Template, io
from lammps_ext.engine.atoms import special_lists
from lammps_ext.errors import LammpsError
from lammps_ext.io.molecule import read_for_lammps
from lammps_ext.io.molecule_json import format_json
from lammps_ext.io.molecule_native import format_native

WATER = io.read_molecule(ROOT / "inputs/molecules/water.mol").with_special()
BODY = Molecule([[0, 0, 0]], [1], masses=[2.0], body=([2, 1, 0], [1, 1, 4 / 3, 0, 0, 0, -2, 0, 0, 2, 0, 0, 0.5]))
finite = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize("name", ["m.mol", "m.json", "m.mol.gz"])
@pytest.mark.parametrize("molecule", [everything(), WATER, BODY], ids=["everything", "water", "body"])
def test_round_trip(molecule, name):
    io.write_molecule(molecule, name)
    assert io.read_molecule(name) == molecule


@given(
    st.lists(st.tuples(finite, finite, finite, st.sampled_from([1, 7, "C", "h*", "O-1"])), min_size=1, max_size=5),
    st.randoms(),
)
def test_exact_floats_and_any_order(atoms, rng):
    molecule = Molecule([atom[:3] for atom in atoms], [atom[3] for atom in atoms], charges=[atom[0] for atom in atoms])
    head, *parts = re.split(r"\n\n(?=[A-Z])", format_native(molecule).strip())
    sections = [part.split("\n") for part in parts]
    shuffled = [
        "\n".join(lines[:2] + rng.sample(lines[2:], len(lines) - 2)) for lines in rng.sample(sections, len(sections))
    ]
    assert io.read_molecule(write("m", "\n" + "\n\n".join([head, *shuffled]))) == molecule
    assert io.read_molecule(write("m.json", format_json(molecule))) == molecule


@pytest.mark.parametrize("formatter", [format_native, format_json])
def test_a_damaged_file_is_read_or_refused_but_never_crashes(formatter):
    rng, pieces = random.Random(0), re.split(r"([\s,\[\]]+)", formatter(everything()))
    refused = 0
    for _ in range(400):
        damaged = list(pieces)
        damaged[rng.randrange(len(pieces))] = rng.choice(
            ["", "0", "-1", "99", "1.5", "x", "\n", "[]", "null", "{}", "1e99"]
        )
        try:
            io.read_molecule(write("m", "".join(damaged)))
        except InputError:
            refused += 1
    assert refused > 200


@pytest.mark.parametrize("formatter", [format_native, format_json])
def test_every_saving_reads_the_same_here_and_in_lammps(sim1, formatter):
    text = formatter(WATER)
    others = [("decimal IDs", re.sub(r"(?m)(^|\[)(\d)(?=[ ,])", r"\1\2.000000", text).encode())]
    others += [("case", re.sub(r"Coords|coords|atoms|Shake|types", lambda m: m.group().upper(), text).encode())]
    others += [("comments", text.replace("\n\nCharges", "\n# in e\nCharges").encode())]
    sim1.create_box(Box([0] * 3, [9] * 3), Template("clean", WATER))
    for number, (_, content) in enumerate([*savings(text), *others]):
        name = f"m{number}.{'json' if formatter is format_json else 'mol'}"
        Path(name).write_bytes(content)
        assert io.read_molecule(name) == WATER
        sim1.command(f"molecule m{number} {name}")
    assert sim1.check().ok
    assert read_for_lammps(write(name, text))[1]


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("2 OH 1 3", "2 OH 1 4", "2 OH 1 4", "IDs are 1 to 3: correct"),
        ("2 bonds", "3 bonds", "Bonds", "write '2 bonds'"),
        ("3 HW", "2  HW", "2  HW", "ID 2 is repeated"),
        ("3 HW", "4 HW", "4 HW", "out of range"),
        ("Types\n\n", "Types\n", "1 OW", "put a blank line"),
        ("3 1 2 3", "3 1 3 2", "1 1 2 3", "Shake atoms disagree"),
        ("3 1\n", "3 2\n", "1 1", "Shake flags disagree"),
        ("1 OH 1 2", "1 XX 1 2", "1 OH OH HOH", "Bonds says XX"),
        ("Charges", "Charge", "Charge", "write 'Charges'"),
        ("3 0.4238", "3 0,4238", "3 0,4238", "decimal point"),
        ("3 atoms", "1000000000 atoms", "1000000000 atoms", "the limit is 10,000,000"),
        ("3 atoms", "3 atoms\n2 atom types", "2 atom types", "molecule convert"),
        ("3 1 1 0", "3 1 0 0", "3 1 2", "its counts are 1 0 0"),
        ("2 1.0 0.0 0.0", "2 1.0 0.0", "2 1.0 0.0", "ID x y z"),
    ],
)
def test_bad_native_files(old, new, line, message):
    text = format_native(WATER).replace(old, new, 1)
    with pytest.raises(InputError) as caught:
        io.read_molecule(write("bad.mol", text))
    assert re.search(rf"bad.mol:{text.splitlines().index(line) + 1}: .*{message}", str(caught.value))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('["OH", 1, 3]', '["OH", 1, 9]', "names atom 9"),
        ('[3, "HW"]', '[2,  "HW"]', "repeated"),
        ('"charges"', '"charge"', 'write "charges"'),
        ("[3, 0.4238]", "[3, NaN]", "a row of"),
        ('"revision": 1', '"revision": 2', 'expected "revision": 1'),
        ('["atom-id", "charge"]', '["atom-id", "q"]', 'expected "format"'),
        ("[3, 0.4238]", "[3 0.4238]", "not valid JSON"),
    ],
)
def test_bad_json_files(old, new, message):
    text = format_json(WATER).replace(old, new, 1)
    with pytest.raises(InputError, match=message) as caught:
        io.read_molecule(write("bad.json", text))
    assert text[: text.index(new)].count("\n") + 1 - caught.value.line in (0, "format" in message)


def test_info_lists_every_problem_or_the_needs():
    text = format_native(WATER)
    done = cli(
        "molecule",
        "info",
        write("m", text.replace("2 OH 1 3", "2 OH 1 4").replace("3 0.4238", "3 x").replace("1 angles", "")),
    )
    assert done.returncode == 2
    assert all(part in done.stderr for part in ("names atom 4", "found 'x'", "says 0 angles"))
    shown = cli("molecule", "info", write("m", text)).stdout
    assert "extra/bond/per/atom 2 extra/angle/per/atom 1 extra/special/per/atom 2" in shown
    assert re.search(r"charge +0\n", shown)


def test_convert(sim1):
    sim1.create_box(Box([0] * 3, [9] * 3), Template("w", WATER))
    sim1.command(
        "bond_style zero\nangle_style zero\nbond_coeff *\nangle_coeff *\nmass * 1\n"
        "create_atoms 0 single 4 4 4 mol w 1\n"
        "create_atoms 0 single 0 0 0 mol w 1 rotate 0 0 0 1\nwrite_data data"
    )
    assert cli("molecule", "convert", "data", "one.json", "--molecule", 2).returncode == 0
    assert cli("molecule", "convert", "one.json", "one.mol").returncode == 0
    one = io.read_molecule("one.mol")
    assert (one.types, one.bonds, one.angles) == (WATER.types, WATER.bonds, WATER.angles)
    np.testing.assert_allclose(one.coords - one.coords[0], WATER.coords, atol=1e-14)
    assert json.loads(Path("one.json").read_text())["units"] == "real"


def as_lammps_has_it(molecule, path):
    with Simulation() as sim:
        sim.command("atom_style body rounded/polyhedron 1 8" if molecule.body else "")
        sim.create_box(Box([-200] * 3, [200] * 3), Template("needs", molecule))
        sim.session.unrecorded(f'molecule m "{path}"', "create_atoms 0 single 0 0 0 mol m 7")
        special = sim.session.engine.call(special_lists) if molecule.bonds else []
        return vars(sim.snapshot()), special


@pytest.mark.filterwarnings("ignore:the template needs has no units")
def test_the_corpus(corpus):
    paths, loaded = sorted(path for path in (corpus / "molecules").rglob("*") if path.is_file()), 0
    for path in paths:
        molecule = io.read_molecule(path)
        io.write_molecule(molecule, "a.mol")
        io.write_molecule(io.read_molecule("a.mol"), "b.json")
        io.write_molecule(io.read_molecule("b.json"), "c.mol")
        assert io.read_molecule("c.mol") == molecule, path
        assert Path("a.mol").read_text() == Path("c.mol").read_text(), path
        native = as_lammps_has_it(molecule, "c.mol")
        np.testing.assert_equal(as_lammps_has_it(molecule, "b.json"), native, err_msg=str(path))
        try:
            original = as_lammps_has_it(molecule, path)
        except LammpsError:
            continue
        np.testing.assert_equal(native, original, err_msg=str(path))
        loaded += 1
    assert (len(paths), loaded) == (101, 99)
