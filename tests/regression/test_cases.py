"""`lammps-ext test`: baselines, published logs and force-style cases."""

import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import MELT, cli, lmp, savings, write

from lammps_ext.errors import FileFormatError
from lammps_ext.io.yaml_file import read_yaml
from lammps_ext.model.thermo import Thermo
from lammps_ext.regression.baseline import read_baseline
from lammps_ext.regression.runner import run_tests
from lammps_ext.regression.thermo_diff import first_difference

SCRIPT = MELT + "thermo 10\nrun 30\n"
CHANGED = SCRIPT.replace("1 1 1.0 1.0", "1 1 1.000001 1.0")
DATA = Path(__file__).parent / "data"


def only(*paths, **options):
    (outcome,) = run_tests(paths or ["."], **options)
    return outcome


def test_a_baseline_catches_one_part_in_a_million():
    write("in.melt", SCRIPT)
    assert cli("test", ".").returncode == 3
    assert cli("test", ".", "--record", "-n", "1,2").returncode == 0
    recorded = Path("in.melt.baseline").read_text()
    assert "2 passed" in cli("test", ".", "-n", "1,2").stdout
    write("in.melt", CHANGED)
    done = cli("test", ".", "--junit", "junit.xml")
    assert done.returncode == 1
    assert re.search(r"at step 0, E_pair .* off by 6\.8e-06.*\n.*starts at step 0", done.stdout), done.stdout
    assert "E_pair" in ElementTree.parse("junit.xml").find("testsuite/testcase/failure").text
    assert Path("in.melt.baseline").read_text() == recorded
    write("in.melt", "# lammps-ext: tolerance 1e-4\n" + CHANGED)
    assert only().status == "passed"
    assert only(tolerances={"Press": 1e-9}).status == "failed"


def test_a_baseline_of_format_1_from_an_older_lammps_passes():
    outcome = only(DATA)
    assert outcome.status == "passed", outcome
    assert "29 Aug 2024" in outcome.message


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("run 20", "cut short"),
        ("thermo 15\nrun 30", "row for step 10 is missing"),
        ("thermo_style custom step temp\nrun 30", "column E_pair is missing"),
        ("run 30\nrun 0", "2 runs"),
        ("run 30\nno_such_command", "Unknown command"),
        ("timestep 0.00501\nrun 30", "more than rounding"),
    ],
)
def test_a_failure_explains_itself(ending, cause):
    shutil.copytree(DATA, ".", dirs_exist_ok=True)
    write("in.melt", SCRIPT.replace("run 30", ending))
    outcome = only()
    assert outcome.status == "failed"
    assert cause in outcome.message


def test_chaos_is_told_apart():
    hot = MELT + "thermo 100\nrun 1500\n"
    write("in.melt", hot)
    only(record=True)
    write("in.melt", "atom_modify sort 3 1.0\n" + hot)
    assert "as chaos does" in only().message


def test_an_error_or_a_hang_fails_one_case():
    for name in ("in.melt", "in.hang", "in.error"):
        shutil.copy(DATA / "in.melt.baseline", f"{name}.baseline")
    write("in.melt", SCRIPT)
    write("in.hang", MELT + "run 1000000000")
    write("in.error", MELT + "no_such_command\n")
    found = {Path(outcome.name).name: outcome.status for outcome in run_tests(["."], timeout=6)}
    assert found == {"in.melt": "passed", "in.hang": "failed", "in.error": "failed"}


@pytest.mark.parametrize("style", ["one", "multi", "yaml"])
def test_published_logs(style):
    write("in.melt", SCRIPT.replace("thermo 10", f"thermo 10\nthermo_style {style}"))
    lmp("-in", "in.melt", "-log", "log.1Jan25.melt.g++.1")
    write("log.1Jan25.melt.g++.4", "Step Temp\n0 9\nLoop time of 1\n")
    assert only().status == "passed"
    # The multi-line style prints four decimals, too few for one part in a million.
    write(
        "in.melt",
        Path("in.melt")
        .read_text()
        .replace("1 1 1.0 1.0", "1 1 1.0 1.0001" if style == "multi" else "1 1 1.000001 1.0"),
    )
    assert only().status == "failed"


@pytest.mark.parametrize("value", ["nan", "inf", "1.1"])
def test_every_row_counts(value):
    rows = [["0", "1.0"], ["1", "1.0"], ["2", "1.0"]]
    good, bad = Thermo(["Step", "E"], rows), Thermo(["Step", "E"], [rows[0], ["1", value], rows[2]])
    assert first_difference([good], [good], {}) is None
    assert first_difference([good], [bad], {}).row == first_difference([bad], [good], {}).row == 1
    assert (first_difference([bad], [bad], {}) is None) == (value == "1.1")


def test_a_damaged_or_newer_baseline_is_refused_and_kept():
    write("in.melt", SCRIPT)
    text = (DATA / "in.melt.baseline").read_text()
    for damaged, cause in [(text[:900], "damaged"), (text.replace("format_version: 1", "format_version: 2"), "newer")]:
        write("in.melt.baseline", damaged)
        done = cli("test", ".")
        assert done.returncode == 2
        assert cause in done.stdout
        assert Path("in.melt.baseline").read_text() == damaged


@given(st.data())
def test_no_part_of_a_baseline_passes_for_the_whole(data):
    text = (DATA / "in.melt.baseline").read_text()
    with pytest.raises(FileFormatError):
        read_baseline(write("cut.baseline", text[: data.draw(st.integers(0, len(text) - 2))]))


def test_a_baseline_opens_however_it_was_saved():
    (expected,) = read_baseline(DATA / "in.melt.baseline")
    for name, content in savings((DATA / "in.melt.baseline").read_text()):
        Path("saved").write_bytes(content)
        try:
            (found,) = read_baseline("saved")
        except FileFormatError:
            assert not content.count(b"\n  ranks"), name  # YAML cannot do without its indentation
            continue
        assert (found.runs, found.energy) == (expected.runs, expected.energy), name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: !!python/object/apply:os.getcwd []", "tags"),
        ("a: &x [1]\nb: *x", "aliases"),
        ("a: " + "[" * 100 + "]" * 100, "nested"),
        ("a: [" + "1," * 300_000 + "]", "limit"),
        ("a: 1\na: 2", "once"),
        ("- 1", "mapping"),
    ],
    ids=lambda value: value[:12],
)
def test_yaml_is_plain_and_bounded(text, cause):
    with pytest.raises(FileFormatError, match=cause):
        read_yaml(write("case.yaml", text))


def test_the_force_style_cases(corpus):
    outcomes = run_tests([corpus / "force-styles"])
    names = {
        status: {Path(one.name).stem for one in outcomes if one.status == status}
        for status in ("passed", "failed", "skipped")
    }
    # This case was recorded with ten times the time step that its input file has now.
    assert names["failed"] == {"manybody-pair_edip_multi"}
    assert (len(names["passed"]), len(names["skipped"])) == (365, 10)
    assert {Path(one.name).stem for one in outcomes if "known fault" in one.message} == {
        "angle-dipole",
        "angle-fourier_simple",
        "angle-mm3",
        "dihedral-charmm",
        "dihedral-charmmfsw",
        "dihedral-spherical",
        "improper-cossq",
        "mol-pair-coul_long_soft",
        "mol-pair-lj_charmm_coul_charmm",
        "mol-pair-lj_charmm_coul_long_soft",
        "mol-pair-lj_charmmfsw_coul_charmmfsw",
        "mol-pair-lj_charmmfsw_coul_long",
        "mol-pair-lj_charmmfsw_coul_table",
        "mol-pair-lj_cut_coul_long_soft",
        "mol-pair-lj_cut_tip4p_long_soft",
        "mol-pair-lj_smooth_linear",
        "mol-pair-tip4p_long_soft",
    }


def test_the_kspace_and_fix_cases(corpus):
    outcomes = run_tests([corpus / "kspace-and-fixes"])
    others = {Path(one.name).stem: one.message for one in outcomes if one.status != "passed"}
    assert "not valid YAML" in others.pop("fix-timestep-brownian")
    assert all("this LAMMPS lacks" in message for message in others.values()), others
    assert len(outcomes) - len(others) > 150
    assert sum("fix nve test also agrees" in one.message for one in outcomes) == 1


def test_a_fix_case_catches_one_part_in_a_million(corpus):
    for name in ("fix-timestep-nvt.yaml", "in.fourmol", "data.fourmol"):
        write(name, (corpus / "kspace-and-fixes" / name).read_text().replace("temp 50.0", "temp 50.00005"))
    assert "run_vel at atom" in only(ranks=[2]).message


def test_a_force_style_case_catches_one_part_in_a_million(corpus):
    for name in ("bond-harmonic.yaml", "in.fourmol", "data.fourmol"):
        write(name, (corpus / "force-styles" / name).read_text())
    assert "agrees with the reference" in only(ranks=[2]).message
    write("bond-harmonic.yaml", Path("bond-harmonic.yaml").read_text().replace("1 250.0", "1 250.00025"))
    assert "init_energy" in only().message


def test_brucite_passes_against_its_log(corpus):
    assert only(corpus / "brucite").status == "passed"


def test_a_script_without_a_baseline_and_a_misspelt_tolerance_are_told():
    shutil.copytree(DATA, ".", dirs_exist_ok=True)
    write("in.new", SCRIPT)
    assert [outcome.status for outcome in run_tests(["."])] == ["passed", "skipped"]
    assert "spelt Press" in only("in.melt", tolerances={"press": 1e-2}).message


@pytest.mark.parametrize(
    "output", ["variable p equal press\nfix a all ave/time 1 1 10 v_p", "thermo_style custom step"]
)
def test_recording_leaves_the_thermo_style_alone(output):
    write("in.melt", f"{MELT}{output}\nrun 20")
    assert (only(record=True).status, only().status) == ("recorded", "passed")
    assert read_baseline("in.melt.baseline")[0].energy == pytest.approx(-6.7733681 * 108)
