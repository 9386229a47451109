"""LAMMPS's test cases for fixes that act in a time step, in YAML, on any number of ranks."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lammps_ext.engine.atoms import by_id, current_box, local
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import output_of
from lammps_ext.engine.worker import Rank
from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import render
from lammps_ext.regression.outcome import Status
from lammps_ext.regression.sandboxed import case_session
from lammps_ext.regression.tolerances import Tolerances, tolerance_of
from lammps_ext.regression.yaml_case import CaseFile, YamlCase, difference, verdict_of_references
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.verify.dynamics.layer import Dynamics
from lammps_ext.verify.report import Report

#: A case has no force field and no runs of its own. It was recorded with these, and calls its fix `test`.
_FORCE_FIELD = """
pair_style lj/cut 8.0
pair_coeff 1 1 0.02 2.5
pair_coeff 2 2 0.005 1.0
pair_coeff 2 4 0.005 0.5
pair_coeff 3 3 0.02 3.2
pair_coeff 4 4 0.015 3.1
pair_coeff 5 5 0.015 3.1
bond_style harmonic
bond_coeff 1 250.0 1.5
bond_coeff 2 300.0 1.1
bond_coeff 3 350.0 1.3
bond_coeff 4 650.0 1.2
bond_coeff 5 450.0 1.0
angle_style harmonic
angle_coeff 1 75.0 110.1
angle_coeff 2 45.0 111.0
angle_coeff 3 50.0 120.0
angle_coeff 4 100.0 108.5
group solute molecule 1:2
group solvent molecule 3:5
"""
_RUNS = """
timestep 0.25
run 0 post no
thermo 2
run 4 post no start 0 stop 8
run 4 post no start 0 stop 8
"""
_PER_ATOM = {"run_pos": "x", "run_vel": "v", "run_torque": "torque"}
_STRESS = "case_stress"


@dataclass(frozen=True, eq=False)
class FixCase(YamlCase):
    """`expected` has the values after eight steps, under the keys of the file. Those of atoms come sorted by ID."""

    expected: dict[str, Floats]

    @classmethod
    def read(cls, path: Path) -> FixCase:
        file = CaseFile(path)
        try:
            expected = {key: file.per_atom(key) for key in _PER_ATOM if key != "run_torque" or key in file}
            for key, count in {"run_stress": 6, "global_scalar": 1}.items():
                if key in file:
                    expected[key] = file.numbers(key, count)
            if "global_vector" in file:  # its length comes first
                expected["global_vector"] = np.array(
                    [to_float(word) for word in file.text("global_vector").split()[1:]]
                )
            include = render("include", file.text("input_file"))
            lines = [file.text("pre_commands", ""), include, _FORCE_FIELD, file.text("post_commands", "")]
            return cls(path, "\n".join(lines), file.needs(), file.epsilon(), expected)
        except InputError as error:
            raise FileFormatError(path, None, f"this is no complete case of a fix: {error}") from None


def _value(instance: Instance, key: str) -> Floats:
    if key in _PER_ATOM:
        return by_id(instance, local(instance, _PER_ATOM[key], 3))[1]
    if key == "run_stress":
        pressure = output_of(instance, "compute", _STRESS, "vector")
        return np.asarray(pressure * current_box(instance).volume / instance.value("nktv2p"))
    return np.asarray(output_of(instance, "fix", "test", "scalar" if key == "global_scalar" else "vector"))


def run_fix_case(rank: Rank, case: FixCase, tolerances: Tolerances) -> tuple[Status, str]:
    report = Report()
    dynamics = Dynamics(report)
    with case_session(rank, case.path.parent) as session:
        dynamics.attach(session)
        if lacking := case.set_up(session):
            return "skipped", lacking
        session.unrecorded(f"compute {_STRESS} all pressure NULL fix")
        Interpreter(session).run_text(_RUNS, case.path.name)
        dynamics.finish(session)
        found = {key: session.engine.call(_value, key) for key in case.expected}
    lines = []
    for key, values in case.expected.items():
        scale = float(np.abs(values).max(initial=0)) or 1.0  # a sum that was recorded as zero has no size of its own
        lines.append(difference(key, found[key], values, scale, tolerance_of(tolerances, key, case.epsilon_after_run)))
    if any(lines):
        return "failed", "\n".join(filter(None, lines))
    return verdict_of_references(report)
