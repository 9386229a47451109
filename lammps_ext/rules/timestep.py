"""A time step that is too long for the fastest motion."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import LammpsError
from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.model.arrays import Bools
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.rules.times import rounded_down, time_text
from lammps_ext.rules.vibrations import STIFF_KINDS, Vibration, fastest_vibration
from lammps_ext.styles.freedom import dimension
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.view import View

#: Steps in a period: the fewest that pass, the same for the shells of polarizable atoms, and what is advised.
_FEWEST, _FEWEST_FOR_SHELLS, _ADVISED = 7.0, math.pi, 10.0
#: The fixes that move single atoms by Newton's law, however large the force.
_NEWTONIAN = re.compile(r"(nve|nvt|npt|nph)(/(sphere|asphere|sllod|uef|cauchy))?|nphug|msst|tgn[vp]t/drude")


@dataclass(frozen=True)
class _Step:
    """The time step, the line that sets it, and the command's words for a given length."""

    length: float
    origin: str
    setting: str


@register_rule
class Timestep(Rule):
    """The time step is too long for the fastest vibration.

    The integrator then distorts that vibration and heats the system, which a thermostat hides. Below 3.14 steps a
    period it diverges. The period is measured on a sample of the atoms, from their masses and the curvature of the
    bond, angle and pair styles that have a reference. What SHAKE holds, rigid bodies and frozen atoms are left out,
    each term counts with its own step under `run_style respa`, and under `fix dt/reset` the shortest step counts.

    Fewer than 7 steps a period, at both ends of a run, are reported. Common practice is above that: flexible water
    at 1 fs has 9. Drude particles and shells, which are meant to be fast and cold, need only be stable.
    """

    id = "timestep"
    example = """
        units metal
        lattice fcc 3.615
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        pair_style eam
        pair_coeff * * Cu_u3.eam
        velocity all create 300 1 loop geom
        {}
        fix move all nve
        run 10
    """
    wrong = "timestep 0.025"
    right = "timestep 0.002"

    def __init__(self) -> None:
        self._passed: dict[tuple[str, bool], float] = {}
        self._told: set[str] = set()
        self._suspicion: Finding | None = None

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        self._suspicion = None
        if run.is_dynamics:
            self._suspicion = self._examine(view, run)
        yield from ()

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        """Atoms that start too close are stiff only until they have parted, so the end must confirm the start."""
        if self._suspicion is not None and (not np.isfinite(view.atoms.positions).all() or self._examine(view, run)):
            self._told.add(_step(view, run).origin)
            yield self._suspicion

    def failed(self, error: LammpsError, run: Run) -> Iterator[Finding]:
        if self._suspicion is not None:
            yield self._suspicion

    def _examine(self, view: View, run: Run) -> Finding | None:
        step, script = _step(view, run), view.script
        if step.length <= 0 or step.origin in self._told:
            return None
        setup = _setup(script), run.first_step > 0  # a lattice is softer than the liquid that it turns into
        if step.length <= self._passed.get(setup, 0):
            return None
        has_shells = "drude" in script.style_names("fix") or any("/cs" in name for name in script.style_names("pair"))
        shortest = step.length * (_FEWEST_FOR_SHELLS if has_shells else _FEWEST)
        fractions = _respa_fractions(script)
        vibration = fastest_vibration(view, _free_coordinates(view), fractions, shortest)
        if vibration is None or vibration.period >= shortest:
            self._passed[setup] = step.length
            return None
        if run.follows_cut and vibration.kind == "pair":  # the run that was cut may have been meant to part the atoms
            return self.needs_longer(run)
        return self._described(view, step, vibration, fractions[vibration.kind])

    def _described(self, view: View, step: _Step, vibration: Vibration, fraction: float) -> Finding:
        count = vibration.period / step.length
        name = view.script.labels["atom"].get(vibration.atom_type, vibration.atom_type)
        terms = {"bond": "bonds", "angle": "angles", "pair": "pair forces"}[vibration.kind]
        advised = step.setting.format(f"{rounded_down(vibration.period / _ADVISED):g}")
        otherwise = ""
        if vibration.kind == "bond" and view.units != "lj":
            otherwise = ", or hold those bonds with `fix shake`"
        elif vibration.kind == "pair" and count < math.pi:
            otherwise = ", or minimize first if the atoms start too close together"
        return self.finding(
            step.origin,
            f"the {terms} of atom type {name} make it vibrate with a period of "
            f"{time_text(vibration.period * fraction, view.units)}, which is only {count:.2g} "
            f"{'inner steps' if fraction < 1 else 'steps'} of {time_text(step.length * fraction, view.units)}.",
            f"Use {advised} or less{otherwise}.",
            severity="error" if count < math.pi else "warning",
        )


def _step(view: View, run: Run) -> _Step:
    for fix in view.script.fixes.values():
        if fix.style == "dt/reset":
            shortest = fix.arguments[1]
            return _Step(to_float(shortest) if is_number(shortest) else 0.0, fix.origin, "a Tmin of {}")
    given = view.script.latest.get("timestep")
    return _Step(float(view.setting("dt")), given.origin if given else run.origin, "`timestep {}`")


def _setup(script: ScriptState) -> str:
    """What decides the vibrations, as text. Coefficients count by their line, so that a loop over them is one setup."""
    styles = [(one.style, [getattr(row, "origin", "") or row for row in one.rows]) for one in script.forces.values()]
    fixes = [(fix.group, fix.style) for fix in script.fixes.values() if not fix.style.startswith("ave/")]
    others = [script.latest.get(name) for name in ("mass", "run_style", "read_data", "read_restart")]
    return repr((script.units, styles, fixes, others))


def _free_coordinates(view: View) -> Bools:
    """For each atom, the axes along which it follows its force."""
    free = np.zeros((len(view.atoms), 3), bool)
    for fix in view.script.fixes.values():
        if _NEWTONIAN.fullmatch(fix.style):
            free[view.group(fix.group), : dimension(view)] = True
    for fix in view.script.fixes.values():
        if fix.style in ("setforce", "aveforce"):
            free[view.group(fix.group)] &= np.array([word == "NULL" for word in fix.arguments[:3]])
        elif fix.style in ("freeze", "move", "lineforce", "planeforce") or fix.style.startswith("rigid"):
            free[view.group(fix.group)] = False
    return free


def _respa_fractions(script: ScriptState) -> dict[str, float]:
    """The part of a time step after which each kind of force is renewed."""
    words = script.latest.get("run_style")
    if not words or not words[0].startswith("respa"):
        return dict.fromkeys(STIFF_KINDS, 1.0)
    count = int(words[1])
    loops = [int(word) for word in words[2 : 1 + count]]
    bond = words.after("bond") or ("1",)
    pair = words.after("inner") or words.after("pair") or (("1",) if "hybrid" in words else (str(count),))
    levels = {"bond": bond, "angle": words.after("angle") or bond, "pair": pair}
    return {kind: 1 / math.prod(loops[int(level) - 1 :]) for kind, (level,) in levels.items()}
