import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_all_agree, cli, differing, lmp, write

from lammps_ext import (
    Box,
    InputError,
    LammpsWarning,
    Nanotube,
    Simulation,
    Snapshot,
    Template,
    angle,
    bond,
    check_script,
    io,
    pair,
)
from lammps_ext.io.log import parse_log
from lammps_ext.model.units import atomic_units

CUSTOM = angle.Mesocnt.custom(400.0, 50.0, 5.0)
SWEEP = [180, 179.999, 179.99, 179.9, *np.linspace(179.3, 60, 60)]
RAW = """
units metal
atom_style molecular
read_data start.data
pair_style zero 50
pair_coeff * *
bond_style mesocnt
bond_coeff * C 10 10 20.0
angle_style mesocnt
angle_coeff * buckling custom 400.123456789 50 5
"""


def kinks(degrees, units="metal", ntypes=1):
    """One angle for each value, turned at random, around the box's corner and its middle, where ranks meet."""
    from scipy.spatial.transform import Rotation

    size, count = 20 * atomic_units(units, "").angstrom, len(degrees)
    theta = np.radians(degrees)
    shapes = np.zeros((count, 3, 3))
    shapes[:, 0, 0], shapes[:, 2, 0], shapes[:, 2, 1] = 1.01, np.cos(theta), np.sin(theta)
    turned = shapes @ Rotation.random(count, random_state=1).as_matrix() + 4 * (np.arange(count) % 2)[:, None, None]
    box, ids = Box([0] * 3, [8 * size] * 3, tilt=[size, 0, 0]), np.arange(3 * count).reshape(-1, 3) * 2 + 1
    positions, images = box.wrap(size * turned.reshape(-1, 3))
    bonds = np.column_stack([np.ones(2 * count), np.concatenate([ids[:, :2], ids[:, 1:]])])
    angles = np.column_stack([np.arange(count) % ntypes + 1, ids])
    return Snapshot(
        box, positions, ids=ids.ravel(), images=images, bonds=bonds, angles=angles, masses=[1e3], units=units
    )


def load(sim, atoms):
    sim.load(atoms)
    size = atoms.box.lengths[0] / 8
    sim.command(f"neighbor {0.1 * size} nsq\ncomm_modify cutoff {3 * size}\natom_modify sort 0 0")


@pytest.mark.parametrize(("degrees", "energy"), [(178, 0.48739), (150, 24.863)])
def test_known_energies(degrees, energy):
    assert CUSTOM.reference(kinks([degrees])).energy == pytest.approx(energy, rel=2e-5)


@pytest.mark.parametrize("units", ["metal", "real", "si", "cgs", "electron", "micro", "nano"])
def test_a_sweep_in_each_mode_and_preset(sim, units):
    angstrom, electronvolt, _ = atomic_units(units, "")
    atoms = kinks(SWEEP, units)
    load(sim, atoms)
    styles = [angle.Mesocnt.carbon(8, 4, 20 * angstrom, mode) for mode in ("buckling", "harmonic")]
    styles += [angle.Mesocnt.custom(400 * electronvolt, 50 * electronvolt, 5), angle.Mesocnt.custom(300 * electronvolt)]
    stretching = [
        bond.Mesocnt.carbon(8, 4, 20 * angstrom),
        bond.Mesocnt.custom(9 * electronvolt / angstrom**2, 19 * angstrom),
    ]
    for k, style in enumerate(styles):
        sim.add(style, stretching[k % 2])
        report = sim.check()
        assert_all_agree(report, 8 + (style.mode == "buckling"))
        assert max(check.error for check in report.having("agrees")) < 1e-10


@pytest.mark.parametrize("degrees", [180, 179.99, 179.9, 176, 174, 90])
def test_single_angles_hide_behind_no_others(sim1, degrees):
    load(sim1, kinks([degrees]))
    sim1.add(CUSTOM)
    report = sim1.check()
    assert_all_agree(report, 5)
    assert ("clamps" in str(report)) == (degrees > 179.95)


def test_the_clamp_is_modelled_only_for_the_comparison(sim1):
    atoms = kinks([179.99])
    load(sim1, atoms)
    sim1.add(CUSTOM)
    sim1.run(0)
    ratio = np.abs(sim1.snapshot().forces).max() / np.abs(CUSTOM.reference(atoms).forces).max()
    assert ratio == pytest.approx(0.000914 / 0.005236, rel=1e-3)


def test_types_ranges_and_hybrids(sim):
    load(sim, kinks(SWEEP, ntypes=4))
    table = angle.ByType({"*": CUSTOM, "2*3": angle.Mesocnt.carbon(10, 10, 20.0), 3: angle.Raw("zero")})
    sim.add(table)
    assert sim.session.state.forces["angle"].style == "hybrid"
    assert_all_agree(sim.check(), 5)
    sim.add(angle.Mesocnt.custom(7.0).on(4))
    assert_all_agree(sim.check(), 5)


def test_planted_errors_are_caught(sim, monkeypatch):
    load(sim, kinks(SWEEP))
    sim.add(CUSTOM, bond.Mesocnt.carbon(10, 10, 20.0))
    monkeypatch.setattr(angle.Mesocnt, "_threshold", np.radians(3.0))
    monkeypatch.setattr(bond.Mesocnt, "energy", lambda self, r: self.k * (r - 20.000001) ** 2)
    wrong = {(check.kind, check.quantity) for check in sim.check().having("differs")}
    quantities = {"energy", "energy/atom", "forces", "virial"}
    assert wrong == {(kind, quantity) for kind in ("bond", "angle") for quantity in quantities} | {("angle", "buckled")}


@given(st.integers(1, 40), st.integers(0, 40), st.floats(1e-12, 1e3), st.floats(0, 180))
def test_commands_parse_back(n, m, x, limit):
    styles = [angle.Mesocnt.carbon(n, m, x, "harmonic"), angle.Mesocnt.custom(x, 2 * x, limit), angle.Mesocnt.custom(x)]
    for style in [
        *styles,
        bond.Mesocnt.carbon(n, m, x),
        bond.Mesocnt.custom(x, limit),
        pair.Mesocnt(x, [n], mode="segment"),
    ]:
        assert type(style).parse(style.commands()) == style
    table = angle.ByType(dict(zip(["1", "2*", "CC"], styles, strict=True)))
    assert angle.ByType.parse(table.commands()) == table


def test_what_lammps_must_not_see(sim1):
    load(sim1, kinks([170]))
    with pytest.raises(InputError, match=r"line 2: .*'buckling'.*segmentation fault"):
        sim1.command("angle_style mesocnt\nangle_coeff 1 buckling")
    with pytest.raises(InputError, match="K_H K_B angle"):
        angle.Mesocnt.custom(400, 50)
    sim1.command("clear")
    for style in (CUSTOM, bond.Mesocnt.carbon(10, 10, 1.0)):
        with pytest.raises(InputError, match="lj units"):
            sim1.add(style)


def test_the_flag_can_be_read_and_dumped_before_any_run(sim):
    load(sim, kinks([179, 170]))
    sim.add(CUSTOM)
    sim.command("dump d all custom 1 flags id i_buckled\ndump_modify d sort id")
    assert sim.per_atom("i_buckled").values.tolist() == [0, 0, 0, 0, 1, 0]
    sim.command("run 0\nundump d")
    assert [line.split()[1] for line in Path("flags").read_text().splitlines()[-6:]] == list("000010")


@pytest.mark.sweep
def test_the_flag_is_set_before_the_pair_style_needs_it(sim2):
    sim, tube = sim2, Nanotube(segment=10.0)

    def energy(trick):
        sim.reset()
        sim.create_box(Box([0] * 3, [300] * 3), Template("a", tube.bent(8, 60, at=4)), Template("b", tube.straight(8)))
        sim.command(
            "create_atoms 0 single 150 150 150 mol a 1 rotate 0 0 0 1\n"
            "create_atoms 0 single 150 145 167 mol b 1 rotate 0 0 0 1"
        )
        if trick == "run 0":
            sim.add(Nanotube(segment=10.0, attraction=False))
            sim.run(0)
        sim.add(tube)
        if trick == "plain LAMMPS":
            sim.session.layers.clear()
        return sim.run(0)["E_pair"][0]

    assert (
        energy("none") == pytest.approx(energy("run 0"), rel=1e-12) != pytest.approx(energy("plain LAMMPS"), rel=1e-3)
    )
    assert "i_buckled does not say so" in check_script(write("in", sim.script())).warnings[0]


@pytest.mark.sweep
def test_a_film_of_straight_tubes_is_no_false_alarm(sim1):
    sim, tube = sim1, Nanotube(attraction=False)
    film = tube.film(layers=3, tubes=4, segments=10, twist=37.0)
    sim.create_box(Box([0] * 3, [330, 330, 200]), Template("film", film))
    sim.command("create_atoms 0 single 1 2 100 mol film 1 rotate 11 0.1 0 1")
    sim.add(tube)
    atoms = sim.snapshot()
    assert (atoms.types[:12].tolist(), atoms.molecules[10:12].tolist()) == ([2] + [1] * 9 + [2, 2], [1, 2])
    attraction = Nanotube().pair.commands_for(sim.session.state, "")
    assert tube.node_mass == pytest.approx(20 * 40 / 2.461 * 12.011, rel=1e-3)
    report = check_script(write("in", "\n".join([sim.script(), *attraction, "fix move all nve", "run 5"])), 2)
    assert report.ok, str(report)
    assert {
        check.label for check in report.having("unchecked") if check.kind not in ("total", "fix", "compute", "thermo")
    } == {"pair mesocnt"}
    assert "clamps" in str(report)


class TestFiles:
    RESTART = "run 0\nwrite_restart saved\nclear\nread_restart saved\nrun 0\n"
    DATA = "run 0\nwrite_data saved\nclear\nunits metal\natom_style molecular\npair_style zero 50\n"
    DATA += "bond_style mesocnt\nangle_style mesocnt\nread_data saved\nrun 0\n"

    @pytest.fixture(autouse=True)
    def _start(self, _in_scratch_folder):
        io.write_data(kinks([178, 150, 177, 100], ntypes=2), "start.data")

    def test_check_names_the_restart_fault(self):
        done = cli("check", write("in", RAW + self.RESTART), "--json", "report.json")
        assert done.returncode == 1
        assert "read_restart corrupts" in done.stdout
        assert "will not read back" in json.loads(Path("report.json").read_text())["warnings"][0]
        repeated = RAW + self.RESTART.replace("saved\nrun", f"saved\n{RAW.splitlines()[-1]}\nrun")
        assert check_script(write("in", repeated)).ok

    def test_a_restart_file_from_plain_lammps(self, sim):
        text = (
            RAW + "angle_coeff 2 harmonic C 10 10 20.0\nthermo_style custom step pe\nthermo_modify format float %.17g\n"
        )
        before, corrupted = parse_log(lmp("-in", write("in", text + self.RESTART)))
        assert corrupted["E_mol"][0] > 10 * before["PotEng"][0]
        assert ("mesocnt", "energy") in differing(check_script(write("in", "read_restart saved\nrun 0")))
        sim.command("read_restart saved")
        assert sim.run(0)["PotEng"][0] == pytest.approx(before["PotEng"][0], rel=1e-13)

    @pytest.mark.parametrize("steps", [RESTART, DATA])
    def test_the_same_commands_through_the_package(self, sim, steps):
        sim.command(RAW)
        before = sim.run(0)["PotEng"][0]
        sim.command(steps)
        assert sim.run(0)["PotEng"][0] == pytest.approx(before, rel=1e-12)

    def test_check_warns_at_write_data(self):
        report = check_script(write("in", RAW + "run 0\nwrite_data saved"))
        assert "read_data refuses" in report.warnings[0]
        assert not check_script(write("in", RAW + "run 0\nwrite_data saved nocoeff nofix")).warnings

    @pytest.mark.parametrize(("sim", "name"), [("sim2", "deep/a b.restart"), ("sim1", "deep/a.data")], indirect=["sim"])
    @pytest.mark.two_ranks_in_sweep
    def test_save_and_resume(self, sim, name):
        Path("deep").mkdir()
        tube = Nanotube(segment=10.0)
        sim.create_box(Box([0] * 3, [200] * 3), Template("film", tube.film(2, 2, 8)), types={"angle": 2})
        sim.command("create_atoms 0 single 0 100 100 mol film 1 rotate 5 0 1 1")
        sim.add(tube, angle.ByType({1: tube.angle, 2: angle.Raw("cosine", 1.0)}))
        sim.command("group ends type 2\nvariable pull equal 0.1\nfix pull ends addforce 0 0 v_pull\nfix move all nve")
        sim.command("velocity all create 3000 1 loop geom\ntimestep 0.02\nthermo 5")
        sim.run(10)
        sim.save(name)
        expected = sim.run(10)
        with Simulation() as resumed:
            resumed.resume(name)
            got = resumed.run(10)
        for column in ("Step", "E_mol", "E_pair", "KinEng"):
            np.testing.assert_allclose(got[column], expected[column], rtol=1e-12 if column != "E_mol" else 1e-10)
        write(f"{name}.in", Path(f"{name}.in").read_text().replace("format 1", "format 2"))
        with Simulation() as newer, pytest.raises(InputError, match="newer lammps_ext"):
            newer.resume(name)

    def test_energies_of_single_angles(self, sim):
        local = "compute each all angle/local theta eng\n"
        report = check_script(write("in", RAW + local + "run 0"))
        assert differing(report) == {("angle/local", "eng")}
        assert "ignores buckling" in str(report)
        assert_all_agree(check_script(write("in", RAW + local + "angle_coeff * harmonic custom 3\nrun 0")), 9)
        sim.command(RAW + local + "angle_coeff * buckling custom 400 50 5")
        theta, energy = sim.compute("each").T
        assert energy[np.argsort(theta)[[1, 3]]] == pytest.approx([24.863, 0.48739], rel=2e-5)
        assert sim.term_energies("angle")[:2] == pytest.approx([0.48739, 24.863], rel=2e-5)
        sim.command("angle_coeff 2 buckling custom 1 1 1")
        with pytest.warns(LammpsWarning, match="ignores buckling"):
            sim.run(0)
