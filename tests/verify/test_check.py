import json
from pathlib import Path

import numpy as np
import pytest
from support import BOXES, MELT, assert_all_agree, cli, differing, scattered, three_body, write

from lammps_ext import Simulation, check_script, io, pair
from lammps_ext.verify.compare import Subject

START = """
units real
read_data data
pair_style nb3b/harmonic
pair_coeff * * potential A B C
velocity all create 300 1 loop geom
fix move all nve
"""


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    io.write_data(scattered(BOXES["triclinic"]), "data")
    three_body().write("potential")


@pytest.mark.sweep
def test_brucite(corpus):
    done = cli("check", corpus / "brucite/in.nb3b", "-n", "1,2", "--steps", 5, "--json", "report.json")
    assert done.returncode == 0, done.stdout
    checks = [
        check for check in json.loads(Path("report.json").read_text())["checks"] if check["style"] == "nb3b/harmonic"
    ]
    assert {check["ranks"] for check in checks} == {1, 2}
    assert max(check["error"] for check in checks) < 1e-10
    assert [checks[0]["lammps"], checks[0]["reference"]] == pytest.approx([30.8252085109176] * 2, rel=1e-13)


def test_before_and_after_each_run():
    report = check_script(
        write("in", START + "minimize 0 0 1000 1000\nrun 100000\nrun 200000 upto start 5 stop 200000"), steps=3
    )
    assert_all_agree(report)
    assert sorted({check.step for check in report.checks if check.kind != "fix"}) == [0, 3, 6, 9]


@pytest.mark.parametrize(
    "dynamics",
    [
        "fix heat all langevin 300 300 10 5",
        "unfix move\nfix move all npt temp 300 300 100 tri 0 0 1000\nmin_style fire",
        "unfix move\ngroup body molecule 1\nfix move body rigid/small molecule",
        "unfix move\ngroup body molecule 1\nfix move body rigid molecule langevin 300 300 100 7",
        "fix heat all langevin 300 300 10 5\nfix hold all shake 1e-8 50 0 b 1\nthermo_style custom step temp",
    ],
)
@pytest.mark.two_ranks_in_sweep
def test_checking_does_not_change_the_trajectory(sim, dynamics):
    atoms = scattered(BOXES["triclinic"])
    near = np.argsort(np.linalg.norm(atoms.positions - atoms.positions[0], axis=1))[:3]
    atoms = atoms.replace(molecules=np.isin(np.arange(len(atoms)), near), bonds=[[1, *atoms.ids[near[:2]]]])
    io.write_data(atoms, "data")
    length = np.linalg.norm(np.subtract(*atoms.positions[near[:2]]))
    setup = f"atom_style molecular\nspecial_bonds lj 1 1 1\n{START}bond_style zero\nbond_coeff 1 {length}\n{dynamics}\n"
    stages = [setup, "run 20", "run 5 pre no", "displace_atoms all move 0.1 0 0", "run 5"]
    ends = []
    for checking in (False, True):
        sim.reset()
        for stage in stages:
            sim.command(stage)
            if checking and not ("thermo_style" in dynamics and stage == "run 20"):
                assert_all_agree(sim.check())
        ends.append(sim.snapshot())
    np.testing.assert_array_equal(ends[0].positions, ends[1].positions)
    np.testing.assert_array_equal(ends[0].velocities, ends[1].velocities)
    report = check_script(write("in", "\n".join(stages)), sim.ranks)
    energies = [check for check in report.checks if (check.kind, check.quantity) == ("pair", "energy")]
    assert energies[-1].reference == three_body().reference(ends[0].replace(bonds=[])).energy


def test_state_that_the_commands_do_not_show(sim):
    three_body(k=4.00001).write("other")
    sim.command(START)
    sim.session.unrecorded("pair_coeff * * other A B C")
    report = sim.check()
    assert differing(report) == {("nb3b/harmonic", "energy")}
    assert "live simulation" in report.checks[0].reason


def test_an_outdated_neighbour_list_is_a_warning(sim1):
    sim1.command(START + "neighbor 0 bin\nneigh_modify once yes\nrun 100")
    report = sim1.check()
    assert_all_agree(report)
    assert "out of date" in report.warnings[0]


@pytest.mark.parametrize("rule", ["type 1 3", "group some all", "molecule/intra all", "molecule/inter some"])
def test_exclusions(sim, rule):
    atoms = scattered(BOXES["cubic"])
    sim.load(atoms.replace(molecules=atoms.ids % 3))
    sim.add(three_body())
    everything = sim.check().checks[0].lammps
    sim.command(f"group some id < 150\nneigh_modify exclude {rule}")
    report = sim.check()
    assert_all_agree(report)
    assert 0 < report.checks[0].lammps < everything


def test_pairs_on_the_cutoff_are_unchecked(sim1):
    sim1.command("lattice sc 1\nregion b block 0 0.7 0 0.7 0 0.7 units box\ncreate_box 1 b\nlattice sc 1000")
    sim1.command("create_atoms 1 box\nmass 1 1\nneighbor 0.01 bin")
    sim1.add(pair.Nb3bHarmonic.build(["A"], {("A", "A", "A"): (1.0, 120.0)}, {("A", "A"): 0.1}))
    report = sim1.check()
    assert (report.checks[0].status, differing(report)) == ("unchecked", set())
    assert "exactly on their cutoff" in report.checks[0].reason


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_nan_and_infinity_never_agree(bad):
    check = Subject("pair", "x", 0, 1).compare("forces", [0, bad], [0, bad], 1.0, rows=("atom", [5, 6]))
    assert (check.status, check.worst["atom"]) == ("differs", 6)


def test_exit_status_and_json():
    write("bad", Path("potential").read_text().replace("B A C 4.0", "B A C 5.0"))
    scripts = {
        0: START + "run 1",
        1: START.replace("potential", "bad"),
        3: MELT + "pair_style born/gauss 1\npair_coeff * * 1 1 1 1 1\nrun 1",
    }
    for status, text in scripts.items():
        assert cli("check", write("in", text), "--json", "r.json").returncode == status
        report = json.loads(Path("r.json").read_text())
        assert (report["ok"], report["format_version"]) == (status == 0, 1)
        assert {"style", "quantity", "step", "ranks", "status", "error", "tolerance"} <= report["checks"][0].keys()


def test_the_users_files_are_safe(tmp_path, monkeypatch):
    write("home/out/old.txt", "old")
    write("home/part", "print mine append out/old.txt")
    script = f"""
        {START.replace(" data", " ../data").replace(" potential", f" {tmp_path}/potential")}
        log log.mine
        variable folder string {tmp_path}/home
        dump d all atom 1 out/dump.*
        restart 1 ${{folder}}/restart.*
        include part
        run 2 every 1 "write_data {tmp_path}/data"
        write_data ../data
        write_dump all atom ../../../../../../../../../../../../../../..{tmp_path}/escaped
        shell rm part {tmp_path}/potential
        shell "echo x > {tmp_path}/shelled"
        shell cd out
        print new file old.txt
        clear
        read_restart ../restart.*
    """
    write("home/in", script)
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}
    monkeypatch.chdir("home/out")
    assert check_script("../in").ok
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before


def test_folders_and_files_outside_ascii():
    write("josé 1/in", START.replace(" data", " données") + "run 1\nwrite_data été")
    Path("data").rename("josé 1/données")
    Path("potential").rename("josé 1/potential")
    assert_all_agree(check_script("josé 1/in"), 8)
    assert cli("run", "in", cwd="josé 1").returncode == 0
    assert len(io.read_data("josé 1/été")) == 120


class TestRankCounts:
    SIZE = "extract_setting(world_size)"

    def compare(self, text):
        report = check_script(write("in", text), [1, 2])
        return report, [check for check in report.checks if check.kind == "ranks"]

    def test_the_same_atoms_under_other_ids(self):
        _, checks = self.compare(MELT + "run 20")
        assert {check.quantity for check in checks} == {"positions", "velocities", "forces", "energy"}
        assert {check.status for check in checks} == {"agrees"}

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            (MELT.replace(" loop geom", "") + "run 20", "starting state"),
            (MELT + "fix heat all langevin 1 1 1 5\nrun 20", "langevin draws"),
            (MELT + "run 3000", "chaotic drift"),
        ],
    )
    def test_harmless_differences(self, text, cause):
        report, checks = self.compare(text)
        assert report.ok
        assert checks[-1].status == "unchecked"
        assert cause in checks[-1].reason

    @pytest.mark.parametrize(
        ("planted", "quantity"),
        [(f"pair_coeff 1 1 $(1+1e-6*{SIZE}) 1", "energy"), (f"timestep $(0.005+1e-8*{SIZE})", "positions")],
    )
    def test_real_differences(self, planted, quantity):
        report, _ = self.compare(f"{MELT}{planted}\nrun 20")
        assert ("2 vs 1", quantity) in differing(report)


def test_a_pair_style_with_random_numbers_is_not_evaluated_again():
    with Simulation() as sim:
        sim.command(START + "comm_modify vel yes\npair_style hybrid/overlay dpd 1 2 3 nb3b/harmonic")
        sim.command("pair_coeff * * dpd 1 1\npair_coeff * * nb3b/harmonic potential A B C")
        assert "scratch copy" in str(sim.check())
        assert "Minimization" not in sim.output
