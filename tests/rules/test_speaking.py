"""The rules that cost nothing, in a `Simulation`, in `run` and in a batch."""

import csv
import json
import pickle
import warnings

import numpy as np
import pytest

from lammps_ext import Batch, FindingWarning, InputError, LammpsWarning, Results, Simulation, crystals
from lammps_ext.engine import screens
from lammps_ext.rules import Rule, base, registered_rules
from lammps_ext.session.scripts import run_script

CROWD = registered_rules()["lammps-warning"].example
LATE = registered_rules()["dangerous-builds"].example
#: On two ranks, only the second has the bond, and so the warning.
STRETCHED = """
    atom_style bond
    region box block 0 20 0 6 0 6
    create_box 1 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 2
    create_atoms 1 single 15 3 3
    create_atoms 1 single 16.45 3 3
    mass 1 1
    pair_style zero 2.5
    pair_coeff * *
    bond_style fene
    bond_coeff 1 30 1.5 1 1
    special_bonds fene
    create_bonds single/bond 1 1 2
"""


def ids(findings):
    return [finding.id for finding in findings]


def test_a_warning_of_lammps_is_a_python_warning_at_the_callers_line(sim):
    with pytest.warns(LammpsWarning, match="out of 60") as caught:
        sim.command(CROWD.format(60))
    [warning] = caught
    assert warning.filename == __file__
    assert sim.findings == [warning.message.finding] == [pickle.loads(pickle.dumps(warning.message)).finding]
    assert sim.findings[0].origin == "line 4"
    assert sim.findings[0] in sim.check().findings


def test_a_warning_of_any_rank_arrives_but_not_from_a_run_of_the_packages_own(sim):
    sim.command(STRETCHED)
    sim.compute("thermo_pe")
    assert sim.findings == []
    with pytest.warns(FindingWarning, match="FENE bond too long"):
        sim.run(0)


def test_a_sound_simulation_is_silent(sim1):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sim1.command(LATE.format("thermo_modify norm no"))
        sim1.run(2)
        sim1.check()
    assert sim1.findings == []


def test_a_warning_that_is_raised_leaves_the_simulation_usable(sim1):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(FindingWarning, match="dangerous-builds"):
            sim1.command(LATE.format("neigh_modify delay 20"))
    assert sim1.run(1)["Step"].tolist() == [100, 101]


def test_rules_can_be_ignored():
    with Simulation(ignore="lammps-warning") as sim:
        sim.reset()
        sim.command(CROWD.format(60))
        assert sim.findings == []
        assert ids(sim.check().silenced) == ["lammps-warning"]
    with pytest.raises(InputError, match="no rule 'nonsense'"):
        Simulation(ignore="nonsense")


def test_only_check_asks_the_rules_that_cost_something(monkeypatch):
    class Costly(Rule):
        id = "costly"

        def before(self, view, run):
            if run.is_dynamics:
                yield self.finding(run.origin, f"{len(view.atoms)} atoms.", "Fewer.")

    monkeypatch.setitem(base._RULES, "costly", Costly)
    with Simulation() as sim:
        sim.command(CROWD.format(10))
        assert "costly" not in ids(sim.check().findings)
        sim.command("fix 1 all nve")
        assert "costly" in ids(sim.check().findings)
        sim.run(1)
        assert "costly" not in ids(sim.findings)


def test_minimize_tells_how_it_ended(sim):
    atoms = crystals.fcc(1.55).build(2, masses=[1.0])
    sim.load(atoms.replace(positions=atoms.positions + np.random.default_rng(0).normal(0, 0.02, (32, 3))))
    sim.command("pair_style lj/cut 1.4\npair_coeff 1 1 1 1")
    short, whole, dynamics = sim.minimize(maxiter=2), sim.minimize(ftol=1e-3), sim.run(0)
    assert (short.converged, short.stop_reason) == (False, "max iterations")
    assert (whole.converged, whole.stop_reason) == (True, "force tolerance")
    assert (dynamics.converged, dynamics.stop_reason) == (None, None)


def test_run_prints_findings_in_place_and_lammps_warnings_once(tmp_path, capfd):
    script = tmp_path / "in.late"
    script.write_text(LATE.format("neigh_modify delay 20") + "unfix move\nrun 1\n")
    assert run_script(script, flags=["-log", "none"]) == 0
    printed = capfd.readouterr().out
    assert printed.count("No fixes with time integration") == 1
    assert printed.index("Dangerous builds") < printed.index(f"lammps_ext: {script}:10:") < printed.index("No fixes")
    assert "Total wall time" in printed


def test_the_copy_of_a_long_screen_keeps_whole_lines_from_both_ends(monkeypatch, capfd):
    monkeypatch.setattr(screens, "KEPT_BYTES", 50)
    tee, text = screens.Tee(), "".join(f"row {k}\n" for k in range(200))
    for start in range(0, len(text), 13):
        tee._write(0, text[start : start + 13].encode(), len(text[start : start + 13]))
    kept = tee.text().splitlines()
    assert capfd.readouterr().out == text
    assert (kept[0], kept[-1]) == ("row 0", "row 199")
    assert {*kept} <= {*text.splitlines()}
    assert len(tee.text()) <= 150


@pytest.mark.parametrize("check", [False, pytest.param(True, marks=pytest.mark.sweep)])
def test_a_batch_keeps_and_counts_findings(tmp_path, check):
    script, folder = tmp_path / "in.crowd", tmp_path / "out"
    script.write_text(CROWD.format("$n"))
    results = Batch(script, {"n": [10, 60, 70]}, check=check).run(folder, workers=1)
    assert results.ok
    assert "out of 70" in results[2].findings[0].message
    assert results.findings["lammps-warning"] == 2
    assert ["lammps-warning" in cell for cell in results["findings"]] == [False, True, True]
    assert "warning: in.crowd:4: LAMMPS warns: Only inserted" in repr(results)
    assert "lammps-warning in 2 jobs" in repr(results)
    assert "lammps-warning" in list(csv.DictReader((folder / "results.csv").read_text().splitlines()))[1]["findings"]

    quiet = Batch(script, {"n": [10, 60, 70]}, check=check, ignore="lammps-warning").run(folder, workers=1)
    assert (quiet.ran, quiet.findings["lammps-warning"]) == (0, 0)

    for path in (folder / "records").glob("*.json"):  # as they were before there were findings
        path.write_text(json.dumps({k: v for k, v in json.loads(path.read_text()).items() if k != "findings"}))
    assert [result.findings for result in Results(folder)] == [[], [], []]


def test_a_run_with_a_long_output_is_heard_at_both_ends(sim1, monkeypatch):
    monkeypatch.setattr("lammps_ext.engine.instance.KEPT_BYTES", 3000)
    monkeypatch.setattr("lammps_ext.engine.warned._READ_AT_ONCE", 100)
    sim1.command(LATE.format("thermo 1\nneigh_modify delay 20"))
    assert ids(sim1.findings) == ["dangerous-builds"]
    sim1.command("thermo_modify norm no\nthermo_style custom step pe")
    assert ids(sim1.findings) == ["dangerous-builds", "lammps-warning"]
