"""msd, vacf, displace/atom, gyration and dipole, in a simulation."""

import pytest
from compute_support import SYSTEM, compute_checks

from lammps_ext import InputError, compute
from lammps_ext.styles.view import KNOWN_FAULT

GAS = """
lattice sc 0.5
region box block 0 4 0 4 0 4
create_box 1 box
create_atoms 1 box
mass 1 1.0
velocity all create 2.0 5 loop geom
pair_style lj/cut 1.5
pair_coeff * * 1.0 1.0
group some id 1:30
fix move all nve
"""
THREE = "compute m some msd\ncompute v some vacf\ncompute d some displace/atom\n"
AGREES, UNCHECKED, DIFFERS = "agrees", "unchecked", "differs"


def verdicts(sim):
    return [check.status for check in compute_checks(sim)]


@pytest.mark.parametrize(
    ("change", "statuses"),
    [
        ("velocity all create 1.0 7", [AGREES] * 3),
        ("displace_atoms some move 9 0 0", [AGREES] * 3),
        ("set atom 40 image 1 0 0", [AGREES] * 3),
        ("set atom 4 image 1 0 0", [UNCHECKED, AGREES, UNCHECKED]),
        ("group gone id 3\ndelete_atoms group gone compress no", [UNCHECKED, UNCHECKED, AGREES]),
        ("group gone id 3\ndelete_atoms group gone\nrun 1", [UNCHECKED, UNCHECKED, AGREES]),
        ("displace_atoms all move 3 0 0 units box\nreset_atoms id sort yes\nrun 1", [UNCHECKED] * 3),
        ("create_atoms 1 single 0.5 0.5 0.5\nrun 1", [AGREES] * 3),
        ("create_atoms 1 single 0.5 0.5 0.5\ngroup some id 65\nrun 1", [UNCHECKED] * 3),
        ("fix out some evaporate 1 1 box 3\nrun 2", [UNCHECKED, UNCHECKED, AGREES]),
        ("fix in some deposit 1 1 1 3 region box near 0.8\nrun 2", [UNCHECKED] * 3),
    ],
)
def test_what_happens_to_the_atoms_raises_no_false_alarm(sim1, change, statuses):
    sim1.command(f"{GAS}{THREE}run 3")
    assert verdicts(sim1) == [AGREES] * 3
    sim1.command(change)
    assert verdicts(sim1) == statuses


def test_a_group_that_grows_has_no_origins_in_lammps(sim):
    sim.command(f"{GAS}{THREE}run 3\ngroup some id 50")
    assert [(check.status, check.reason.startswith(KNOWN_FAULT)) for check in compute_checks(sim)] == [
        (DIFFERS, True)
    ] * 3


def test_only_origins_from_a_restart_file_are_unchecked(sim, tmp_path):
    path = tmp_path / "state"
    sim.command(f"{GAS}compute m some msd\nrun 3\nwrite_restart {path}\nclear\nread_restart {path}")
    sim.command("fix move all nve\ncompute m some msd\ncompute fresh some msd\nrun 3")
    assert verdicts(sim) == [UNCHECKED, AGREES]


def test_atoms_without_ids_are_not_followed(sim1):
    sim1.command("atom_modify id no\n" + GAS.replace("id 1:30", "type 1") + "compute m all msd\nrun 3")
    assert verdicts(sim1) == [UNCHECKED]


def test_a_check_leaves_a_running_average_alone(sim1):
    results = []
    for is_checked in (False, True):
        sim1.command(
            f"clear\n{GAS}compute m all msd average yes\nthermo_style custom step c_m[4]\nrun 3\ncompute c all com"
        )
        if is_checked:
            assert verdicts(sim1)[0] == UNCHECKED
            with pytest.raises(InputError, match="average yes"):
                sim1.evaluate(compute.Msd(average=True, id="m"), "lammps")
        results.append(sim1.run(3)["c_m[4]"].tolist())
    assert results[0] == results[1]


def test_rounding_is_no_alarm_where_nothing_moves_against_the_centre(sim1):
    sim1.command(SYSTEM + "set group all image 300 -200 100\ncompute m all msd com yes\ngroup one id 7")
    sim1.command("compute g one gyration\ndisplace_atoms all move 0.3 0.7 0.1\nrun 0")
    assert set(verdicts(sim1)) == {AGREES}


@pytest.mark.parametrize(("ours", "planted"), [("msd com yes", "msd"), ("dipole mass", "dipole geometry")])
def test_another_setting_in_lammps_is_caught(sim1, ours, planted):
    sim1.command(f"{SYSTEM}compute c some {ours}")
    sim1.session.unrecorded("uncompute c", f"compute c some {planted}")
    sim1.run(3)
    assert set(verdicts(sim1)) == {DIFFERS}


def test_point_dipoles_and_masses_of_single_atoms(sim1):
    sim1.command("atom_style hybrid sphere dipole\n" + GAS + "set group all dipole/random 3 0.7")
    sim1.command("set group some charge 0.2\nset atom 1*9 mass 4\ncompute p all dipole\ncompute g all gyration\nrun 2")
    assert set(verdicts(sim1)) == {AGREES}


def test_gyration_keeps_the_mass_from_the_start_of_the_run(sim1):
    sim1.command(f"{GAS}compute g all gyration\nfix out all evaporate 1 2 box 3\nrun 3")
    checks = compute_checks(sim1)
    assert [(check.status, check.reason.startswith(KNOWN_FAULT)) for check in checks] == [(DIFFERS, True)] * 2
    sim1.command("variable g equal gyration(all)")
    assert sim1.variable("g") == pytest.approx(checks[0].reference)
