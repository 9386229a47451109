from pathlib import Path

import numpy as np
import pytest
from support import ROOT, assert_all_agree, copy_inputs, differing, everything, write

from lammps_ext import Box, Entry, InputError, LammpsError, LammpsWarning, Molecule, Template, check_script, io

BOX = Box([0] * 3, [30] * 3)
WATER = io.read_molecule(ROOT / "inputs/molecules/water.mol")


@pytest.mark.parametrize("newton", ["on", "off"])
def test_every_section_with_offsets_and_scale(sim, newton):
    template = Template("t", Entry(everything(), toff=2, ioff=1, scale=1.5), Entry(everything(), (1, 2, 3, 4, 5)))
    sim.command(f"newton {newton}")
    sim.create_box(BOX, template)
    sim.command("create_atoms 0 single 15 15 15 mol t 1")
    atoms = sim.snapshot()
    assert (atoms.types.tolist(), atoms.labels["atom"]) == ([3, 4, 3, 4, 6, 5, 7], {6: "C", 7: "H"})
    np.testing.assert_allclose(atoms.atom_masses, 1.5**3 * everything().masses)
    report = sim.check()
    assert_all_agree(report, 30)
    assert {check.name for check in report.checks} == {"t[1]", "t[2]"}


PLANTED = {
    "coords": lambda m: {"coords": m.coords * (1 + 1e-8)},
    "types": lambda m: {"types": (2, *m.types[1:])},
    "charges": lambda m: {"charges": -m.charges},
    "diameters": lambda m: {"diameters": m.diameters / 2},
    "dipoles": lambda m: {"dipoles": m.dipoles[::-1]},
    "masses": lambda m: {"masses": m.masses + 1e-7},
    "bonds": lambda m: {"bonds": m.bonds[1:]},
    "angles": lambda m: {"angles": [(1, 3, 2, 7), *m.angles[1:]]},
    "dihedrals": lambda m: {"dihedrals": m.dihedrals[:-1]},
    "impropers": lambda m: {"impropers": m.impropers[1:]},
    "special": lambda m: {"special": [(a, c, b) for a, b, c in m.special]},
    "mass": lambda m: {"mass": 9.500001},
    "com": lambda m: {"com": m.com + 1e-7},
    "inertia": lambda m: {"inertia": m.inertia * [1, 1, 1, 1, -1, 1]},
}


@pytest.mark.parametrize("quantity", PLANTED)
def test_a_planted_error_is_caught(sim1, quantity):
    true = everything().replace(inertia=[10, 11, 12, 0.5, -0.7, 0.5])
    sim1.create_box(BOX, Template("t", true))
    ((path, _),) = sim1.session.templates["t"]
    io.write_molecule(true.replace(**PLANTED[quantity](true)), path.with_name("planted"))
    sim1.session.templates["t"] = [(path.with_name("planted"), Entry(true))]
    report = sim1.check()
    assert ("molecule", quantity) in differing(report)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "fourth value"),
        ({"masses": None, "mass": None, "com": None, "inertia": None}, "no Masses"),
        ({"com": None, "inertia": None}, "no 'com'"),
    ],
)
def test_the_faults_of_rigid_templates(sim1, changes, cause):
    molecule = everything().replace(**changes)
    io.write_molecule(molecule, "m")
    needs = Template("t", molecule).needs
    raw = "\n".join(
        [
            f"atom_style {needs.atom_style}",
            "region b block 0 9 0 9 0 9",
            *needs.create_box("b"),
            "mass * 1",
            "molecule t m",
        ]
    )
    rigid = "\nfix r all rigid/small molecule mol t"
    unused = check_script(write("in", raw))
    assert unused.ok
    assert cause in unused.warnings[0]
    assert cause in check_script(write("in", raw + rigid)).having("differs")[0].reason
    with pytest.warns(LammpsWarning, match=cause):
        sim1.command(raw + rigid)
    sim1.reset()
    sim1.create_box(BOX, Template("t", molecule))
    sim1.command(rigid)
    assert {check.status for check in sim1.check().checks if check.kind != "fix"} == {"agrees"}


def test_commands_parse_back():
    template = Template("t", Entry(everything(), boff=2, scale=0.1 + 0.2), WATER)
    for name, text in template.files().items():
        write(name, text)
    assert Template.parse(template.commands()) == template
    assert "offset 0 2 0 0 0 scale 0.30000000000000004" in template.commands()[0]


def test_what_does_not_fit_is_named_before_lammps_sees_it(sim1):
    sim1.command("units real\natom_style bond\nregion b block 0 9 0 9 0 9\ncreate_box 2 b bond/types 1")
    with pytest.raises(InputError) as caught:
        sim1.add(Template("w", WATER))
    for part in (
        "no place for its charges, angles: use atom_style full",
        "OW, HW are not defined",
        "extra/bond/per/atom 2",
    ):
        assert part in str(caught.value)


def test_a_raw_overflow_gets_its_remedy(sim1):
    io.write_molecule(Molecule(np.eye(3), [1] * 3, bonds=[(1, 1, 2), (1, 1, 3)]), "m")
    sim1.command("atom_style bond\nregion b block 0 9 0 9 0 9\ncreate_box 1 b bond/types 1 extra/special/per/atom 2")
    with pytest.warns(LammpsWarning), pytest.raises(LammpsError, match="add 'extra/bond/per/atom 2'"):
        sim1.command("molecule m m\ncreate_atoms 0 single 1 1 1 mol m 1")


@pytest.mark.parametrize("name", ["create_atoms", "deposit", "pour", "gcmc", "shake", "rigid"])
@pytest.mark.two_ranks_in_sweep
def test_the_examples_insert_whole_molecules(sim, name, monkeypatch):
    copy_inputs()
    monkeypatch.chdir("inputs/molecules")
    sim.file(f"in.{name}")
    atoms = sim.snapshot()
    ((_, entry), *_) = next(iter(sim.session.templates.values()))
    sizes = np.unique(atoms.molecules, return_counts=True)[1]
    assert set(sizes) == {len(entry.molecule)}
    assert (
        len(sizes)
        == {"create_atoms": 216, "deposit": 20, "pour": 15, "shake": 30, "rigid": 30}.get(name, len(sizes))
        > 10
    )
    if name in ("shake", "rigid"):
        last = Molecule.from_snapshot(atoms, atoms.molecules.max()).coords
        np.testing.assert_allclose(np.linalg.norm(last - last[[1, 2, 0]], axis=1), [1, 1.63298, 1], atol=1e-4)


def test_the_example_files_are_what_build_py_writes():
    import runpy

    with pytest.raises(SystemExit, match="0"):
        runpy.run_path(str(ROOT / "inputs/molecules/build.py"))
    for path in Path("output").iterdir():
        assert path.read_text() == (ROOT / "inputs/molecules" / path.name).read_text()


def test_masses_without_diameters_are_points(sim):
    heavy = WATER.replace(masses=[16, 2, 2])
    with pytest.raises(InputError, match="give this one masses too"):
        sim.create_box(BOX, Template("heavy", heavy), Template("light", WATER))
    sim.create_box(BOX, Template("heavy", heavy))
    sim.command("create_atoms 0 single 15 15 15 mol heavy 1")
    atoms = sim.snapshot()
    assert (atoms.diameters.tolist(), atoms.atom_masses.tolist()) == ([0] * 3, [16, 2, 2])
