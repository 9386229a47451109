from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import BOXES, assert_all_agree, cli, differing, lmp, savings, scattered, write

from lammps_ext import Box, InputError, LammpsWarning, Snapshot, check_script, compute, crystals, io
from lammps_ext.io.dump import format_frame
from lammps_ext.model import scattering

Saed = compute.Saed
OXIDE = ["Al", "O", "Al"]
NICKEL = """
units metal
lattice fcc 3.52
region box block 0 3 0 3 0 3
create_box 1 box
create_atoms 1 box
mass 1 58.7
pair_style zero 3
pair_coeff * *
"""
SETTINGS = [
    {},
    {"zone": (0, 0, 1), "dr_ewald": 0.05},
    {"zone": (1, 1, 1), "c": (0.5, 1, 0.7), "dr_ewald": 0.03},
    {"zone": (-0.3, 0.71, 1.13), "kmax": 2.5, "dr_ewald": 0.08},
    {"zone": (0, 0, 0), "kmax": 1.0},
    {"zone": (0, 0, 0), "kmax": 1.0, "manual": True, "c": (0.1, 0.1, 0.1)},  # many nodes lie exactly on the sphere
    {"zone": (0, 1, 0), "kmax": 0.85, "manual": True, "c": (0.025, 0.025, 0.025), "dr_ewald": 0.05},
    {"zone": (1, 0, 2), "kmax": 4.5, "c": (2, 2, 2), "dr_ewald": 0.1, "fit": "lammps"},
]


def assert_same(a, b, tolerance=1e-9):
    np.testing.assert_array_equal(a.indices, b.indices)
    np.testing.assert_allclose(a.intensity, b.intensity, rtol=0, atol=tolerance * b.intensity.max())


def test_two_atoms_by_hand():
    atoms = Snapshot(Box([0] * 3, [4] * 3), [[0, 0, 0], [1, 0, 0]])
    for method in (Saed.__call__, Saed.reference):
        pattern = method(Saed(0.02, ["H"], kmax=0.3, zone=(0, 0, 0)), atoms)
        assert pattern.k[2:5].tolist() == [[-0.25, 0, 0], [0, 0, 0], [0.25, 0, 0]]
        f = np.array([0.0349, 0.1201, 0.1970, 0.0573, 0.1195]) @ np.exp(
            -np.array([0.5347, 3.5867, 12.3471, 18.9525, 38.6269]) / 64
        )
        np.testing.assert_allclose([pattern.amplitude[4], pattern.intensity[4]], [f * (1 + 1j), f * f], rtol=1e-9)


@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize("box", ["shifted", "slab"])
def test_three_ways_to_one_result(sim, box, settings):
    sim.load(scattered(BOXES[box], 2.2))
    sim.command("atom_modify sort 0 0\ngroup some id < 150")
    style = Saed(0.0251, OXIDE, group="some", **settings)
    theirs, fast, plain = (sim.evaluate(style, method) for method in ("lammps", None, "reference"))
    assert len(theirs) > 100
    assert_same(fast, theirs)
    assert_same(plain, theirs, 1e-12)
    assert np.abs(fast.amplitude - plain.amplitude).max() < 1e-9 * np.abs(plain.amplitude).max()


def test_every_element_in_both_fits(sim1):
    sim1.load(scattered(BOXES["cubic"], 4.0, ntypes=1))
    sim1.command("atom_modify sort 0 0")
    off = set()
    for symbol in scattering.elements():
        for kmax in (3.9, 11.0):
            style = Saed(0.0251, [symbol], kmax, (0, 0, 0), manual=True, c=[kmax / 3.3] * 3, fit="lammps")
            theirs, ours = sim1.evaluate(style, "lammps").intensity, sim1.evaluate(style, "reference").intensity
            error = np.abs(theirs - ours).max() / ours.max()
            assert error < 3e-6
            off |= {(symbol, kmax)} if error > 1e-12 else set()
    assert len(scattering.elements()) == 98
    assert off <= {("Rb", 3.9), ("Cs", 3.9), ("Ra", 11.0)}


@given(
    st.sampled_from(sorted(BOXES)),
    st.tuples(*[st.floats(-1, 1).map(lambda z: round(z, 2))] * 3),
    st.floats(0.002, 0.3),
    st.sampled_from([0.0251, 1.54]),
    st.integers(0, 9),
)
def test_fast_path_against_the_reference(box, zone, shell, wavelength, seed):
    atoms = scattered(BOXES[box], 2.0, seed=seed)
    style = Saed(
        wavelength, OXIDE, 1.5, zone, shell, [0.11, 0.13, 0.07] if box == "open" else [1, 0.6, 1], box == "open"
    )
    fast, plain = style(atoms), style.reference(atoms)
    np.testing.assert_array_equal(fast.indices, plain.indices)
    assert np.abs(fast.amplitude - plain.amplitude).max() < 1e-9 * np.abs(plain.amplitude).max()


def test_many_atoms_on_a_coarse_mesh_take_slabs():
    atoms = scattered(Box([0] * 3, [50] * 3), ntypes=1)
    style = Saed(0.0251, ["Cu"], 1.0, (0, 0, 0), c=(2, 2, 2))
    fast = style(atoms)
    plain = style.reference(atoms, nodes=fast.indices[::211])
    assert np.abs(fast.amplitude[::211] - plain.amplitude).max() < 1e-9 * np.abs(fast.amplitude).max()


def test_the_finer_fit_holds_where_it_can():
    atom, wide = Snapshot(BOXES["cubic"], [[0, 0, 0]]), Saed(0.0251, ["H"], 6.0, (0, 0, 0), c=(5, 5, 5))
    best, coarse = wide(atom), replace(wide, fit="lammps")(atom)
    inner = np.linalg.norm(best.k, axis=1) < 4
    np.testing.assert_allclose(best.intensity[inner], replace(wide, kmax=4.0)(atom).intensity, rtol=1e-7)
    np.testing.assert_allclose(best.intensity[~inner], coarse.intensity[~inner], rtol=1e-7)
    assert np.abs(np.sqrt(coarse.intensity / best.intensity) - 1).max() > 0.1


def test_the_published_nickel_file(corpus):
    published = io.read_vtk(corpus / "nickel/bulkNi_001.saed.0.vtk.correct")
    ours = Saed(0.0251, ["Ni"], 0.85, (1, 0, 0), 0.05, [0.025] * 3, manual=True)(crystals.fcc(3.52).build(20))
    np.testing.assert_array_equal(ours.indices, published.indices)
    np.testing.assert_allclose(ours.intensity, published.intensity, rtol=5.1e-6, atol=1e-12)


@pytest.mark.parametrize(
    ("lattice", "allowed"),
    [
        (crystals.fcc(3.5), lambda h, k, n: (h % 2 == k % 2) & (k % 2 == n % 2)),
        (crystals.bcc(3.5), lambda h, k, n: (h + k + n) % 2 == 0),
        (crystals.hcp(3.5, orthogonal=False), lambda h, k, n: ((h + 2 * k) % 3 != 0) | (n % 2 == 0)),
    ],
)
def test_extinctions(lattice, allowed):
    pattern = Saed(0.0251, ["Fe"], 1.2, (0, 0, 0))(lattice.build(3))
    on_lattice = np.all(pattern.indices % 3 == 0, axis=1)
    np.testing.assert_array_equal(pattern.intensity > 1e-10, on_lattice & allowed(*(pattern.indices // 3).T))


def test_a_triclinic_cell_has_the_peaks_of_its_orthogonal_twin():
    style = Saed(0.0251, ["Mg"], 1.0, (0, 0, 0))
    cells = [crystals.hcp(3.2, orthogonal=False).build([8, 4, 3]), crystals.hcp(3.2).build([4, 4, 3])]
    tilted, upright = (
        sorted((*np.round(peak.k, 9), round(peak.intensity, 5)) for peak in style(atoms).peaks()) for atoms in cells
    )
    assert tilted == upright != []


def test_peaks_and_the_profile():
    pattern = Saed.from_energy(200, ["Ni"], zone=(0, 0, 0), kmax=1.0, c=[0.5] * 3)(crystals.fcc(3.52).build(6))
    assert [round(peak.d, 4) for peak in pattern.peaks(0.1)[:14]] == [round(3.52 / 3**0.5, 4)] * 8 + [1.76] * 6
    pattern = Saed(0.0251, ["Ni"], 1.0, (0, 0, 0))(crystals.fcc(3.52).build(6))
    profile = pattern.radial_profile(50)
    assert (profile.nodes.sum(), profile.k[20 + profile.intensity[20:].argmax()]) == (
        len(pattern) - 1,
        pytest.approx(0.49),
    )


def test_an_average_follows_the_box():
    frames = [crystals.fcc(a).build(3) for a in (3.5, 3.6)]
    style = Saed(0.0251, ["Ni"], 0.7, (0, 0, 0))
    mean = style.average(frames)
    singles = [style.reference(atoms, nodes=mean.indices) for atoms in frames]
    np.testing.assert_allclose(mean.intensity, (singles[0].intensity + singles[1].intensity) / 2, atol=1e-7)
    np.testing.assert_allclose(mean.k, (singles[0].k + singles[1].k) / 2)


@given(st.floats(1e-3, 9), st.tuples(*[st.floats(-9, 9)] * 3), st.booleans())
def test_commands_parse_back(x, zone, flag):
    style = Saed(x, ["C", "ni"], x, zone, x, (x, 1, 2), flag, not flag, fast=flag, id="s", group="g")
    assert Saed.parse(style.commands()) == style


def test_the_defaults_are_spelled_out():
    assert Saed(0.0251, ["Ni"]).commands() == [
        "compute saed all saed 0.0251 Ni Kmax 1.7 Zone 1.0 0.0 0.0 dR_Ewald 0.01 c 1.0 1.0 1.0"
    ]


@pytest.mark.parametrize(
    ("settings", "box", "message"),
    [
        ({"elements": ["Nl"]}, {}, "unknown element 'Nl'"),
        ({"elements": ["Ni", "Al"]}, {}, "1 atom type.s. and 2 element"),
        ({"elements": None}, {}, "give the elements"),
        ({}, {"dimension": 2}, "has two"),
        ({}, {"periodic": False}, "use manual"),
        ({"c": [1e-4] * 3, "zone": (0, 0, 0)}, {}, r"nodes and .* MiB.*raise c, or choose a zone"),
        ({"c": [1e-7] * 3, "dr_ewald": 1e-30}, {}, "narrow dr_ewald"),
        ({"kmax": 13}, {}, "end at 12"),
    ],
)
def test_bad_requests(settings, box, message):
    atoms = crystals.fcc(3.52).build(2)
    with pytest.raises(InputError, match=message):
        Saed(0.0251, **{"elements": ["Ni"]} | settings)(atoms.replace(box=replace(atoms.box, **box)))


def test_other_length_units_get_a_warning():
    with pytest.warns(LammpsWarning, match="Angstroms, which nano"):
        Saed(0.0251, ["Ni"])(crystals.fcc(3.52).build(2, units="nano"))


class TestScripts:
    PATTERN = "compute s all saed 0.0251 Ni Kmax 1.0 Zone 1 1 0 dR_Ewald 0.1"
    MOVING = "velocity all create 9000 1 loop geom\nfix move all nve\n"

    @pytest.mark.parametrize("zone", ["1 1 0", pytest.param("0 0 0", marks=pytest.mark.sweep)])
    def test_vtk_files_are_laid_out_as_lammps_does(self, zone):
        fixes = "fix a all saed/vtk 2 1 2 c_s file NAME.a\nfix b all saed/vtk 1 1 3 c_s file NAME.b start 4"
        script = f"{NICKEL}{self.MOVING}{self.PATTERN.replace('1 1 0', zone)}\n{fixes}\nrun 4\nrun 2"
        lmp("-in", write("in", script.replace("NAME", "theirs")))
        assert cli("run", write("in", script.replace("NAME", "ours")), "--fast-saed", "-n", 2).returncode == 0
        names = sorted(path.name.removeprefix("theirs") for path in Path().glob("theirs.*"))
        assert names == sorted(path.name.removeprefix("ours") for path in Path().glob("ours.*")) != []
        for name in names:
            ours, theirs = (Path(side + name).read_text().split("\n") for side in ("ours", "theirs"))
            assert [len(ours), ours[0], ours[4], *ours[7:10]] == [len(theirs), theirs[0], theirs[4], *theirs[7:10]]
            assert_same(io.read_vtk("ours" + name), io.read_vtk("theirs" + name), 5e-6)

    def test_a_true_average_and_the_vector(self, sim):
        sim.command(f"{NICKEL}{self.MOVING}{self.PATTERN} fast\nfix v all saed/vtk 2 3 10 c_s file mean")
        sim.command("variable top equal max(c_s)\nthermo_style custom step v_top c_s[7]\nthermo 5")
        sim.command("dump d all custom 2 d id type x y z\ndump_modify d format float %.17g")
        sim.command("fix w all saed/vtk 2 1 2 c_s file w ave window 2\nfix r all saed/vtk 2 1 2 c_s file r ave running")
        thermo = sim.run(10)
        frames, style = list(io.read_frames("d")), Saed.parse(self.PATTERN)
        assert_same(io.read_vtk("mean.0.vtk"), style.average(frames[3:]))
        assert_same(io.read_vtk("w.5.vtk"), style.average(frames[4:]))
        assert_same(io.read_vtk("r.5.vtk"), style.average(frames))
        last = style.reference(frames[-1]).intensity
        np.testing.assert_allclose([thermo["v_top"][-1], thermo["c_s[7]"][-1]], [last.max(), last[6]], atol=1e-6)
        assert_all_agree(sim.check(), 2)

    def test_the_faults_are_real_and_check_warns_of_them(self):
        script = (
            f"{NICKEL}compute s all saed 0.0251 Ni Kmax 4.2 c 3 3 3\nfix v all saed/vtk 1 4 4 c_s file out\nrun 4\n"
        )
        lmp("-in", write("in", script))
        true = Saed(0.0251, ["Ni"], 4.2, dr_ewald=0.005, c=[3] * 3, fit="lammps")(crystals.fcc(3.52).build(3))
        assert_same(io.read_vtk("out.0.vtk"), replace(true, intensity=true.intensity / 4), 5e-6)
        report = check_script(write("in", script + "change_box all x scale 1.1 remap\nrun 0"))
        assert_all_agree(report, 4)
        for warning, part in zip(
            report.warnings, ["dR_Ewald is 0.005", "Kmax > 4", "Nrepeat > 1", "keeps the mesh"], strict=True
        ):
            assert part in warning

    @pytest.mark.parametrize("fast", ["", " fast"])
    def test_check_samples_and_catches_a_planted_error(self, sim1, monkeypatch, fast):
        monkeypatch.setattr("lammps_ext.styles.compute.saed.BUDGET", 108 * 60)
        sim1.command(NICKEL + self.PATTERN + fast)
        report = sim1.check()
        assert_all_agree(report, 2)
        assert "a sample of" in str(report)
        monkeypatch.setattr(
            "lammps_ext.reference.saed.scattering_factor",
            lambda *given: 1.00000001 * scattering.scattering_factor(*given),
        )
        (check,) = sim1.check().having("differs")
        assert (check.quantity, check.worst["node"]) == ("intensity", [0, 0, 0])

    def test_triclinic_cells_need_the_fast_path(self, sim):
        sim.load(scattered(BOXES["triclinic"], ntypes=1))
        with pytest.raises(InputError, match="keyword 'fast'"):
            sim.command(self.PATTERN)
        sim.command(f"atom_modify sort 0 0\n{self.PATTERN} fast")
        assert not differing(sim.check())
        assert_same(sim.evaluate(Saed.parse(self.PATTERN)), Saed.parse(self.PATTERN).reference(sim.snapshot()))


def test_the_program_and_its_formats():
    frames = [scattered(BOXES["triclinic"], seed=seed) for seed in (1, 2)]
    write("d", "".join(format_frame(atoms, {"element": np.array(OXIDE)[atoms.types - 1]}) for atoms in frames))
    expected = Saed.from_energy(200, OXIDE, zone=(0, -1, 1), dr_ewald=0.1).average(frames)
    for words in [
        "-o p.npz --elements Al O Al",
        "-o p.vtk --peaks peaks.csv --profile r.csv",
        "-o p.png --profile r.png",
    ]:
        done = cli("saed", "d", "--kev", 200, "--zone", 0, -1, 1, "--dr-ewald", 0.1, *words.split())
        assert (done.returncode, done.stderr) == (0, "")
        assert "nodes and" in done.stdout.splitlines()[0]
    with np.load("p.npz") as saved:
        np.testing.assert_allclose(
            np.column_stack([saved["k"], saved["intensity"]]),
            np.column_stack([expected.k, expected.intensity]),
            atol=1e-8,
        )
    for _, content in savings(Path("p.vtk").read_text()):
        Path("other.vtk").write_bytes(content)
        back = io.read_vtk("other.vtk")
        assert_same(back, expected)
        np.testing.assert_allclose(back.k, expected.k, atol=1e-14)
    assert np.loadtxt("peaks.csv", delimiter=",", skiprows=1)[0, 0] == pytest.approx(expected.peaks()[0].d)
    assert all(Path(name).read_bytes().startswith(b"\x89PNG") for name in ("p.png", "r.png"))


def test_a_row_too_long_for_double_precision_is_refused():
    atoms = crystals.fcc(3.52).build(2)
    with pytest.raises(InputError, match="nodes in one row"):
        Saed(0.0251, ["Ni"], zone=(0, 0, 0), manual=True, c=(9e-7, 5, 5), kmax=1.0)(atoms)


def test_the_fast_path_after_a_halt_and_a_new_definition(sim):
    define = "compute s all saed 0.0251 Ni Kmax 0.8 Zone 0 0 1 dR_Ewald 0.05 fast\n"
    sim.command(NICKEL + "pair_style zero 3\npair_coeff * *\nvelocity all create 900 1\nfix move all nve\n" + define)
    sim.command("fix v all saed/vtk 5 1 5 c_s file out\nrun 5\nuncompute s")
    with pytest.raises(InputError, match="fix v needs the compute s"):
        sim.run(5)
    sim.command(define + "variable s equal step\nfix h all halt 1 v_s >= 12 error continue\nrun 100")
    assert len(list(Path().glob("out.*.vtk"))) == 3
    expected = Saed(0.0251, ["Ni"], kmax=0.8, zone=(0, 0, 1), dr_ewald=0.05).reference(sim.snapshot()).intensity
    np.testing.assert_allclose(sim.compute("s"), expected, atol=1e-9 * expected.max())
    sim.command("uncompute s\nunfix v")
