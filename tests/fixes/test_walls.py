"""Flat walls, the walls of regions, and indenters."""

import pytest
from fix_support import checked_on, verdicts
from hypothesis import given
from hypothesis import strategies as st

from lammps_ext import fix
from lammps_ext.errors import InputError

#: The spacings of the lattice differ, and both it and the box change before the run.
GAS = """
boundary {boundary}
lattice hcp 0.8
region box {box}
create_box 1 box
region inner block 1 5 0.5 3 0.5 3
create_atoms 1 region inner
mass 1 1.5
displace_atoms all random 0.1 0.1 0.1 3 units box
velocity all create 2 11 loop geom
pair_style lj/cut 1.5
pair_coeff * * 1.0 1.0
group some id 1:999:2
variable low equal 0.1+0.01*step
variable grows equal ramp(1.1,1.2)
thermo 2
fix move all nve
{fixes}
lattice sc 3
change_box all z delta -0.5 0.5 units box
run {steps}
"""
BLOCK, TILTED = "block 0 6 0 3.5 0 3.5", "prism 0 6 0 3.5 0 3.5 0.3 0 0"
COEFFICIENTS = {"lj93": "1.1", "lj126": "1.1", "lj1043": "1.1", "harmonic": "0", "morse": "1.7 1.1"}
AGREE, BLAMED = {"move": "agrees", "it": "agrees"}, {"move": "agrees", "it": "differs"}


def gas(fixes, boundary="f f f", box=BLOCK, steps=3):
    return GAS.format(fixes=fixes, boundary=boundary, box=box, steps=steps)


def wider(*cases):
    return [pytest.param(case, marks=pytest.mark.sweep) for case in cases]


def assert_checked(sim, script, plant, quantities=("forces", "energy", "vector", "virial")):
    report = checked_on(sim, script)
    assert verdicts(report) == AGREE, str(report)
    assert {check.quantity for check in report.checks if check.name == "it"} == set(quantities)
    assert verdicts(checked_on(sim, script, plant)) == BLAMED


def flat_walls(style):
    rest = COEFFICIENTS[style]
    faces = f"zhi EDGE 1.3 {rest} 2.5 ylo v_low v_grows {rest} 2.2 xhi 5.9 0.7 {rest} 2"
    return gas(f"fix it some wall/{style} {faces}\nfix_modify it energy yes virial yes")


def in_region(regions, style="lj93"):
    commands = "".join(f"region {region}\n" for region in regions.split("; "))
    return gas(f"{commands}fix it all wall/region r {style} 1.3 {COEFFICIENTS[style]} 2.5\nfix_modify it virial yes")


@pytest.mark.parametrize("style", COEFFICIENTS)
def test_flat_walls(sim, style):
    assert_checked(sim, flat_walls(style), ("EDGE 1.3", "EDGE 1.3013"))


def test_a_wrong_virial_is_caught(sim1):
    assert verdicts(checked_on(sim1, flat_walls("lj93"), ("virial yes", "virial no"))) == BLAMED


@pytest.mark.parametrize("style", ["morse", *wider("lj93", "lj126", "lj1043", "harmonic")])
def test_potentials_of_a_region(sim, style):
    assert_checked(sim, in_region("r block EDGE 6 0 EDGE INF INF", style), (" 1.3 ", " 1.3013 "))


@pytest.mark.parametrize(
    "regions",
    [
        "r sphere 3 1.75 1.75 4.8",
        "r block -1 0.3 1 2 1 2 side out",
        "r prism -1 6 -0.2 3.5 0 3.6 0.6 0.3 0.2",
        "r plane 0 0 0 1 2 0.5",
        "r cylinder y 3 1.75 4 0 EDGE",
        "r cylinder x 2 2 0.5 -2 0.3 side out",
        "r sphere v_low 0 0 v_low side out",
        "r block -0.5 6 -0.2 3.7 -0.2 3.7 rotate v_low 3 2 2 1 2 3 move v_low NULL NULL",
        "a sphere 0 0 0 0.6 side out move v_low NULL NULL; b plane 0 0 v_low 0 0 1; r intersect 2 a b",
        "r cone z 3 1.75 4 6 0 3.5",
        "r cone x 2 2 1 0.3 -2 0.3 side out",
        "a block 0 4 0 3.5 0 3.5; b block 2 6 -0.1 3.6 -0.2 3.7; r union 2 a b",
        "a sphere 3 1.75 1.75 4.8; b plane 0 0 0 0 0 1; r intersect 2 a b",
        "a sphere -0.5 2 2 1 side out; b sphere -0.5 2.4 2 1 side out; r intersect 2 a b",
        "a sphere -1 2 2 1.5; b sphere -1 2.4 2 1.5; r intersect 2 a b side out",
        *wider(
            "r plane 6 3 3 1 0.2 0.5 side out",
            "r cylinder z 0 0 0.7 INF INF side out",
            "r block v_low 6 0 3.5 0 3.5",
            "r cylinder y v_low v_low v_low INF INF side out",
            "r block 0 6 0 3.5 0 3.5 move NULL v_low v_low",
            "r sphere 0 0 0 0.7 side out",
        ),
    ],
)
def test_shapes_of_a_region(sim1, regions):
    assert_checked(sim1, in_region(regions), (" 1.3 ", " 1.3013 "))


def test_lammps_misses_the_outside_of_a_union(sim1):
    report = checked_on(sim1, in_region("a sphere -0.5 1 2 1; b sphere -0.5 3 2 1; r union 2 a b side out"))
    assert verdicts(report) == BLAMED
    assert "does not see the surface of a union" in " ".join(str(report).split())


@pytest.mark.parametrize(
    ("shape", "box"),
    [
        ("sphere 12.5 v_low 1 2.2", BLOCK),
        ("sphere 0.5 3.4 1 2.2", TILTED),
        ("sphere 3 3 3 v_grows side in units box", BLOCK),
        ("cylinder y 0.5 1 2.2", BLOCK),
        ("cylinder x v_low 2 2.2 side in", BLOCK),
        ("cylinder z 0.5 3.4 2.2", TILTED),
        ("plane y 2 hi", BLOCK),
        ("plane z v_grows lo", BLOCK),
    ],
)
def test_indenters(sim1, shape, box):
    script = gas(f"fix it all indent 7.0 {shape}", "p p f", box)
    assert_checked(sim1, script, ("indent 7.0", "indent 7.007"), ("forces", "energy", "vector"))


def test_an_indenter_that_barely_touches_agrees(sim1):
    lone = "delete_atoms group all\ncreate_atoms 1 single 0.3 0.3 1 units box\n"
    script = gas(lone + "fix it all indent 7 sphere $(0.3+3*lx) $(1.3-2*ly) 1 1.0000001 units box", "p p f")
    assert verdicts(checked_on(sim1, script))["it"] == "agrees"
    assert verdicts(checked_on(sim1, script, ("indent 7", "indent 7.007")))["it"] == "differs"


def reflected():
    piston = "variable piston equal 0.4+0.02*step\npair_coeff * * 0.001 0.3\ntimestep 0.01\n"
    return gas(f"{piston}fix it all wall/reflect xhi 4.9 ylo v_piston zhi EDGE", steps=10)


@pytest.mark.parametrize("plant", [("xhi 4.9", "xhi 4.9049"), ("ylo v_piston", "ylo 0.6")])
def test_reflection(sim, plant):
    report = checked_on(sim, reflected())
    assert verdicts(report) == AGREE, str(report)
    assert verdicts(checked_on(sim, reflected(), plant))["it"] == "differs"


def test_a_wall_reflects_only_its_group(sim1):
    script = reflected().replace("it all", "it some")
    assert verdicts(checked_on(sim1, script)) == AGREE
    assert "differs" in verdicts(checked_on(sim1, script, ("it some", "it all"))).values()


def test_a_wall_gets_no_credit_for_the_opposite_one(sim1):
    script = reflected().replace("ylo v_piston zhi EDGE", "\nfix far all wall/reflect xlo EDGE")
    assert verdicts(checked_on(sim1, script)) == AGREE | {"far": "unchecked"}


def test_a_missing_reflection_is_blamed_on_the_wall(sim1):
    assert verdicts(checked_on(sim1, reflected(), ("ylo v_piston", "ylo 0"))) == BLAMED


@pytest.mark.parametrize(
    ("fixes", "reason"),
    [
        ("fix it all wall/reflect xlo EDGE", "no atom met"),
        ("fix it all wall/lj93 xlo -3 1 1 2\nfix_modify it virial yes", "within its reach"),
        ("fix it all indent 7 sphere 0 0 0 0.1", "within its reach"),
        ("fix it all wall/lj93 xlo 0 1 1 2 fld yes", "fld yes"),
        ("fix it all indent 7 cone z 1 1 1 2 0 2", "cone"),
        ("region r ellipsoid 3 2 2 9 8 7\nfix it all wall/region r lj93 1 1 2", "ellipsoid"),
    ],
)
def test_what_is_not_seen_or_not_modelled_is_unchecked(sim1, fixes, reason):
    report = checked_on(sim1, gas(fixes))
    assert verdicts(report) == {"move": "agrees", "it": "unchecked"}
    assert any(reason in check.reason for check in report.checks)


def test_a_wall_that_should_not_be_felt_is_caught(sim1):
    assert verdicts(checked_on(sim1, gas("fix it all wall/lj93 xlo -3 1 1 2"), ("xlo -3", "xlo 0"))) == BLAMED


def test_two_dimensions_a_dynamic_group_and_further_runs(sim):
    script = """
    units metal
    dimension 2
    boundary p s p
    lattice hex 2.5
    region box block 0 6 0 4 -0.25 0.25
    create_box 1 box
    create_atoms 1 box
    mass 1 60
    velocity all create 900 3 loop geom
    pair_style lj/cut 4
    pair_coeff * * 0.1 2.2
    region left block INF 3 INF INF INF INF
    group left dynamic all region left
    variable y equal vdisplace(19,-30)
    fix move all nve
    fix tip all indent 2.0 sphere 0.2 v_y 0 2
    fix floor left wall/lj93 ylo -0.5 0.1 2 5
    fix_modify floor virial yes
    fix lid left wall/reflect yhi EDGE
    run 4 start 0 stop 8
    run 4 pre no start 0 stop 8
    """
    report = checked_on(sim, script)
    assert set(verdicts(report).values()) == {"agrees"}, str(report)
    assert verdicts(checked_on(sim, script, ("0.1 2 5", "0.1001 2 5")))["floor"] == "differs"
    assert verdicts(checked_on(sim, script, ("indent 2.0", "indent 2.002")))["tip"] == "differs"


def test_wrappers_run(sim1):
    walls = [
        fix.WallMorse({"xlo": 0, "xhi": "EDGE"}, [1, 2], 1.5, 1, 2, id="a", pbc=True),
        fix.WallHarmonic({"zlo": 0.1}, 5, 2, id="b", units="lattice"),
        fix.Indent(3, "plane", 2, side="lo", id="c"),
        fix.WallReflect({"zhi": 5.9}, id="d"),
    ]
    report = checked_on(sim1, gas("\n".join(wall.commands()[0] for wall in walls), "p p f"))
    assert verdicts(report) == dict.fromkeys(["move", *"abcd"], "agrees"), str(report)


VALUES = st.floats(-1e6, 1e6) | st.just("v_a")


@given(st.dictionaries(st.sampled_from(["xlo", "yhi", "zlo"]), VALUES | st.just("EDGE"), min_size=1), VALUES)
def test_walls_parse_back(faces, epsilon):
    for wall in (fix.WallLj93(faces, epsilon, 1, 2), fix.WallReflect(faces, units="lattice")):
        assert type(wall).parse(wall.commands()) == wall


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: fix.WallReflect("zlo"), "one position"),
        (lambda: fix.WallReflect({"top": 1}), "a face must be one of"),
        (lambda: fix.WallLj93({"zlo": 0}, [1, 2], 1, 2), "epsilon needs one value"),
        (lambda: fix.WallLj93({"zlo": 0}, 1, 1, 0), "cutoff"),
        (lambda: fix.WallLj93.parse("fix 1 all wall/lj93 xlo 0 1"), "needs 4 values"),
        (lambda: fix.WallRegion("r", "morse", (1, 1), 2), "d0, alpha, r0"),
        (lambda: fix.Indent(1, "sphere", (0, 0), 1), "3 coordinates"),
        (lambda: fix.Indent(1, "sphere", (0, 0, 0)), "radius"),
        (lambda: fix.Indent(1, "plane", 0), "lo, hi"),
    ],
)
def test_bad_arguments_are_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
