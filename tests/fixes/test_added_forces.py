"""Fixes that add, set or project forces: their force, energy, vector and virial."""

import pytest
from fix_support import SYSTEM, checked_on, verdicts
from hypothesis import given, settings
from hypothesis import strategies as st

from lammps_ext import InputError, fix

READY = (
    SYSTEM
    + """
set atom 1*40 image 1 -2 1
region left block INF 2.2 INF INF 0.7 INF
variable wave equal 0.4*cos(0.3*step)
variable tilt equal 20+step
variable local atom 0.6*sin(x)+0.01*step
variable level atom 0.8*cos(x)
fix move all nve
"""
)
TRICLINIC = "change_box all triclinic xy final 1.1 xz final -0.6 yz final 0.4 remap units box\n"
COUNTED = "\nfix_modify it energy yes virial yes"
FORCES, ENERGY, VECTOR, VIRIAL = {"forces"}, {"energy"}, {"vector"}, {"virial"}
EVERYTHING = FORCES | ENERGY | VECTOR | VIRIAL
#: A fix, the number in it or in a variable that is planted, and what must be compared.
CASES = [
    ("setforce 0.35 NULL v_local region left", "0.35", FORCES | VECTOR),
    ("aveforce 0.35 NULL v_wave region left", "0.35", FORCES | VECTOR),
    ("addforce 0.35 0.1 -0.2" + COUNTED, "0.35", EVERYTHING),
    ("addforce 0.35 v_wave 0 every 2" + COUNTED, "0.35", EVERYTHING),
    ("addforce 0.35 v_wave v_local region left energy v_level" + COUNTED, "0.35", EVERYTHING),
    ("efield 0.35 0.1 -0.2 region left" + COUNTED, "0.35", EVERYTHING),
    ("efield 0.35 v_wave 0", "0.35", FORCES | ENERGY | VECTOR),
    ("efield 0.35 v_wave v_local potential v_level", "0.35", FORCES | ENERGY | VECTOR),
    ("efield 0.35 0 v_local energy v_level", "0.35", FORCES | ENERGY | VECTOR),
    ("gravity 0.35 vector 1 v_wave -2", "0.35", FORCES | ENERGY),
    ("gravity v_wave spherical 30.5 v_tilt", "30.5", FORCES | ENERGY),
    ("gravity 2 chute 26.5", "26.5", FORCES | ENERGY),
    ("spring tether 40.5 1 NULL 2 0.5", "40.5", FORCES | ENERGY | VECTOR),
    ("spring couple others 40 1 NULL -0.5 3.5", "3.5", FORCES | ENERGY | VECTOR),
    ("spring/self 40.5 xz", "40.5", FORCES | ENERGY),
    ("lineforce 0.35 1 -2", "0.35", FORCES),
    ("planeforce 0.35 1 -2", "0.35", FORCES),
    ("drag 1.3 NULL 2.1 0.35 1.5", "0.35", FORCES | VECTOR),
]
each_case = pytest.mark.parametrize(("words", "number", "quantities"), CASES, ids=[case[0][:40] for case in CASES])


def script(words, before="", after="run 2"):
    return f"{READY}{before}fix it some {words}\n{after}\n"


def with_status(report, status):
    return {check.quantity for check in report.checks if check.name == "it" and check.status == status}


def planted(number):
    return f" {number}", f" {float(number) * 1.001}"


@each_case
def test_a_fix_agrees_and_a_wrong_number_is_caught(sim2, words, number, quantities):
    report = checked_on(sim2, script(words))
    assert verdicts(report) == {"move": "agrees", "it": "agrees"}, str(report)
    assert with_status(report, "agrees") == quantities
    report = checked_on(sim2, script(words), planted(number))
    assert verdicts(report) == {"move": "agrees", "it": "differs"}


@pytest.mark.sweep
@each_case
@pytest.mark.parametrize("units", ["lj", "real", "metal", "electron", "nano", "micro", "si", "cgs"])
def test_units_triclinic_boxes_and_later_runs(sim1, words, number, quantities, units):
    before = "" if words.startswith("drag") else TRICLINIC
    text = script(words, before, "run 2\nrun 2 pre no")
    if units != "lj":
        step = {"electron": 1e-4, "metal": 4e-5}.get(units, 0.004)
        text = f"units {units}\nneighbor 0.3 bin\n" + text.replace("fcc 0.8", "fcc 1.7").replace("0.004", str(step))
    report = checked_on(sim1, text)
    assert verdicts(report)["it"] == "agrees", str(report)


@pytest.mark.parametrize("direction", ["vector 1 -2 5", "spherical 30 110", "chute 26"])
def test_gravity_in_two_dimensions_on_spheres(sim1, direction):
    flat = "dimension 2\natom_style sphere\nlattice sq 0.5\nregion box block 0 4 0 4 -0.5 0.5\ncreate_box 1 box\n"
    flat += "create_atoms 1 box\nset atom 1*5 mass 3\nfix push all addforce 1 2 0\nfix_modify push virial yes\n"
    report = checked_on(sim1, flat + f"fix it all gravity 2 {direction}\nrun 1")
    assert verdicts(report) == {"push": "agrees", "it": "agrees"}, str(report)


def test_energy_vector_and_virial_each_can_differ(sim1):
    report = checked_on(sim1, script("efield 0.35 0 0" + COUNTED), planted("0.35"))
    assert with_status(report, "differs") == EVERYTHING
    report = checked_on(sim1, script("addforce v_local 0 0 energy v_level" + COUNTED), ("v_level", "v_local"))
    assert with_status(report, "differs") == ENERGY
    report = checked_on(sim1, script("addforce 1 0 0" + COUNTED), ("virial yes", "virial no"))
    assert with_status(report, "differs") == VIRIAL


def test_in_company_the_wrong_fix_is_blamed(sim1):
    more = "fix field all efield 0 0.45 0\nfix_modify field virial yes\nfix hold some setforce NULL 0 0\nrun 2"
    text = script("addforce 0.35 1 0" + COUNTED, after=more)
    assert set(verdicts(checked_on(sim1, text)).values()) == {"agrees"}
    expected = {"move": "agrees", "it": "differs", "field": "agrees", "hold": "agrees"}
    assert verdicts(checked_on(sim1, text, planted("0.35"))) == expected


def test_a_virial_that_is_summed_with_an_unknown_one_is_unchecked(sim1):
    more = "fix tip others efield 0 0 v_noise\nfix_modify tip virial yes\nrun 1"
    report = checked_on(sim1, script("addforce 1 0 0" + COUNTED, "variable noise equal random(0,1,5)\n", more))
    assert with_status(report, "unchecked") == VIRIAL
    assert not with_status(report, "differs")


def test_the_missing_virial_of_a_variable_field_is_reported(sim1):
    more = "fix push all addforce 1 0 0\nfix_modify push virial yes\nrun 1"
    report = checked_on(sim1, script("efield v_wave 0 0" + COUNTED, after=more))
    assert with_status(report, "differs") == VIRIAL
    assert verdicts(report)["push"] == "agrees"
    assert "lacks the virial of a variable field" in str(report)


def test_atoms_on_the_surface_of_a_region_may_be_on_either_side(sim1):
    edge = "set atom 1 x 1 y 1 z 1\nregion edge block INF 1.0 INF INF INF INF units box\n"
    text = script("addforce 1 0 0 region edge", edge, "run 1")
    assert verdicts(checked_on(sim1, text, ("INF 1.0", "INF 0.9999999999999999")))["it"] == "agrees"
    assert verdicts(checked_on(sim1, text, ("INF 1.0", "INF 0.8")))["it"] == "differs"


def test_a_rare_force_is_observed(sim1):
    text = script("addforce 0.35 0 0 every 25", "reset_timestep 1\n", "run 28")
    assert verdicts(checked_on(sim1, text, planted("0.35")))["it"] == "differs"


def test_a_variable_is_not_evaluated_outside_the_group(sim1):
    text = script("spring/self v_k", "variable k atom 30/gmask(some)\n")
    assert verdicts(checked_on(sim1, text))["it"] == "agrees"


@pytest.mark.parametrize("formula", ["-c_sum/86", "0.01*pe", "0.01*c_thermo_pe"])
def test_a_variable_that_the_fix_itself_changes_is_unchecked(sim1, formula):
    text = script("addforce v_f 0 0" + COUNTED, f"compute sum some reduce sum fx\nvariable f equal {formula}\n")
    assert verdicts(checked_on(sim1, text))["it"] == "unchecked"


def test_dynamic_groups(sim1):
    text = script("spring tether 40 1 1 1 0", "group now dynamic all region left\n", "fix b now aveforce 1 0 0\nrun 3")
    assert set(verdicts(checked_on(sim1, text.replace("it some", "it now"))).values()) == {"agrees"}


def test_springs_at_rest_agree(sim1):
    still = TRICLINIC + "pair_coeff * * 0 1\nvelocity all set 0 0 0\n"
    text = script("spring/self 40", still, "fix centre all spring tether 40 $(xcm(all,x)) NULL NULL 0\nrun 2")
    assert set(verdicts(checked_on(sim1, text)).values()) == {"agrees"}


@pytest.mark.parametrize(
    ("change", "verdict"),
    [("displace_atoms all move 9 0 0", "agrees"), ("reset_atoms id sort yes", "unchecked")],
)
def test_tethers_stay_where_they_were_defined(sim1, change, verdict):
    assert verdicts(checked_on(sim1, script("spring/self 1", after=f"{change}\nrun 1")))["it"] == verdict


def test_tethers_from_a_restart_file_are_unchecked(sim1, tmp_path):
    again = f"run 2\nwrite_restart {tmp_path}/r\nclear\nread_restart {tmp_path}/r\nfix it some spring/self 40\nrun 1"
    report = checked_on(sim1, script("spring/self 40", after=again))
    assert with_status(report, "unchecked")
    assert not with_status(report, "differs")


NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
VALUES = NUMBERS | st.just("v_a")


@settings(max_examples=20)
@given(
    st.builds(fix.SetForce, st.none() | VALUES, VALUES, region=st.sampled_from([None, "top"]))
    | st.builds(fix.AddForce, st.just("v_f"), VALUES, every=st.integers(1, 99), energy=st.just("v_e"))
    | st.builds(fix.Gravity, VALUES, st.lists(VALUES, min_size=1, max_size=2))
    | st.builds(fix.Spring, NUMBERS, st.tuples(NUMBERS, st.none(), NUMBERS), partner=st.sampled_from([None, "b"]))
)
def test_wrappers_parse_back(wrapper):
    assert type(wrapper).parse(wrapper.commands()) == wrapper


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: fix.AddForce(None), "x must be a finite number"),
        (lambda: fix.AddForce(1, energy="v_e"), "only if one of"),
        (lambda: fix.AddForce("v_f", energy=1), "must name a variable"),
        (lambda: fix.Efield("v_f", energy="v_e", potential="v_p"), "not both"),
        (lambda: fix.Gravity(1, 26), "direction must be"),
        (lambda: fix.Spring(1, (0, 0)), "three numbers"),
        (lambda: fix.Spring(1, (0, 0, 0), partner="all"), "to itself"),
        (lambda: fix.SpringSelf(1, "zx"), "axes must be"),
        (lambda: fix.LineForce(), "must not be zero"),
    ],
)
def test_bad_arguments_are_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
