"""Integrators whose groups overlap."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations

from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.integrators import arrangement, bodies_given_by, integrators, moved_by, moves_whole_group
from lammps_ext.rules.run import Run
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.view import View

#: These set the positions anew in each step, and do not add to them.
_PLACING = ("rigid", "move", "meso/move", "poems")


@register_rule
class IntegratedTwice(Rule):
    """Two fixes integrate the same atoms.

    `nvt` and `npt` move atoms just as `nve` does. Under two of them an atom takes two steps for each evaluation of its
    force, so every time, rate and transport coefficient is wrong. Where one of the two is `rigid` or `move`, it may
    overwrite what the other did, and the finding is only a warning.
    """

    id = "integrated-twice"
    severity = "error"
    is_free = True
    explains = "time integrated more than once"
    example = """
        lattice fcc 0.8
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        velocity all create 1.0 1 loop geom
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        fix move all nve
        fix heat all {}
        run 10
    """
    wrong = "nvt temp 1.0 1.0 0.5"
    right = "langevin 1.0 1.0 0.5 1"

    def __init__(self) -> None:
        self._examined: set[tuple[object, ...]] = set()

    def before(self, view: View, run: Run) -> Iterable[Finding]:
        """What the names of the groups prove is said at once, since such a run may well end in an error."""
        pairs = combinations(integrators(view), 2)
        if run.is_dynamics and any(_must_overlap(first, second) for first, second in pairs):
            return self._overlaps(view, "before")
        return ()

    def after(self, view: View, run: Run) -> Iterable[Finding]:
        return self._overlaps(view, "after") if run.is_dynamics and self.explains in run.output else ()

    def _overlaps(self, view: View, moment: str) -> Iterator[Finding]:
        if (key := (moment, *arrangement(view))) in self._examined:
            return
        self._examined.add(key)
        for first, second in combinations(filter(_moves_known_atoms, integrators(view)), 2):
            if moment == "before" and not _must_overlap(first, second):
                continue  # a dynamic group has its members only once the run is set up
            if count := int((moved_by(view, first) & moved_by(view, second)).sum()):
                is_overwritten = first.style.startswith(_PLACING) or second.style.startswith(_PLACING)
                effect = "one overwrites or disturbs the other" if is_overwritten else "they move twice in each step"
                yield self.finding(
                    second.origin,
                    f"{count} atoms are integrated both by fix `{second.id}` ({second.style}) and by fix `{first.id}` "
                    f"({first.style}), so {effect}.",
                    _remedy(first, second),
                    subject=first.id,
                    severity="warning" if is_overwritten else "error",
                )


def _moves_known_atoms(fix: Definition) -> bool:
    if fix.style == "nve/spin":  # on a frozen lattice it turns the spins only
        return fix.arguments.after("lattice") not in (("frozen",), ("no",))
    return bodies_given_by(fix) not in ("custom", "file")


def _must_overlap(first: Definition, second: Definition) -> bool:
    is_nested = first.group == second.group or "all" in (first.group, second.group)
    return is_nested and moves_whole_group(first) and moves_whole_group(second)


def _remedy(first: Definition, second: Definition) -> str:
    if first.group == second.group:
        return f"Keep one of them: `unfix {first.id}` ends the earlier."
    wider, other = (second, first) if second.group == "all" else (first, second)
    return f"Apply fix `{wider.id}` to the rest only, as given by `group rest subtract {wider.group} {other.group}`."
