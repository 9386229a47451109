"""A long-range solver that is set too coarsely."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lammps_ext.reference.ewald_tail import estimated_tail, tail_forces
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.long_range import SALT, CoulombSum, setting
from lammps_ext.rules.run import Run
from lammps_ext.styles.kspace.solver import rms
from lammps_ext.styles.view import KspaceShare, View

#: In units of `CoulombSum.noticeable_force`.
_LIMIT = 3.0
_SAMPLED_ATOMS = 32
#: The keywords of `kspace_modify` that overrule the accuracy.
_OVERRIDES = ("force", "gewald", "mesh", "kmax/ewald")


@register_rule
class KspaceAccuracy(Rule):
    """The measured error of the long-range Coulomb forces is large.

    The accuracy in `kspace_style` is only a request, and a mesh or a splitting parameter that is set by hand overrules
    it. The error acts as a random force, which heats the system and shifts its energy and pressure.

    The rule adds two RMS errors in quadrature: that of the solver against the converged sum, and the real-space force
    that the cutoff drops, on a sample of 32 atoms. The limit is 0.003 of the force between two unit charges 1 Å apart
    (1 kcal/mol/Å, or 0.3 in lj units). That is some percent of the force in a liquid, and 30 times the usual 1e-4.
    """

    id = "kspace-accuracy"
    example = f"""{SALT}
        set type 2 charge -1
        {{}}
        run 0
    """
    wrong = "kspace_style pppm 0.1"
    right = "kspace_style pppm 1e-4"

    def __init__(self) -> None:
        self._examined: set[tuple[object, ...]] = set()

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        share = next((share for share in view.shares if isinstance(share, KspaceShare)), None)
        if share is None or math.isnan(share.g_ewald):
            return
        coulomb = CoulombSum.of(view)
        key = run.origin, *view.script.replay("kspace_style", "kspace_modify", "pair_style")
        if key in self._examined:
            return
        self._examined.add(key)
        limit = _LIMIT * coulomb.noticeable_force
        dropped = _dropped_force(coulomb, share.g_ewald, negligible=limit / 5)
        error = math.hypot(share.force_error, dropped)
        if not error > limit:
            return
        message = (
            f"the Coulomb forces are off by {coulomb.force_text(error)} (RMS), which is an accuracy of "
            f"{error / share.unit_force:.2g} where {share.requested_error / share.unit_force:.2g} was asked for"
        )
        if dropped > share.force_error:
            message += "; most of it is real-space force beyond the cutoff"
        origin, remedy = _remedy(coulomb, share)
        yield self.finding(origin, f"{message}.", remedy)


def _dropped_force(coulomb: CoulombSum, g: float, negligible: float) -> float:
    """The RMS real-space force beyond the pair style's longest cutoff, or 0 if it is estimated to be negligible."""
    view, charges = coulomb.view, coulomb.charges
    box, cutoff = view.atoms.box, view.pair_cutoff()
    if not (cutoff and g > 0) or coulomb.constant * estimated_tail(box, charges, g, cutoff) < negligible:
        return 0.0
    charged = charges != 0
    sites, count = coulomb.sites()[charged], int(charged.sum())
    rows = np.random.default_rng(0).choice(count, min(count, _SAMPLED_ATOMS), replace=False)
    forces = view.once(lambda: tail_forces(box, sites, charges[charged], g, cutoff, rows))
    return coulomb.constant * rms(forces) * math.sqrt(count / len(charges))


def _remedy(coulomb: CoulombSum, share: KspaceShare) -> tuple[str, str]:
    """The origin of the command to change, and what to do."""
    given = {keyword: setting(coulomb.view, keyword) for keyword in _OVERRIDES}
    overrides = {keyword: origin for keyword, (value, origin) in given.items() if value and float(value) > 0}
    is_loose = float(coulomb.command[1]) * share.unit_force > coulomb.noticeable_force
    finer = f"`kspace_style {coulomb.command[0]} {min(1e-5, abs(float(coulomb.command[1])) / 10):g}`"
    if not overrides:
        return coulomb.command.origin, f"Use {finer}."
    remedy = f"Leave {' and '.join(f'`{keyword}`' for keyword in overrides)} out of `kspace_modify`"
    return next(iter(overrides.values())), f"{remedy}, and use {finer}." if is_loose else f"{remedy}."
