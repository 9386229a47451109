"""Thermo output against the references."""

import numpy as np
import pytest
from support import MELT

from lammps_ext.model.units import UNIT_SYSTEMS
from lammps_ext.session.live_view import LiveView
from lammps_ext.verify.checkpoint import check_state

COLUMNS = "temp ke pe etotal enthalpy evdwl ecoul epair etail press pxx pyy pzz pxy pxz pyz vol density"


def send(sim, text):
    for line in filter(str.strip, text.replace(";", "\n").splitlines()):
        sim.command(line.strip())


def gas(sim, units="lj", dimension=3):
    lattice, depth = ("sc", "0 4") if dimension == 3 else ("sq", "-0.5 0.5")
    send(
        sim,
        f"""clear; units {units}; dimension {dimension}; atom_style full; atom_modify map array
        lattice {lattice} {0.6 if units == "lj" else 1.2}; region box block 0 4 0 4 {depth}
        create_box 1 box bond/types 1 angle/types 1 extra/bond/per/atom 2 extra/angle/per/atom 1 &
        create_atoms 1 box; mass 1 2; displace_atoms all random 0.05 0.05 0 7; neighbor 0.3 bin
        pair_style lj/cut 2; pair_coeff 1 1 0.1 1; velocity all create 1 5; timestep 0.002
        group two id 1 2; group three id 5 6 9; group most id 1:12
        thermo_style custom step {COLUMNS}""".replace("&", "extra/special/per/atom 4"),
    )


def statuses(sim):
    return {c.quantity: c.status for c in check_state(LiveView(sim.session)).checks if c.kind == "thermo"}


ALL_AGREE = dict.fromkeys(COLUMNS.split(), "agrees")
SHAKE = """bond_style harmonic; bond_coeff 1 10 1.2; angle_style harmonic; angle_coeff 1 5 90
create_bonds single/bond 1 5 6; create_bonds single/bond 1 5 9; create_bonds single/angle 1 6 5 9
fix s all shake 1e-8 50 0 b 1 a 1; fix 1 all nve"""


@pytest.mark.parametrize("units", UNIT_SYSTEMS)
def test_every_unit_system(sim1, units):
    gas(sim1, units)
    assert statuses(sim1) == ALL_AGREE


@pytest.mark.parametrize(
    "commands",
    [
        "pair_modify tail yes; thermo_modify norm no; fix 1 all nve",
        "set group two charge 0.3; pair_style lj/cut/coul/cut 2; pair_coeff 1 1 0.1 1",
        "compute t most temp; compute_modify t extra/dof 1; thermo_modify temp t",
        f"compute t most temp; thermo_modify temp t; thermo_style custom step {COLUMNS}",
        "compute p all pressure NULL virial; thermo_modify press p",
        "fix 1 all rigid group 2 two three",
        "set group two mol 1; group ends id 1 2; fix 1 ends rigid/small molecule",
        "fix 1 all nve; fix 2 all deform 1 x erate 0.1",
        "fix 1 all addforce 0.1 0 0; fix_modify 1 energy yes virial yes",
        "minimize 0 0 3 10",
        SHAKE,
    ],
)
def test_after_a_run(sim1, commands):
    gas(sim1)
    send(sim1, f"{commands}; run 4")
    assert statuses(sim1) == ALL_AGREE


def test_two_dimensions_on_two_ranks(sim2):
    gas(sim2, dimension=2)
    send(sim2, "fix 1 three rigid single; fix 2 all enforce2d; run 3")
    assert statuses(sim2) == ALL_AGREE


def test_a_thousandth_in_the_temperature_is_caught(sim1):
    gas(sim1)
    sim1.session.unrecorded("compute_modify thermo_temp extra/dof 3.189")
    found = statuses(sim1)
    assert (found["temp"], found["pe"]) == ("differs", "agrees")


def test_a_thousandth_in_the_pressure_is_caught(sim1):
    gas(sim1)
    send(sim1, "velocity all set 1 1 1; velocity two set 0.18 0.18 0.18; group rest subtract all two")
    sim1.session.unrecorded("compute t rest temp", "compute p all pressure t", "thermo_modify press p")
    check = next(c for c in check_state(LiveView(sim1.session)).checks if c.quantity == "press")
    assert check.status == "differs"
    assert abs(check.lammps / check.reference - 1) < 2e-3


def test_what_is_not_modelled_does_not_agree(sim1):
    gas(sim1)
    send(sim1, "pair_style lj/mdf 1.5 2; pair_coeff 1 1 0.1 1; compute t all temp/ramp vx 0 1 y 0 1")
    found = statuses(sim1)
    assert (found["pe"], found["etotal"], found["press"]) == ("unchecked", "agrees", "agrees")
    send(sim1, "thermo_modify temp t")
    assert {q for q, status in statuses(sim1).items() if status != "unchecked"} == {"vol", "density"}


def test_the_trajectory_is_the_same_bit_for_bit(sim1):
    def end(between):
        gas(sim1)
        send(sim1, f"{SHAKE}; fix 2 all langevin 1 1 1 3; run 5")
        between(sim1)
        send(sim1, "run 5")
        return sim1.snapshot().positions

    assert np.array_equal(end(statuses), end(lambda sim: None))


def test_a_fix_with_an_energy_that_was_removed_after_the_run(sim):
    sim.command(MELT + "fix tether all spring/self 1.0\nfix_modify tether energy yes\nrun 5\nunfix tether")
    report = sim.check()
    assert not report.having("differs"), str(report)
    assert "thermo" in {check.kind for check in report.having("agrees")}


def test_a_temperature_compute_that_is_called_temp(sim1):
    sim1.command(MELT + "group few id < 40\ncompute temp few temp\nthermo_modify temp temp\nrun 2")
    assert {check.status for check in sim1.check().checks if check.kind == "thermo"} == {"agrees"}
