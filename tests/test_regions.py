"""The geometry of regions, beside the atoms that LAMMPS finds in them."""

import numpy as np
import pytest

from lammps_ext.errors import NotModelledError
from lammps_ext.session.live_view import LiveView

SYSTEM = """
lattice hcp 0.8
region box prism 0 6 0 4 0 4 1 -0.5 0.7
create_box 1 box
create_atoms 1 random 3000 5 NULL
mass 1 1.0
"""
REGIONS = {
    "slab": "block 1 EDGE INF 3 EDGE 2.5",
    "edges": "block EDGE EDGE EDGE EDGE 1 2",
    "boxed": "block 1 4 2 5 INF INF units box side out",
    "ball": "sphere 3 2 2 2.2",
    "egg": "ellipsoid 3 2 2 2.5 1 1.5",
    "rod": "cylinder x 2 2 1.1 1 EDGE",
    "pipe": "cylinder y 3 2 1.5 INF INF side out",
    "funnel": "cone z 3 2 0.5 2.5 1 3",
    "half": "plane 3 2 2 1 -2 0.5",
    "leaning": "prism 1 4 1 3 0.5 EDGE 1 -0.7 0.4",
    "column": "prism 1 EDGE 1 3 INF INF -1 0 0",
    "either": "union 2 ball slab",
    "both": "intersect 3 either pipe half side out",
}


def test_regions_hold_the_atoms_that_lammps_finds(sim1):
    sim1.command(SYSTEM + "\n".join(f"region {name} {words}" for name, words in REGIONS.items()))
    sim1.command("lattice sc 0.1\nchange_box all x delta -2 2 z delta -1 1 units box")
    sim1.command("create_atoms 1 random 3000 6 NULL")
    sim1.command("\n".join(f"group {name} region {name}" for name in REGIONS))
    view = LiveView(sim1.session)
    for name in REGIONS:
        inside = view.region(name).contains(view.atoms.positions)
        assert 0 < inside.sum() < len(inside), name
        assert np.array_equal(inside, view.group(name)), name


def test_a_definition_keeps_its_lattice(sim1):
    sim1.command("lattice sc 0.125\nregion box block 0 2 0 2 0 2\ncreate_box 1 box\nfix a all nve")
    sim1.command("lattice none 3\ncompute b all ke")
    script = sim1.session.state
    assert script.fixes["a"].lattice == script.regions["box"].lattice == pytest.approx((2, 2, 2))
    assert script.computes["b"].lattice == (3, 3, 3)


@pytest.mark.parametrize("words", ["sphere 0 0 0 v_r", "sphere 0 0 0 1 move v_r NULL NULL", "block 0 1 0 1 0 1 open 1"])
def test_changing_and_open_regions_are_not_modelled(sim1, words):
    sim1.command(f"variable r equal 1\nregion it sphere 0 0 0 1\nregion it delete\nregion it {words}")
    with pytest.raises(NotModelledError, match="region it"):
        LiveView(sim1.session).region("it")
