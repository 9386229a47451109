"""The fixes that average over time."""

import pytest
from fix_support import SYSTEM, checked_on, verdicts
from hypothesis import given
from hypothesis import strategies as st

from lammps_ext import fix
from lammps_ext.errors import InputError

MOVING = (
    SYSTEM
    + """
fix move all nve
compute stress all stress/atom NULL
compute g all rdf 8
compute layers all chunk/atom bin/1d z lower 0.3
compute slabs all chunk/atom bin/1d x center 1.1 units box
compute kinds others chunk/atom type
variable speed atom vx*vy
variable clock equal step
"""
)
VALUES = "vx density/number temp c_stress[*] density/mass mass fz v_speed"
AVERAGES = {
    "one": "all ave/time 2 2 6 c_thermo_temp",
    "wild": "all ave/time 1 3 3 v_clock c_thermo_press[*] off 1 ave running",
    "window": "all ave/time 1 2 3 c_g[*] mode vector ave window 2 off 2",
    "late": "all ave/time 1 3 4 v_clock ave running start 8",
    "single": "all ave/time 1 1 2 c_g[2] mode vector ave window 3",
    "atoms": "some ave/atom 2 2 6 x vy fz c_stress[2*4] v_speed",
    "column": "all ave/atom 1 4 4 vx",
    "pooled": f"some ave/chunk 1 3 4 layers {VALUES} adof 2 cdof 0.5",
    "sample": f"some ave/chunk 1 3 4 slabs {VALUES} norm sample ave running cdof 1",
    "sums": f"all ave/chunk 2 2 4 kinds {VALUES} norm none ave window 2",
}
ALL = MOVING + "".join(f"fix {name} {words}\n" for name, words in AVERAGES.items())


def not_agreeing(report):
    return {name: verdict for name, verdict in verdicts(report).items() if verdict != "agrees"}


def reason(report, name="a"):
    return next(check.reason for check in report.checks if check.kind == "fix" and check.name == name)


def test_averages_agree_over_two_runs(sim):
    report = checked_on(sim, ALL + "fix bath all temp/rescale 1 2 2 0.01 0.5\nrun 7\nrun 13")
    assert {name: verdicts(report)[name] for name in AVERAGES} == dict.fromkeys(AVERAGES, "agrees"), str(report)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("one", "2 2 6", "1 2 6"),
        ("wild", "off 1", "off 2"),
        ("window", "window 2", "window 3"),
        ("late", "start 8", "start 4"),
        ("atoms", "some ave", "all ave"),
        ("atoms", "2 2 6", "2 3 6"),
        ("pooled", "adof 2", "adof 2.002"),
        ("sample", "norm sample", "norm all"),
        ("sums", "norm none", "norm sample"),
    ],
)
def test_a_planted_error_is_caught(sim1, name, old, new):
    report = checked_on(sim1, f"{MOVING}fix a {AVERAGES[name]}\nrun 12", plant=(old, new))
    assert not_agreeing(report) == {"a": "differs"}


@pytest.mark.parametrize("bins", ["bin/1d x lower 0.25 units reduced", "bin/2d x lower 2 y center 1.5 units box"])
def test_the_volume_of_a_bin(sim1, bins):
    script = f"{MOVING}compute bins all chunk/atom {bins}\nfix a all ave/chunk 1 2 2 bins density/mass\nrun 2"
    assert not_agreeing(checked_on(sim1, script)) == {}
    plant = ("0.25", "0.25025") if "reduced" in bins else ("center 1.5", "center 1.5015")
    assert not_agreeing(checked_on(sim1, script, plant)) == {"a": "differs"}


@pytest.mark.parametrize("norm", ["all", "sample"])
def test_lammps_keeps_the_volume_of_a_bin_as_the_box_changes(sim1, norm):
    script = MOVING.replace("all nve", "all nph iso 1 1 1") + "compute bins all chunk/atom bin/1d x lower {}\n"
    script += f"fix a all ave/chunk 1 3 3 bins density/number norm {norm}\nrun 6"
    assert verdicts(checked_on(sim1, script.format("0.25 units reduced")))["a"] == "agrees"
    report = checked_on(sim1, script.format("2 units box"))
    assert verdicts(report)["a"] == "differs"
    assert "units reduced" in reason(report)


def test_lammps_counts_the_first_step_in_spite_of_start(sim1):
    report = checked_on(sim1, MOVING + "fix a all ave/time 2 1 2 v_clock ave running start 2\nrun 4")
    assert verdicts(report)["a"] == "differs"
    assert "in spite of `start`" in reason(report)


@pytest.mark.parametrize(
    ("lines", "why"),
    [
        ("fix a all ave/time 10 5 100 v_clock", "a run of 100 steps"),
        ("variable r equal random(0,1,5)\nfix a all ave/time 1 2 2 v_r", "a second time"),
        ("variable r equal 1/step\nfix a all ave/time 1 2 2 v_r", "might be an error"),
        ("compute m all msd average yes\nfix a all ave/time 1 2 2 c_m[4]", "a second time"),
        ("variable sum equal f_a+1\nfix a all ave/time 1 1 1 v_sum", "its own output"),
        ("fix a all ave/time 1 2 2 v_clock ave running\nminimize 0 0 3 30", "a minimization"),
        ("fix a all ave/time 1 2 2 v_clock\nreplicate 2 1 1\nfix drag all viscous 1", "replicate"),
        ("compute t all temp/com\nfix a all ave/chunk 1 2 2 layers temp bias t", "bias"),
    ],
)
def test_what_cannot_be_compared_is_unchecked(sim1, lines, why):
    report = checked_on(sim1, f"{MOVING}{lines}\nrun 4")
    assert verdicts(report)["a"] == "unchecked"
    assert why in reason(report)


def test_commands_between_runs(sim1, tmp_path):
    script = MOVING + (
        "fix a all ave/time 1 2 2 c_g[*] mode vector\nfix b all ave/atom 1 2 2 c_stress[1]\nrun 3\nrun 3 pre no\n"
        f"write_restart {tmp_path}/state\nunfix a\nuncompute g\nfix b all ave/atom 1 3 3 vx\nminimize 0 0 3 30\nrun 6"
    )
    assert verdicts(checked_on(sim1, script)) == {"move": "agrees", "a": "agrees", "b": "agrees"}


def test_sampling_changes_neither_the_run_nor_its_files(sim1, tmp_path):
    def script(folder):
        folder.mkdir()
        lines = [MOVING, "fix bath all langevin 1 1 1 5"]
        for name, words in AVERAGES.items():
            lines.append(f"fix {name} {words}" + ("" if "atom" in words else f' file {folder}/{name} format " %.17g"'))
        return "\n".join([*lines, "run 14", f"write_dump all custom {folder}/end id x vx modify format float %.17g"])

    checked_on(sim1, script(tmp_path / "checked"))
    sim1.command(script(tmp_path / "plain") + "\nclear")
    for file in (tmp_path / "plain").iterdir():
        assert file.read_text() == (tmp_path / "checked" / file.name).read_text()


@given(st.integers(1, 9), st.integers(1, 9), st.integers(0, 9), st.sampled_from(["one", "running", 4]))
def test_wrappers_parse_back(every, repeat, gap, ave):
    steps = every, repeat, every * (repeat + gap)
    for wrapper in (
        fix.AveTime(*steps, "c_a[*] v_b", "vector", ave, gap, [1, 2], "my file"),
        fix.AveChunk(*steps, "temp f_a[2]", "bins", "none", ave, gap or None),
    ):
        assert type(wrapper).parse(wrapper.commands()) == wrapper


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((3, 1, 10, "c_a"), "multiple"), ((1, 1, 1, "vx"), "cannot average"), ((1, 1, 1, ""), "needs a value")],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        fix.AveTime(*arguments)


FLAT = """
dimension 2
lattice hex 0.8
region box block 0 8 0 6 -0.5 0.5
create_box 2 box
create_atoms 1 box
mass * 1.5
velocity all create 1 3
pair_style lj/cut 2
pair_coeff * * 1 1
group some id 1:96:2
"""
SHORT_STEPS = SYSTEM.replace("fcc 0.8", "fcc 1.7").replace("0.004", "0.00001")
SETTINGS = {
    "flat": FLAT,
    "tilted": SYSTEM + "change_box all triclinic xy final 1 yz final 0.5 remap units box\n",
    "spheres": SYSTEM.replace("style charge", "style hybrid charge sphere") + "set group some mass 3\n",
    **{units: f"units {units}\n" + SHORT_STEPS for units in ("real", "metal", "electron")},
}


@pytest.mark.sweep
@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("chunks", ["bin/2d x lower 0.2 y lower 0.25 units reduced", "type compress yes"])
def test_chunks_in_other_systems(sim, setting, chunks):
    script = SETTINGS[setting] + f"fix move all nve\ncompute bins all chunk/atom {chunks}\n"
    for norm in ("all", "sample", "none"):
        script += f"fix {norm} some ave/chunk 2 3 10 bins temp density/mass density/number vx norm {norm}\n"
    report = checked_on(sim, script + "run 20", whole=True)
    assert {verdicts(report)[norm] for norm in ("all", "sample", "none")} == {"agrees"}, str(report)
