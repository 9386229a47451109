"""fix nvt, npt and nph."""

import pytest
from fix_support import SYSTEM, checked_on, verdicts

from lammps_ext import InputError, fix

TILTED = SYSTEM + "change_box all triclinic xy final 0.3 xz final -0.2 yz final 0.4 remap units box\n"
FLAT = "dimension 2\n" + (
    SYSTEM.replace("fcc", "hex").replace("0 4 0 4 0 4", "0 8 0 5 -0.1 0.1").replace("0.05 0.05 0.05", "0.05 0.05 0")
)
METAL = "units metal" + SYSTEM.replace("fcc 0.8", "fcc 1.7").replace("0.004", "0.0001")
DIMERS = """
units real
atom_style bond
lattice sc 4
region box block 0 4 0 4 0 4
create_box 1 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 2
create_atoms 1 box
group first id 1:64
lattice sc 4 origin 0.25 0.05 0
create_atoms 1 box
group second subtract all first
mass 1 14
pair_style lj/cut 6
pair_coeff * * 0.1 2.8
pair_modify tail yes
bond_style harmonic
bond_coeff 1 300 1.02
create_bonds many first second 1 0.5 1.5
velocity all create 300 5 loop geom
fix hold all shake 1e-8 50 0 b 1
"""
NVT = "fix it all nvt temp 1.0 1.0 0.2"
NPT = "fix it all npt temp 1.0 1.0 0.2 "
RAMPED = "fix it all npt temp 1.0 1.5 0.2 "
STRESS = "x 1.0 2.0 1 y 0.5 0.5 2 z 0 1 1 xy 0.3 0.4 1 xz -0.2 0 3 yz 0.1 0.1 0.7"
PARTIAL = "\ncompute t all temp/partial 1 0 1\nfix_modify it temp t"
OWN_PRESSURE = "\ncompute p all pressure t\nfix_modify it press p"
DRIFTING = "\nvelocity all set 1 0 0 sum yes units box\ncompute t all temp/com\nfix_modify it temp t"

#: A script, and an error to plant in it.
CASES = {
    "nvt": (SYSTEM + NVT, ("temp 1.0 1.0", "temp 1.001 1.001")),
    "iso": (SYSTEM + RAMPED + "iso 0.5 1.0 1.0", ("iso 0.5", "iso 0.5005")),
    "stress": (TILTED + RAMPED + STRESS + " drag 0.5 ploop 2 tloop 2", ("xy 0.3", "xy 0.3003")),
    "nph": (SYSTEM + "fix it all nph aniso 0.5 0.5 1.0", ("0.5 1.0", "0.5 1.001")),
    "shake": (DIMERS + "fix it all npt temp 300 300 100 z 0 0 1000 mtk no pchain 0 tchain 1", ("0 1000", "0 1001")),
}
WIDER = {
    "ramp": (
        SYSTEM + "fix it some nvt temp 1.0 2.0 0.2 tchain 5 tloop 3\nfix rest others nve",
        ("2.0 0.2", "2.002 0.2"),
    ),
    "drag": (SYSTEM + NVT + " drag 1.0", ("drag 1.0", "drag 1.001")),
    "partial": (SYSTEM + NVT + PARTIAL, ("1.0 0.2", "1.0 0.2002")),
    "com": (SYSTEM + NVT + DRIFTING, ("temp/com", "temp")),
    "other group": (SYSTEM + NVT + " tloop 2\ncompute t some temp\nfix_modify it temp t", ("t some", "t others")),
    "npt partial": (SYSTEM + NPT + "aniso 1 1 1" + PARTIAL, ("1 0 1", "1 1 0")),
    "press": (SYSTEM + NPT + "iso 1 1 1" + PARTIAL + OWN_PRESSURE, ("pressure t", "pressure thermo_temp")),
    "npt com": (SYSTEM + NPT + "iso 1 1 1" + DRIFTING, ("temp/com", "temp")),
    "mtk": (SYSTEM + NPT + "iso 1 1 1 mtk no", ("mtk no", "mtk yes")),
    "couple": (SYSTEM + NPT + "x 1 1 1 y 1 1 1 z 2 2 3 couple xy", ("couple xy", "couple none")),
    "overruled": (SYSTEM + NPT + "couple xy aniso 1 1 1", ("aniso", "iso")),
    "tri": (TILTED + NPT + "tri 1.0 1.0 1", ("tri 1.0", "tri 1.001")),
    "scaled tilts": (TILTED + NPT + "y 1 1 1 z 1 1 1 scalexz no", ("scalexz", "scaleyz")),
    "one tilt": (TILTED + NPT + "iso 1 1 1 xy 0.1 0.1 1", ("xy 0.1", "xy 0.1001")),
    "dilate": (SYSTEM + "fix it some npt temp 1 1 1 iso 1 1 1 dilate some", ("dilate some", "dilate all")),
    "fixedpoint": (SYSTEM + NPT + "iso 1 1 1 fixedpoint 1 2 3", ("1 2 3", "1 2 3.003")),
    "2d iso": (FLAT + NPT + "iso 1.0 1.0 1", ("iso 1.0", "iso 1.001")),
    "2d tri": (FLAT + "change_box all triclinic\n" + NPT + "tri 1.0 1.0 1", ("tri 1.0", "tri 1.001")),
    "ptemp": (SYSTEM + "fix it all nph iso 1 1 1 ptemp 2.0", ("ptemp 2.0", "ptemp 2.002")),
    "nph again": (SYSTEM + "fix it all nph iso 1.0 1.0 1\nrun 3", ("iso 1.0", "iso 1.001")),
    "nph after run 0": (SYSTEM + "fix it all nph z 1.0 1.0 1\nrun 0\nvelocity all scale 2", ("z 1.0", "z 1.001")),
    "long": (TILTED + RAMPED + STRESS + "\nrun 40 start 0 stop 100", ("1.5 0.2", "1.5015 0.2")),
    "pre no": (SYSTEM + NPT + "iso 1.0 2.0 1\nrun 2\nrun 4 pre no", ("iso 1.0", "iso 1.001")),
    "metal": (METAL + "fix it all npt temp 300 300 0.01 iso 1e4 1e4 1", ("1e4 1e4", "1.001e4 1.001e4")),
}
ALL = [
    *(pytest.param(*case, id=name) for name, case in CASES.items()),
    *(pytest.param(*case, id=name, marks=pytest.mark.sweep) for name, case in WIDER.items()),
]


@pytest.mark.parametrize(("script", "plant"), ALL)
def test_the_step_agrees_and_a_planted_error_is_caught(sim, script, plant):
    report = checked_on(sim, script + "\nrun 4")
    assert verdicts(report)["it"] == "agrees", str(report)
    assert "unchecked" not in {check.status for check in report.checks if check.name == "it"}
    assert verdicts(checked_on(sim, script + "\nrun 4", plant))["it"] == "differs"


def test_the_variables_of_the_chains_are_compared(sim1):
    report = checked_on(sim1, SYSTEM + NPT + "iso 1 1 1 pchain 2\nrun 2", ("pchain 2", "pchain 2 ploop 2"))
    statuses = {check.quantity: check.status for check in report.checks}
    assert {"eta", "eta_dot", "omega", "omega_dot", "etap", "box"} < set(statuses)
    assert statuses["etap_dot"] == "differs"


def test_a_flip_of_the_box_is_no_difference(sim1):
    tilt = "change_box all triclinic xy final $(0.7*lx) remap units box\nneigh_modify every 1 delay 0 check no\n"
    script = SYSTEM.replace("1.0 1.0", "1e-6 1.0") + tilt + NPT + "tri 1 1 1\nrun 3"
    assert verdicts(checked_on(sim1, script)) == {"it": "agrees"}


@pytest.mark.parametrize(
    "lines",
    [
        NPT + STRESS + " nreset 2",
        NPT + STRESS + "\nchange_box all x scale 1.01 remap",
        NPT + "iso 1 1 1\ncompute p all pressure NULL virial\nfix_modify it press p",
    ],
)
def test_what_is_not_known_is_unchecked(sim1, lines):
    assert verdicts(checked_on(sim1, TILTED + lines + "\nrun 2")) == {"it": "unchecked"}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fix.Nvt(0, 100), "temperature must be positive"),
        (lambda: fix.Nvt((1, 2, 3), 100), "start, stop"),
        (lambda: fix.Npt(300, 100, {"w": 1}, 1000), "keys of pressure"),
        (lambda: fix.Nph({"x": 1}, {"y": 1}), "pressure_damping needs"),
        (lambda: fix.Nph(1, 1, couple="zx"), "couple must be"),
        (lambda: fix.Nvt.parse("fix 1 all nvt temp 1 1 1 iso 1 1 1"), "cannot have"),
        (lambda: fix.Npt.parse("fix 1 all npt iso 1 1 1"), "needs the keyword temp"),
    ],
)
def test_bad_arguments_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.sweep
@pytest.mark.parametrize("example", [*fix.Nvt.examples(), *fix.Npt.examples(), *fix.Nph.examples()])
def test_lammps_takes_the_wrappers(sim1, example):
    assert verdicts(checked_on(sim1, SYSTEM + example.commands()[0] + "\nrun 3")) == {example.id: "agrees"}
