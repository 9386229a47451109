"""A minimization that stopped short of a minimum."""

from __future__ import annotations

import math
from collections.abc import Iterator

from lammps_ext.io.minimization import Minimization, parse_minimizations
from lammps_ext.model.units import atomic_units
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.styles.view import View

#: A force below this, in eV/Å or in lj units, counts as relaxed.
_SMALL_FORCE = 1e-3
#: The same as a fraction of the first force, in units that are not those of atoms.
_SMALL_FRACTION = 1e-6


@register_rule
class MinimizeUnconverged(Rule):
    """A minimization ended before it met a tolerance.

    It ran out of iterations or evaluations, or its line search could go no further. LAMMPS goes on as if it had found
    the minimum, so an energy, a lattice constant or an elastic constant taken from it is off. Tolerances are often
    set beyond reach on purpose, so nothing is said if no force component is above 0.001 eV/Å (0.001 in lj units),
    which is a strict demand on a relaxed structure. In si, cgs, micro and nano units, the forces must have fallen to a
    millionth instead.
    """

    id = "minimize-unconverged"
    is_free = True
    example = """
        lattice fcc 1.05
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        pair_style lj/cut 2.5
        pair_modify shift yes
        pair_coeff 1 1 1.0 1.0
        displace_atoms all random 0.05 0.05 0.05 1 units box
        minimize 0 1e-6 {} 10000
    """
    wrong = "5"
    right = "1000"

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        if run.command.name != "minimize" or run.asked_steps == 0:
            return
        for result in parse_minimizations(run.output):
            was_halted = result.criterion.startswith("walltime")  # by `fix halt` or `timer timeout`
            if result.converged or was_halted or _is_relaxed(result, view.units):
                continue
            if run.follows_cut or (run.is_cut and result.criterion.startswith("max iterations")):
                yield self.needs_longer(run)
                continue
            yield self.finding(
                run.origin,
                f'the minimization met no tolerance: it stopped on "{result.criterion}" after {result.iterations} '
                f"iterations, with a force component of {result.final_force_max:.3g} and a force norm of "
                f"{result.final_force_norm:.3g} left.",
                _remedy(view, run, result),
            )


def _is_relaxed(result: Minimization, units: str) -> bool:
    if units == "lj":
        return result.final_force_max <= _SMALL_FORCE
    if units in ("metal", "real", "electron"):
        atomic = atomic_units(units, "a force")
        return result.final_force_max <= _SMALL_FORCE * atomic.electronvolt / atomic.angstrom
    return result.final_force_norm <= _SMALL_FRACTION * result.initial_force_norm


def _remedy(view: View, run: Run, result: Minimization) -> str:
    if not math.isfinite(result.final_force_norm):
        return "Look for atoms that lie on top of each other."
    if result.ran_out:
        iterations = max(10 * result.iterations, run.asked_steps, 1000)
        evaluations = max(10 * result.evaluations, 10 * iterations)
        longer = " ".join([*run.command.words[:3], str(iterations), str(evaluations)])
        return f"If you need the minimum, and not only a start for dynamics, allow more, as in `{longer}`."
    if "box/relax" in view.script.style_names("fix"):
        return "Repeat `minimize`, which gives fix box/relax a new reference box, or use its `nreset` or `vmax`."
    return "The energy may jump at a cutoff, or not match the forces. Smooth it, or try `min_style fire`."
