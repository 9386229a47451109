"""Mistakes that were recreated from public reports, each beside its control."""

import shutil

import pytest
from findings_support import checked

#: The rule that must find each mistake.
RULES = {
    "frozen-dof": "frozen-atoms-in-thermostat",
    "flow-thermostat": "flow-in-thermostat",
    "no-integrator": "not-integrated",
    "two-integrators": "integrated-twice",
    "tdamp-units": "damping-time",
    "slab-thin": "slab",
} | {
    name: name
    for name in [
        *("dangerous-builds", "element-order", "heat-flux-bonded", "image-flags", "kspace-accuracy", "lost-atoms"),
        *("minimize-unconverged", "msd-drift", "net-charge", "potential-units", "rdf-vacuum", "slab", "timestep"),
    ]
}
STATED = ["mixing-rule", "special-bonds", "stress-units"]


def wrong_and_control(corpus, tmp_path, name):
    shutil.copytree(corpus.parent / "faults/mistakes" / name, tmp_path, dirs_exist_ok=True)
    return [checked(tmp_path / "in.test", bad=bad) for bad in (1, 0)]


def test_every_mistake_is_listed(corpus):
    assert {folder.name for folder in (corpus.parent / "faults/mistakes").iterdir()} == {*RULES, *STATED}


@pytest.mark.sweep
@pytest.mark.parametrize("name", RULES)
def test_the_mistake_is_found_and_its_control_passes(corpus, tmp_path, name):
    wrong, control = wrong_and_control(corpus, tmp_path, name)
    assert RULES[name] in {finding.id for finding in wrong.findings}, str(wrong)
    assert not control.findings, str(control)
    assert not control.having("differs"), str(control)


@pytest.mark.sweep
@pytest.mark.parametrize("name", STATED)
def test_the_stated_defaults_show_the_difference(corpus, tmp_path, name):
    wrong, control = wrong_and_control(corpus, tmp_path, name)
    assert set(wrong.defaults) - set(control.defaults)
