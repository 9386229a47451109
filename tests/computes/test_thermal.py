"""Temperatures, energies and pressures."""

import numpy as np
import pytest
from compute_support import SYSTEM

from lammps_ext import InputError, Snapshot, compute
from lammps_ext.model.box import Box
from lammps_ext.session.live_view import LiveView
from lammps_ext.verify.checkpoint import add_shares
from lammps_ext.verify.thermo import check_thermo
from lammps_ext.verify.thermo_computes import check_thermo_computes

TWO = Snapshot(
    Box([0, 0, 0], [5, 5, 5]),
    [[1, 1, 1], [3, 3, 3]],
    velocities=[[3, 1, 0], [-1, 1, 0]],
    atom_masses=[1, 3],
    diameters=[1, 0],
    columns={"wx": [0, 0], "wy": [0, 0], "wz": [10, 7]},
    units="lj",
)
ALL = """
compute t some temp
compute partial all temp/partial 1 1 0
compute com some temp/com
compute region all temp/region slab
compute k some ke
compute each some ke/atom
compute e all pe
compute p all pressure com
compute w all pressure NULL virial
"""
SPHERES = compute.TempSphere.example_needs
FLAT_SPHERES = (
    SPHERES.replace("clear", "clear\ndimension 2")
    .replace("sc 0.8", "sq 0.8")
    .replace("prism 0 4 0 4 0 4 1 0 -1", "block 0 8 0 8 -0.5 0.5")
)
COULOMB = "pair_style lj/cut/coul/long 2.5\npair_coeff * * 1 1\nkspace_style ewald 1e-4\n"


def rows(sim):
    view = LiveView(sim.session)
    add_shares(view)
    return check_thermo(view).checks + check_thermo_computes(view).checks


def not_agreeing(sim):
    return {(row.name or row.quantity, row.status) for row in rows(sim) if row.status != "agrees"}


def test_values_known_by_hand():
    assert compute.Temp()(TWO).temperature == pytest.approx(16 / 3)
    assert compute.Temp()(TWO).tensor.tolist() == [12, 4, 0, 0, 0, 0]
    assert compute.TempCom()(TWO).temperature == pytest.approx(12 / 3)
    assert compute.TempPartial(x=False)(TWO).temperature == pytest.approx(4 / 2)
    assert compute.TempSphere()(TWO).temperature == pytest.approx(26 / 6)
    assert compute.TempSphere("rotate")(TWO).temperature == pytest.approx(10 / 3)
    assert compute.Ke()(TWO).energy == 8
    assert compute.KeAtom()(TWO, [False, True]).energies.tolist() == [0, 3]
    assert compute.Pressure(terms=["ke"])(TWO).pressure == pytest.approx(16 / 3 / 125)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compute.Temp()(TWO.replace(velocities=None)), "no velocities"),
        (lambda: compute.Ke()(TWO.replace(units=None)), "units"),
        (lambda: compute.TempSphere()(TWO.replace(diameters=None)), "no diameters"),
        (lambda: compute.TempRegion("slab")(TWO), "no region slab"),
        (lambda: compute.Pe()(TWO), "pair energy"),
        (lambda: compute.Pressure()(TWO), "pair virial"),
        (lambda: compute.Pe(["pairs"]), "must be some of"),
        (lambda: compute.Pe(group="some"), "whole system"),
        (lambda: compute.Pressure(None), "needs a temperature"),
        (lambda: compute.TempSphere("spin"), "dof must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    "commands",
    [
        "fix heat all temp/rescale 1 2 2 0 1\nfix_modify heat temp region\nthermo_modify temp partial\nrun 3",
        "compute_modify com extra/dof 7\nthermo_modify temp com\nrun 3\nvelocity all set 0.1 0.2 0.3",
        *(
            pytest.param(commands, marks=pytest.mark.sweep)
            for commands in [
                "thermo_modify temp region\nthermo_style custom step temp\nrun 3",
                "unfix move\nfix move all npt temp 1 1 1 iso 1 1 5\nfix_modify move temp com press p\nrun 3",
                "group body id 1 4 7\nunfix move\nfix move body rigid single\nrun 3",
                "group near dynamic all region slab\ncompute d near temp/com\nrun 3",
                "run 3\nregion slab delete\nregion slab sphere 2 2 2 1.9",
                "fix hold all spring/self 1\nfix_modify hold energy yes\nrun 3\nunfix hold",
                COULOMB + "run 3",
            ]
        ),
    ],
)
def test_no_false_alarm(sim1, commands):
    sim1.command(SYSTEM + ALL + commands)
    assert not_agreeing(sim1) == set()


@pytest.mark.parametrize("system", [SPHERES, FLAT_SPHERES], ids=["3d", "2d"])
def test_spheres(sim1, system):
    sim1.command(system + "compute x all temp/partial 1 0 0\ncompute spin all temp/sphere dof rotate")
    sim1.command("compute t all temp/sphere bias x\nthermo_modify temp t\nrun 2")
    assert not_agreeing(sim1) == set()


def test_settings_planted_in_lammps_are_caught(sim1):
    sim1.command(SYSTEM + ALL + "thermo_modify temp partial")
    sim1.session.unrecorded(*(f"compute_modify {name} extra/dof 3.2" for name in ("t", "partial", "com", "region")))
    sim1.session.unrecorded("uncompute w", "compute w all pressure t")
    sim1.run(2)
    assert not_agreeing(sim1) == {(name, "differs") for name in ("t", "partial", "com", "region", "w", "temp")}


def test_what_cannot_be_compared_is_unchecked(sim1):
    sim1.command(SYSTEM + "pair_style lj/mdf 2 2.5\npair_coeff * * 1 1\ncompute e all pe\ngroup one id 1")
    sim1.command("compute t one temp\ncompute_modify t extra/dof 4\ncompute p all pressure thermo_temp\nrun 1")
    found = {row.name: row for row in rows(sim1)}
    assert [found[name].status for name in "etp"] == ["unchecked", "unchecked", "agrees"]
    assert "pair is taken from LAMMPS" in found["p"].reason
    with pytest.raises(InputError, match="no reference accounts for the pair energy"):
        sim1.evaluate(compute.Pe(), "reference")


@pytest.mark.sweep
def test_the_trajectory_is_the_same_bit_for_bit(sim1):
    def end(between):
        sim1.command("clear" + SYSTEM + ALL + "fix heat all temp/berendsen 2 2 0.1\nfix_modify heat temp com\nrun 5")
        between(sim1)
        sim1.run(5)
        return sim1.snapshot().velocities

    assert np.array_equal(end(rows), end(lambda sim: None))
