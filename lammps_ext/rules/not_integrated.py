"""A thermostat without an integrator."""

from __future__ import annotations

from collections.abc import Iterator

from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.model.switches import YES
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.integrators import arrangement, integrators, moved_by, moves_whole_group
from lammps_ext.rules.run import Run
from lammps_ext.styles.freedom import dimension
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.styles.view import View


@register_rule
class NotIntegrated(Rule):
    """Atoms have a thermostat, but no fix moves them.

    `langevin`, `temp/berendsen` and their like change only forces or velocities, and need `nve` beside them. Without
    it the run ends normally and prints a temperature, but the atoms stay where they were. Fixed walls are fine: atoms
    that `setforce 0 0 0` or `freeze` holds, and those that are left out of the integrator under a thermostat on `all`.
    Outside `check`, this is found only if there is no integrator at all.
    """

    id = "not-integrated"
    severity = "error"
    is_free = True
    explains = "No fixes with time integration"
    example = """
        lattice fcc 0.8
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        velocity all create 1.0 1 loop geom
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        fix heat all langevin 1.0 1.0 0.5 1
        {}
        run 10
    """
    wrong = "# no other fix"
    right = "fix move all nve"

    def __init__(self) -> None:
        self._examined: set[tuple[object, ...]] = set()

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        fixes = view.script.fixes.values()
        movers = [*integrators(view), *_other_movers(view)]
        covered = {fix.group for fix in movers if moves_whole_group(fix)}
        doubtful = [
            fix
            for fix in fixes
            if has_trait("fix", fix.style, Trait.THERMOSTATS) and fix not in movers and not covered & {"all", fix.group}
        ]
        is_check = view.start is not None
        if not run.is_dynamics or not doubtful or (movers and not is_check) or arrangement(view) in self._examined:
            return
        self._examined.add(arrangement(view))
        moved = moved_by(view, *movers)
        forgotten = ~moved
        for fix in fixes:
            if _holds_atoms(view, fix):
                forgotten &= ~view.group(fix.group)
        for fix in doubtful:
            members = view.group(fix.group)
            count, is_partly_moved = int((members & forgotten).sum()), bool((members & moved).any())
            if not count or (is_partly_moved and fix.group == "all"):
                continue
            remedy = f"Add `fix ID {fix.group} nve`: {fix.style} does not integrate."
            if is_partly_moved:
                remedy = f"Add them to an integrator's group, or if they are a wall, take them out of `{fix.group}`."
            yield self.finding(
                fix.origin,
                f"fix `{fix.id}` ({fix.style}) thermostats {count} atoms of the group `{fix.group}` that no fix moves.",
                remedy,
                severity="warning" if is_partly_moved else "error",
            )


def _other_movers(view: View) -> Iterator[Definition]:
    """`srd` streams its own particles, and `bond/react` makes an integrator for the atoms that it stabilizes."""
    for fix in view.script.fixes.values():
        if fix.style == "srd":
            yield fix
        elif fix.style == "bond/react" and "".join(fix.arguments.after("stabilization")) in YES:
            yield Definition(("bond_react_MASTER_group", "nve/limit"))


def _holds_atoms(view: View, fix: Definition) -> bool:
    if fix.style != "setforce":
        return fix.style == "freeze"
    return all(is_number(word) and to_float(word) == 0 for word in fix.arguments[: dimension(view)])
