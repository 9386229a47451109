"""What the rigid fixes do in a run: which forces drive the bodies, and which steps can be compared."""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.snapshot import SHAPE_FLAGS
from lammps_ext.styles.fix.action import Action, Step
from lammps_ext.styles.fix.bodies import Bodies
from lammps_ext.styles.fix.nve_sphere import OMEGA, TORQUE
from lammps_ext.styles.fix.rigid_step import BodyStep
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.view import Expected, View

_LATE_FORCES = "in the first half step of a run, LAMMPS leaves out the forces of fixes defined after this one"


def _has_shapes(view: View) -> bool:
    styles = {*view.setting("atom_style").split(), *view.script.latest.get("atom_style", ())}
    return not styles.isdisjoint(SHAPE_FLAGS)


class RigidMotion(Action):
    """Compares each step of the bodies that no other fix moves.

    Parameters
    ----------
    free
        For the force and for the torque, which components act on each body.
    midpoint
        See `BodyStep`.
    early
        Whether the bodies sum their forces before the later fixes add theirs.
    reinit
        Whether the bodies are built from their atoms when a run begins.
    bath
        The name of the fix's own thermostat, if it has one.
    """

    moves = True
    predicts = False

    def __init__(
        self, view: View, group: str, bodies: Bodies, free: Bools, midpoint: bool, early: bool, reinit: bool, bath: str
    ) -> None:
        super().__init__(group)
        self.bodies, self.free, self.midpoint, self.early, self.reinit = bodies, free, midpoint, early, reinit
        atoms = view.atoms
        if any(view.per_atom(name) is not None for name in ("mu", "angmom")) or _has_shapes(view):
            raise NotModelledError("bodies of dipoles or of particles that are not spheres are not modelled")
        self.radii = np.zeros(len(atoms)) if atoms.diameters is None else atoms.diameters / 2
        self.readings = [OMEGA, TORQUE] if self.radii[bodies.rows].any() else []
        self.bath = bath
        self._obstacle = "it has no bodies"
        self._has_compared = False
        self._fully_compared = np.zeros(len(bodies.numbers), bool)
        self._forces_at_fix: Floats | None = None
        self._note = ""
        #: The `axial` of `BodyStep`, and the step for which it holds.
        self._axial, self._axial_step = np.zeros(len(bodies.numbers)), -1

    def reach(self, state: State) -> Bools:
        reached = np.zeros(len(state.ids), bool)
        reached[self.bodies.rows] = True
        return reached

    def compare_force(self, before: State, after: State) -> list[Expected]:
        """It adds no force, but this tells which forces there are at its place among the fixes."""
        self._forces_at_fix = after.forces
        return []

    def compare_step(self, step: Step) -> list[Expected]:
        start = step.start
        if not len(self.bodies.rows) or self._is_obstructed(step):
            return []
        alone = self.bodies.total(step.shared[self.bodies.rows].astype(float)) == 0
        if not alone.any():
            self._obstacle = "another fix may also move the atoms of its bodies"
            return []
        self._has_compared = True
        bodies = self.bodies if alone.all() else self.bodies.only(alone)
        if start.moment != "setup" and start.step != self._axial_step:
            self._axial[:] = np.inf
        motion = BodyStep(bodies, step, self.radii[bodies.rows], self.midpoint, self._axial[alone])
        self._axial[alone] += motion.angle**3
        self._axial_step = step.observed.step
        self._fully_compared[alone] |= motion.resolved & bool(step.drift_time)
        found = [motion.shape(), motion.centres(), motion.velocities(), *motion.turn()]
        if self.bath:
            return found
        assert self._forces_at_fix is not None
        forces = self._forces_at_fix if self.early or start.moment == "setup" else start.forces
        misses_forces = not np.array_equal(forces[bodies.rows], start.forces[bodies.rows])
        if misses_forces and not self.early:
            self._note = _LATE_FORCES
        found.append(motion.momenta(forces, self.free[0, alone], self._note))
        if not (misses_forces and self.readings):  # the torques of spheres are read only behind all fixes
            found += motion.angular_momenta(forces, self.free[1, alone])
        return found

    def _is_obstructed(self, step: Step) -> bool:
        before, after = step.start.box, step.observed.box
        if not np.array_equal(before.vectors[list(before.periodic)], after.vectors[list(before.periodic)]):
            self._obstacle = self.left_out = "bodies in a changing box are not modelled"
            return True
        if step.start.moment == "setup" and not self.reinit:
            self._obstacle = "with reinit no, the bodies need not be where their atoms are when a run begins"
            return True
        return False

    def conclude(self) -> list[Expected]:
        if not self._has_compared:
            raise NotModelledError(self._obstacle)
        if self.bath:
            self.left_out = f"the momenta are not compared, since its {self.bath} is not modelled"
        elif missed := int((~self._fully_compared).sum()):
            self.left_out = (
                f"the turn of {missed} of {len(self._fully_compared)} bodies is not compared: they are (nearly) linear,"
                " turn too fast or are moved by another fix, or the run is too short"
            )
        return []
