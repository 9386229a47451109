"""A chain of Nose-Hoover thermostats, split as by Martyna, Tuckerman, Tobias and Klein."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lammps_ext.model.arrays import Floats
from lammps_ext.styles.view import Expected


@dataclass
class Chain:
    """The first link acts on `freedom` degrees of freedom, and each further one on the link before it.

        d eta_k / dt = v_k,    d v_k / dt = G_k - v_k v_(k+1)
        G_1 = (2 K - freedom kT) / Q_1,    G_k = (Q_(k-1) v_(k-1)^2 - kT) / Q_k

    The manual gives no formula for `drag`. It is taken as a factor 1 - drag dt / (damping loops) in each sub-step.
    """

    length: int
    damping: float
    loops: int
    drag: float
    freedom: float
    masses: Floats = field(init=False)
    positions: Floats = field(init=False)
    velocities: Floats = field(init=False)

    def set_masses(self, kt: float, first: float = 1.0) -> None:
        """Q = kT damping^2, and `first` times that for the first link."""
        self.masses = np.full(self.length, kt * self.damping**2)
        self.masses[:1] *= first

    def resume(self, variables: Floats) -> None:
        """Take the positions and then the velocities."""
        self.positions, self.velocities = np.array(variables).reshape(2, self.length)

    def friction(self, dt: float) -> float:
        return 1 - self.drag * dt / (self.damping * self.loops)

    def half_step(self, dt: float, twice_kinetic: float, kt: float, earlier_kt: float | None = None) -> float:
        """Advance by dt / 2, and return the factor on the velocities that the chain acts on.

        The forces between links are those that the half step before left, when the target was `earlier_kt`.
        """
        if not self.length:
            return 1.0
        span, factor = dt / (2 * self.loops), 1.0
        between = kt if earlier_kt is None else earlier_kt
        for _ in range(self.loops):
            for link in reversed(range(self.length)):
                self._kick(link, span / 2, twice_kinetic * factor**2, between if link else kt, self.friction(dt))
            factor *= float(np.exp(-span * self.velocities[0]))
            self.positions += span * self.velocities
            for link in range(self.length):
                self._kick(link, span / 2, twice_kinetic * factor**2, kt)
            between = kt
        return factor

    def _kick(self, link: int, span: float, twice_kinetic: float, kt: float, friction: float = 1.0) -> None:
        velocities = self.velocities
        excess = self.masses[link - 1] * velocities[link - 1] ** 2 - kt if link else twice_kinetic - self.freedom * kt
        damped = np.exp(-span / 2 * velocities[link + 1]) if link + 1 < self.length else 1.0
        velocities[link] = (velocities[link] * damped + span * excess / self.masses[link]) * friction * damped

    def energies(self, kt: float) -> Floats:
        """The potential energy of each link, and then the kinetic."""
        potential = kt * self.positions
        potential[:1] *= self.freedom
        return np.concatenate([potential, self.masses * self.velocities**2 / 2])

    def compare(self, name: str, dt: float, observed: Floats) -> list[Expected]:
        if not self.length:
            return []
        return compare_variables(name, self.positions, self.velocities, observed, dt, 1 / self.damping**2)


def compare_variables(
    name: str, positions: Floats, velocities: Floats, observed: Floats, dt: float, acceleration: float
) -> list[Expected]:
    """Extended variables against LAMMPS's. `acceleration` is the size of the terms that drive them."""
    speed = max(float(np.abs(velocities).max()), dt * acceleration)
    distance = max(float(np.abs(positions).max()), dt * speed)
    their_positions, their_velocities = observed.reshape(2, -1)
    return [
        Expected(positions, distance, quantity=name, lammps=their_positions),
        Expected(velocities, speed, quantity=f"{name}_dot", lammps=their_velocities),
    ]
