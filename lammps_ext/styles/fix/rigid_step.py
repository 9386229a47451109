"""One step of rigid bodies, against the laws of their motion.

A step gives each body the impulse of its total force and torque, and then lets it fly freely. The centre of mass is
known exactly. The free rotation is not, since each integrator approximates it in its own way, to second order.

Let a = |omega| dt be the angle of a step, and b = |L| dt / I_least, which is at least a. Turning a body by a small
angle e changes omega dt by no more than about b e. The error of a second-order step is made of the third derivatives of
the orientation. In Euler's equations |I_j - I_k| <= I_i, and only one moment can be small, so each is of the size
a^2 b at most, and their coefficients (1/6, 1/8, 1/12, 1/24) add up to less than 1. So the turn is within a^2 b of the
midpoint rule, and the orientation in the middle of a step is known within a^2.

A splitting turns a linear body slightly out of its plane. That leaves it a little angular momentum about its own axis,
which its atoms do not show. As an angle h = L_axial dt / I, it grows by less than a^3 in a step, and changes each later
turn by less than a h.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.styles.fix.action import Step
from lammps_ext.styles.fix.bodies import Bodies, Motion, turned
from lammps_ext.styles.fix.nve_sphere import OMEGA, SPHERE, TORQUE
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.view import Expected

_SECOND_ORDER = "the integrator turns a body to second order in the time step"


def _lengths(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=1))


@dataclass
class BodyStep:
    """The comparisons of one step.

    With `midpoint`, the velocities inside a step come from the angular velocity that a body had halfway through its
    turn, as in Richardson's iteration. Otherwise they come from the one that it has after the turn. `axial` bounds
    the h of each body before the step, and is infinite where the earlier steps were not seen.
    """

    bodies: Bodies
    step: Step
    radii: Floats
    midpoint: bool
    axial: Floats

    def __post_init__(self) -> None:
        self.before, self.after = self._motion(self.step.start), self._motion(self.step.observed)
        self.extent = self.bodies.largest(self.before.positions)
        self.radius = self.bodies.largest(self.before.arms)
        self.speed = np.maximum(*(self.bodies.largest(motion.velocities) for motion in (self.before, self.after)))
        after = self.after
        #: How far the atoms of a linear body are from its axis.
        self.off_axis = after.linear * self.bodies.largest(np.cross(after.axes[self.bodies.body, :, 0], after.arms))
        self.angle, self.stiff_angle = self._angles(after, self.step.drift_time)
        hides_spin = after.linear & (not self.midpoint and self.step.drift_time != 0)
        #: The series behind the bounds says nothing about a body that turns by a radian in a step.
        self.resolved = (self.stiff_angle < 1) & self._shape_is_clear() & ~(hides_spin & np.isinf(self.axial))
        self._hidden_angle = np.where(hides_spin & self.resolved, self.axial, 0)

    def shape(self) -> Expected:
        """Each atom keeps its distances from the centre of mass and from three other atoms."""
        others = [self.bodies.partners(shift) for shift in (1, 2, 3)]
        ours, theirs = (
            np.column_stack([_lengths(arms), *(_lengths(arms - arms[rows]) for rows in others)])
            for arms in (self.before.arms, self.after.arms)
        )
        return self._of_atoms("shape", ours, theirs, self.extent, 0 * self.extent)

    def centres(self) -> Expected:
        flight = self.step.drift_time * self.after.velocity
        scale = self.extent + _lengths(flight)
        return self._of_bodies("centres of mass", self.before.centre + flight, self.after.centre, scale, 0 * scale)

    def velocities(self) -> Expected:
        """v = V + omega x r. Atoms just off the axis of a linear body may also turn about that."""
        after, body = self.after, self.bodies.body
        ours = after.velocity[body] + np.cross(after.omega[body], after.arms)
        scale = self.speed + _lengths(after.omega) * self.extent
        return self._of_atoms("velocities", ours, after.velocities, scale, self.off_axis * _lengths(after.omega))

    def turn(self) -> list[Expected]:
        """Each body turns by omega dt, with the omega that its inertia and angular momentum give in mid-step."""
        after, dt = self.after, self.step.drift_time
        omega = after.omega if self.midpoint else after.omega_for(after.angular_momentum, -dt / 2 * after.omega)
        ours = turned(self.before.arms, dt * omega[self.bodies.body])
        bound = self.angle * ((self.angle * self.stiff_angle + self._hidden_angle) * self.radius + self.off_axis)
        bound[~self.resolved] = np.inf
        if not dt or not self.resolved.any():
            return []
        return [self._of_atoms("turn", ours, after.arms, self.extent, bound, _SECOND_ORDER)]

    def momenta(self, forces: Floats, free: Bools, note: str) -> Expected:
        """`free` tells which components of each body's force act."""
        impulses = self._impulses(forces)
        ours = self.before.mass * self.before.velocity + free * self.bodies.total(impulses)
        scale = self.before.mass[:, 0] * self.speed + self.bodies.total(_lengths(impulses))
        return self._of_bodies("momenta", ours, self.after.mass * self.after.velocity, scale, 0 * scale, note)

    def angular_momenta(self, forces: Floats, free: Bools) -> list[Expected]:
        """`free` tells which components of each body's torque act."""
        impulses = self._impulses(forces)
        twists = np.cross(self.before.arms, impulses)
        if self.radii.any():
            twists += (self.radii > 0)[:, None] * self._impulses(self.step.start.read(TORQUE))
        before, doubt_before = self._angular_momentum(self.before, self.step.start)
        after, doubt_after = self._angular_momentum(self.after, self.step.observed)
        scale = self.extent * (self.before.mass[:, 0] * self.speed + self.bodies.total(_lengths(impulses)))
        scale += _lengths(before) + self.bodies.total(_lengths(twists))
        bound = np.where(self.resolved, doubt_before + doubt_after + self._hidden_angle * _lengths(after), np.inf)
        # Forces on atoms just off the axis of a linear body twist it about that axis, which its atoms do not show.
        bound += self.off_axis * self.bodies.total(_lengths(impulses))
        if np.isinf(bound).all():
            return []
        ours = before + free * self.bodies.total(twists)
        return [self._of_bodies("angular momenta", ours, after, scale, bound, _SECOND_ORDER)]

    def _motion(self, state: State) -> Motion:
        rows = self.bodies.rows
        spins = state.read(OMEGA)[rows] if self.radii.any() else np.zeros((len(rows), 3))
        return Motion(self.bodies, state, SPHERE * state.masses[rows] * self.radii**2, spins)

    def _impulses(self, forces: Floats) -> Floats:
        return np.asarray(self.step.kick_time / self.step.start.constants.inertial * forces[self.bodies.rows])

    def _shape_is_clear(self) -> Bools:
        """Which bodies are not so nearly linear that LAMMPS may or may not take them for it."""
        return np.asarray(self.before.least_moment > 1e-5 * self.before.moments[:, 2])

    def _angles(self, motion: Motion, dt: float) -> tuple[Floats, Floats]:
        """The a and b of the module's docstring."""
        least = np.maximum(motion.least_moment, np.finfo(float).tiny)
        return abs(dt) * _lengths(motion.omega), abs(dt) * _lengths(motion.angular_momentum) / least

    def _angular_momentum(self, motion: Motion, state: State) -> tuple[Floats, Floats]:
        """That of each body, and how far the velocities of its atoms leave it in doubt."""
        dt = state.dt if state.moment == "step" else 0.0
        angle, stiff_angle = self._angles(motion, dt)
        doubt = np.where(stiff_angle < 1, angle**2 * motion.moments[:, 2] * _lengths(motion.omega), np.inf)
        if self.midpoint:
            return motion.momentum_for(motion.omega, -dt / 2 * motion.omega), doubt
        return motion.angular_momentum, np.where(motion.linear, doubt, 0)

    def _of_atoms(
        self, quantity: str, ours: Floats, theirs: Floats, scale: Floats, bound: Floats, note: str = ""
    ) -> Expected:
        ids, body = self.step.start.ids[self.bodies.rows], self.bodies.body
        return _worst(quantity, ("atom", ids), ours, theirs, scale[body], bound[body], note)

    def _of_bodies(
        self, quantity: str, ours: Floats, theirs: Floats, scale: Floats, bound: Floats, note: str = ""
    ) -> Expected:
        return _worst(quantity, ("body", self.bodies.numbers), ours, theirs, scale, bound, note)


def _worst(
    quantity: str, rows: tuple[str, Ints], ours: Floats, theirs: Floats, scale: Floats, bound: Floats, note: str
) -> Expected:
    """The row that uses most of what it is allowed: its own `bound`, and rounding on its own `scale`."""
    scale = np.where(scale > 0, scale, 1.0)
    tolerances = TOLERANCE + bound / scale
    used = np.abs(ours - theirs).max(axis=1) / scale / tolerances
    row = [int(np.where(np.isinf(bound), -1, used).argmax())]
    return Expected(
        ours[row],
        scale[row].item(),
        quantity=quantity,
        tolerance=tolerances[row].item(),
        rows=(rows[0], rows[1][row]),
        lammps=theirs[row],
        note=note,
    )
