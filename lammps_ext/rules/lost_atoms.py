"""Atoms that vanish during a run."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from lammps_ext.errors import LammpsError
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.styles.recorded import Definition, Recorded
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.view import View

_LOST = re.compile(r"Lost atoms: original (\d+) current (\d+)")
_CAUSES = "look for atoms that overlap, a time step that is too long, or a neighbour list that is rebuilt late"
_ADD_OR_REMOVE = ("append/atoms", "bond/react", "charge/regulation", "deposit", "evaporate", "gcmc", "gemc", "pour")


@register_rule
class LostAtoms(Rule):
    """Atoms were lost during a run.

    An atom is dropped when it crosses a fixed face of the box, or when it flies so far in a step that no rank takes
    it over. `thermo_modify lost ignore` and `lost warn` do not cure that: the run goes on with another system. Where a
    fix such as `evaporate`, `deposit`, `gcmc` or `pour` changes the number of atoms on purpose, only the losses that
    LAMMPS itself reports are found. If atoms are meant to leave, as in sputtering, silence this rule.
    """

    id = "lost-atoms"
    is_free = True
    explains = "Lost atoms"
    example = """
        boundary p p f
        lattice fcc 0.8
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        velocity all create 1.0 1 loop geom
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        fix move all nve
        {}
        run 50
    """
    wrong = "thermo_modify lost ignore"
    right = "fix walls all wall/reflect zlo EDGE zhi EDGE"

    def __init__(self) -> None:
        self._script = ScriptState()
        self._boundary = Recorded()
        self._deletion: Recorded | None = None

    def before(self, view: View, run: Run) -> Iterable[Finding]:
        self._script, latest = view.script, view.script.latest
        self._deletion = latest.get("delete_atoms")
        self._boundary = latest.get("boundary", Recorded())
        if (change := latest.get("change_box")) is not None:  # an earlier one may have changed the boundary too
            self._boundary = Recorded(change.after("boundary", 3), change.origin)
        return ()

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        if run.command.name == "rerun":
            return
        was_deleted = view.script.latest.get("delete_atoms") is not self._deletion  # by `run ... every`
        is_on_purpose = was_deleted or any(map(_changes_count, view.script.fixes.values()))
        if not is_on_purpose and run.last_count < run.first_count:
            yield self._lost(run, run.first_count, run.last_count, f"in {run.steps} steps, and the run went on")
        elif warning := _LOST.search(run.output):
            yield self._lost(run, int(warning[1]), int(warning[2]), "by LAMMPS's first warning, and the run went on")
        elif run.is_cut and not is_on_purpose and _tolerates_loss(view.script):
            yield self.needs_longer(run)

    def failed(self, error: LammpsError, run: Run) -> Iterator[Finding]:
        if run.command.name != "rerun" and (counts := _LOST.search(error.message)):
            yield self._lost(run, int(counts[1]), int(counts[2]), "and LAMMPS stopped", has_stopped=True)

    def _lost(self, run: Run, before: int, after: int, sequel: str, has_stopped: bool = False) -> Finding:
        if run.follows_cut:
            return self.needs_longer(run)
        origin, message = run.origin, f"{before - after} of {before} atoms were lost {sequel}."
        remedy = f"{_CAUSES.capitalize()}."
        if faces := self._open_faces():
            origin = self._boundary.origin
            message += f" The box is fixed and has no wall at {', '.join(faces)}."
            shrinking = " ".join(self._boundary).replace("f", "m")
            remedy = f"Put a wall there, or use `boundary {shrinking}`. If no atom should get that far, {_CAUSES}."
        return self.finding(origin, message, remedy, severity="error" if has_stopped else "warning")

    def _open_faces(self) -> list[str]:
        """The fixed faces of the box that no wall names."""
        walls = {word for fix in self._script.fixes.values() if fix.style.startswith("wall/") for word in fix.arguments}
        return [
            axis + side
            for axis, letters in zip("xyz", self._boundary, strict=False)
            for side, letter in (("lo", letters[0]), ("hi", letters[-1]))
            if letter == "f" and not walls & {axis + side, f"{axis}plane"}
        ]


def _changes_count(fix: Definition) -> bool:
    return fix.style in _ADD_OR_REMOVE or (fix.style == "reaxff/species" and "delete" in fix.arguments)


def _tolerates_loss(script: ScriptState) -> bool:
    choices = [choice for words in script.kept.get("thermo_modify", []) for choice in words.after("lost")]
    return bool(choices) and choices[-1] != "error"
