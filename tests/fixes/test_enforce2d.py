"""fix enforce2d."""

from fix_support import checked_on, verdicts

PLANE = """
dimension 2
lattice hex 0.8
region box block 0 8 0 5 -0.5 0.5
create_box 1 box
create_atoms 1 box
mass 1 1.5
velocity all create 1.0 5 loop geom
pair_style lj/cut 2.0
pair_coeff * * 1.0 1.0
group most id 2:80
fix move all nve
fix lift all addforce 0 0 0.001
fix flat all enforce2d
run 3
"""


def test_it_agrees(sim):
    found = verdicts(checked_on(sim, PLANE))
    assert (found["move"], found["flat"]) == ("agrees", "agrees")


def test_one_atom_that_keeps_its_lift_is_caught(sim):
    found = verdicts(checked_on(sim, PLANE, plant=("all enforce2d", "most enforce2d")))
    assert (found["move"], found["flat"]) == ("agrees", "differs")
