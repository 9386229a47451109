"""Observing steps, whatever the fix."""

import pytest
from fix_support import SYSTEM, checked_on, verdicts

from lammps_ext.styles.registry import is_ours, registered_styles

EXAMPLES = [
    example
    for (kind, _), style in registered_styles().items()
    if kind == "fix" and is_ours(style)
    for example in style.examples()
]
DRAGGED = SYSTEM + "fix move all nve\nfix drag some viscous 0.7 scale 2 0.5\nrun 5\n"


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_wrappers_parse_back(example):
    assert type(example).parse(example.commands()) == example


def test_an_integrator_and_a_force_agree(sim):
    report = checked_on(sim, DRAGGED, whole=True)
    assert verdicts(report) == {"move": "agrees", "drag": "agrees"}, str(report)
    assert report.ok


def test_a_wrong_force_is_blamed_on_its_fix_alone(sim):
    report = checked_on(sim, DRAGGED, plant=("viscous 0.7", "viscous 0.7007"))
    assert verdicts(report) == {"move": "agrees", "drag": "differs"}


def test_a_wrong_step_is_caught(sim):
    assert verdicts(checked_on(sim, DRAGGED, plant=("all nve", "all nve/limit 0.01")))["move"] == "differs"


def test_a_wrong_time_step_is_caught(sim):
    assert verdicts(checked_on(sim, DRAGGED, plant=("timestep 0.004", "timestep 0.004004")))["move"] == "differs"


def test_a_fix_without_a_reference_hides_only_its_own_atoms(sim1):
    script = SYSTEM + "fix move all nve\nfix bath {} temp/csld 1 1 0.1 5\nrun 3"
    assert verdicts(checked_on(sim1, script.format("some")))["move"] == "agrees"
    assert verdicts(checked_on(sim1, script.format("some"), ("all nve", "some nve")))["move"] == "differs"


def test_what_is_not_modelled_is_unchecked(sim1):
    report = checked_on(sim1, DRAGGED.replace("run 5", "run_style respa 2 2\nrun 2"))
    assert verdicts(report) == {"move": "unchecked", "drag": "unchecked"}


def test_replicate_and_clear_still_work(sim1):
    script = DRAGGED.replace("run 5", "replicate 2 1 1\nunfix drag\nfix more all viscous 1\nrun 2\nclear\n") + DRAGGED
    assert set(verdicts(checked_on(sim1, script)).values()) == {"agrees"}
