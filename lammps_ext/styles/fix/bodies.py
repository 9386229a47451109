"""The mechanics of rigid bodies, from the positions and velocities of their atoms."""

from __future__ import annotations

import numpy as np

from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.styles.fix.state import State

#: A moment of inertia below this share of a body's greatest counts as none: the body is linear.
_LINEAR = 1e-9


def turned(vectors: Floats, turns: Floats) -> Floats:
    """Each vector rotated about its row of `turns`, by that row's length (Rodrigues' formula).

    >>> turned(np.array([[1.0, 0, 0]]), np.array([[0, 0, np.pi / 2]])).round(12)
    array([[0., 1., 0.]])
    """
    angles = np.linalg.norm(turns, axis=1, keepdims=True)
    across = np.cross(turns, vectors)
    inward = np.cross(turns, across)
    return np.asarray(vectors + np.sinc(angles / np.pi) * across + np.sinc(angles / (2 * np.pi)) ** 2 / 2 * inward)


class Bodies:
    """Which atoms make up which bodies.

    `rows` has the atoms' rows in a state, body after body, and `body` the place of each one's body in `numbers`.
    """

    def __init__(self, numbers_of_atoms: Ints) -> None:
        """The bodies count from 1, and an atom with 0 is in none."""
        inside = np.flatnonzero(numbers_of_atoms)
        self.rows = inside[np.argsort(numbers_of_atoms[inside], kind="stable")]
        self.numbers, self._firsts, self.body, self._sizes = np.unique(
            numbers_of_atoms[self.rows], return_index=True, return_inverse=True, return_counts=True
        )

    def only(self, chosen: Bools) -> Bodies:
        """Some of the bodies."""
        numbers = np.zeros(self.rows.max() + 1, np.int64)
        numbers[self.rows] = (self.numbers * chosen)[self.body]
        return Bodies(numbers)

    def total(self, values: Floats) -> Floats:
        """The sum over the atoms of each body."""
        return np.add.reduceat(values, self._firsts)

    def largest(self, vectors: Floats) -> Floats:
        """The length of the longest vector among the atoms of each body."""
        return np.asarray(np.maximum.reduceat(np.linalg.norm(vectors, axis=1), self._firsts))

    def partners(self, shift: int) -> Ints:
        """For each atom, the one that comes `shift` places later in its body, in a ring."""
        firsts = self._firsts[self.body]
        return np.asarray(firsts + (np.arange(len(self.rows)) - firsts + shift) % self._sizes[self.body])


class Motion:
    """Bodies at one moment. `own_inertia` is that of each atom about its own centre, and `spins` its angular velocity.

    Attributes
    ----------
    arms
        From its body's centre of mass to each atom.
    moments, axes
        The principal moments of inertia in rising order, and their axes as columns.
    least_moment
        The least one that a body can turn against.
    """

    def __init__(self, bodies: Bodies, state: State, own_inertia: Floats, spins: Floats) -> None:
        masses = state.masses[bodies.rows, None]
        self.positions, self.velocities = state.unwrapped[bodies.rows], state.velocities[bodies.rows]
        self.mass = bodies.total(masses)
        self.centre = bodies.total(masses * self.positions) / self.mass
        self.velocity = bodies.total(masses * self.velocities) / self.mass
        self.arms = self.positions - self.centre[bodies.body]

        spread = bodies.total(np.einsum("ai,aj->aij", masses * self.arms, self.arms))
        diagonal = np.einsum("bii->b", spread) + bodies.total(own_inertia)
        self.moments, self.axes = np.linalg.eigh(diagonal[:, None, None] * np.eye(3) - spread)
        self._turnable = self.moments > _LINEAR * self.moments[:, 2:]
        self.linear = ~self._turnable[:, 0]
        self.least_moment = np.where(self.linear, self.moments[:, 1], self.moments[:, 0])

        orbits = masses * np.cross(self.arms, self.velocities - self.velocity[bodies.body])
        self.angular_momentum = bodies.total(orbits + own_inertia[:, None] * spins)
        self.omega = self.omega_for(self.angular_momentum)

    def momentum_for(self, omega: Floats, turns: Floats) -> Floats:
        """I omega, with the bodies rotated by `turns`."""
        return turned(self._along_axes(self.moments, turned(omega, -turns)), turns)

    def omega_for(self, angular_momentum: Floats, turns: Floats | None = None) -> Floats:
        """The inverse of `momentum_for`. A linear body does not turn about its own axis."""
        turns = np.zeros_like(angular_momentum) if turns is None else turns
        inverses = np.divide(1, self.moments, out=np.zeros_like(self.moments), where=self._turnable)
        return turned(self._along_axes(inverses, turned(angular_momentum, -turns)), turns)

    def _along_axes(self, factors: Floats, vectors: Floats) -> Floats:
        return np.asarray(np.einsum("bij,bj->bi", self.axes, factors * np.einsum("bij,bi->bj", self.axes, vectors)))
