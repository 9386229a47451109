import json

import pytest
from findings_support import checked, found
from hypothesis import given
from hypothesis import strategies as st
from support import cli, write

from lammps_ext import Batch, InputError, LammpsWarning, Simulation, check_script
from lammps_ext.model.command import quote
from lammps_ext.rules import registered_rules
from lammps_ext.rules.silence import Silence, rule_ids

RULE = "dangerous-builds"
WRONG = registered_rules()[RULE].wrong
IGNORE = f"# lammps-ext: ignore {RULE}"


def script(lines=WRONG):
    return registered_rules()[RULE].example.replace("{}", lines)


@pytest.mark.parametrize(
    "lines",
    [
        f"{WRONG} {IGNORE}",
        f"{IGNORE}\n{WRONG}",
        f"neigh_modify &\n delay 20 # on purpose #lammps-ext:ignore net-charge,{RULE} # it is a test",
        "include line.in",
        f"include whole.in\n{WRONG}",
    ],
)
def test_a_comment_silences(lines):
    write("line.in", f"{WRONG} {IGNORE}\n")
    write("whole.in", f"{IGNORE}\r\n")
    report = checked(script(lines))
    assert (found(report, RULE), report.warnings) == ([], [])
    assert [one["id"] for one in report.to_dict()["silenced"]] == [RULE]
    assert report.summary().endswith("; 1 finding silenced")


@pytest.mark.parametrize("line", [f"thermo 50 {IGNORE}", f"# {WRONG} {IGNORE}", f"print '{IGNORE}'"])
def test_what_is_meant_for_something_else_does_not(line):
    report = checked(script(f"{line}\n{WRONG}"))
    assert found(report, RULE)
    assert (report.silenced, report.warnings) == ([], [])


def test_a_wrong_comment_is_a_warning():
    unknown, malformed = checked("# lammps-ext: ignore dangerous-build\n# lammps-ext: skip all").warnings
    assert unknown.startswith(f"in.test:1: there is no rule 'dangerous-build'; did you mean '{RULE}'?")
    assert malformed.startswith("in.test:2: expected '# lammps-ext: ignore ID, ID'")


@given(st.text(st.sampled_from("ab #'\"&$"), max_size=8).filter(lambda text: '"""' not in text))
def test_only_a_comment_counts(text):
    silence, warnings = Silence(), []
    silence.read_comments(f"print {quote(f'a{text}# lammps-ext: ignore nothing {text}a')}", "in", warnings.append)
    assert (silence.everywhere, warnings) == (set(), [])


def test_ids():
    assert rule_ids([f"net-charge,{RULE}", RULE]) == rule_ids(f"{RULE}, net-charge") == (RULE, "net-charge")
    with pytest.raises(InputError, match="by their IDs"):
        rule_ids(3)


def test_an_unknown_id_is_refused_before_anything_runs():
    path = write("in.test", script("${x}"))
    for start in (
        lambda ignore: check_script(path, ignore=ignore),
        lambda ignore: Simulation(ignore=ignore),
        lambda ignore: Batch(path, {"x": [1]}, ignore=ignore),
    ):
        with pytest.raises(InputError, match=f"did you mean '{RULE}'"):
            start("Dangerous_builds")


def test_a_simulation():
    with Simulation() as sim:
        with pytest.warns(LammpsWarning, match=RULE):
            sim.command(script())
        assert found(sim.check(), RULE)
        report = sim.check(ignore=RULE)
        assert (found(report, RULE), len(report.silenced)) == ([], 1)
        assert found(sim.check(), RULE)
    with Simulation(ignore=[RULE]) as sim:
        sim.reset()
        sim.command(script())
        report = sim.check()
        assert (found(report, RULE), len(report.silenced)) == ([], 1)


@pytest.mark.sweep
def test_the_commands():
    write("in.test", script("neigh_modify delay ${delay}"))
    one = ("in.test", "--var", "delay", 20)
    assert cli("check", *one).returncode == 0
    assert cli("check", *one, "--strict").returncode == 1
    assert cli("check", *one, "-n", "1,2", "--ignore", f"net-charge,{RULE}", "--json", "out.json").returncode == 0
    with open("out.json") as file:
        assert [finding["id"] for finding in json.load(file)["silenced"]] == [RULE]
    for words, speaks in (((), True), (("--ignore", RULE), False)):
        done = cli("run", *one, *words)
        assert (f"[{RULE}]" in done.stdout + done.stderr) == speaks
    sweep = ("in.test", "--sweep", "delay", 20, "-o", "out", "--check")
    assert cli("batch", *sweep).returncode == 0
    assert cli("batch", *sweep, "--strict").returncode == 1
    assert cli("batch", "--ignore", RULE, *sweep, "--strict").returncode == 0
    for words in (("check", *one), ("run", *one), ("batch", *sweep), ("rules",)):
        done = cli(*words, *(["--ignore"] if words[1:] else []), "dangerous")
        assert done.returncode == 2
        assert f"did you mean '{RULE}'" in done.stderr
