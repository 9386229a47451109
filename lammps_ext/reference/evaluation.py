"""From a formula for the energy to forces and the virial."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lammps_ext.model.arrays import Array, Floats, Ints, norms
from lammps_ext.reference.geometry import SMALLEST_SINE, Coordinate

QUANTITIES = ("energy", "energy/atom", "forces", "virial")

#: The largest error that agrees, as a fraction of the quantity's scale.
TOLERANCE = 1e-10

Formula = Callable[..., Array]

_COMPLEX_STEP = 1e-100
#: Scales count what a term would gain if a coordinate moved by this fraction, so that they stay above zero at rest.
_NUDGE = 0.01
_VIRIAL_ROWS, _VIRIAL_COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What a style gives for one snapshot.

    `energies` and `forces` have one row for each atom in `ids`. `virial` is the sum of r_a f_b in energy units,
    in the order xx, yy, zz, xy, xz, yz. `terms` counts the pairs, triplets or bonded terms.

    For each quantity, `scales` has the size of the contributions that add up to it, which is what an error is
    measured against, and `slack` bounds the error of the approximations in `notes`. `borderline` counts pairs
    that lie on their cutoff. `unbooked_energy` is the part of the energy that LAMMPS does not book under the style
    itself: a tail correction, or the 1-4 terms of a dihedral. `coulomb_energy` is the part that is electrostatic.

    `virials` is there only if `ForceSettings.atom_virials` asked for it. It has a row for each atom, with an equal
    share of each term that the atom is in, and no tail correction. Its scale and slack are named "virial/atom".
    """

    ids: Ints
    energy: float
    energies: Floats
    forces: Floats
    virial: Floats
    terms: int = 0
    scales: dict[str, float] = field(default_factory=dict, repr=False)
    slack: dict[str, float] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    borderline: int = 0
    unbooked_energy: float = 0.0
    coulomb_energy: float = 0.0
    virials: Floats | None = None

    @property
    def aside(self) -> float:
        """Another name for `unbooked_energy`."""
        return self.unbooked_energy

    def scaled(self, factor: float) -> Evaluation:
        """What the style gives when it is multiplied by a number."""
        if factor == 1:
            return self
        amounts = ("energy", "energies", "forces", "virial", "unbooked_energy", "coulomb_energy")
        return replace(
            self,
            virials=None if self.virials is None else factor * self.virials,
            scales={name: abs(factor) * size for name, size in self.scales.items()},
            slack={name: abs(factor) * size for name, size in self.slack.items()},
            **{name: factor * getattr(self, name) for name in amounts},
        )

    def quantity(self, name: str) -> Floats:
        """One of `QUANTITIES`."""
        return np.asarray({"energy": self.energy, "energy/atom": self.energies}.get(name, getattr(self, name, None)))


def derivative(formula: Formula, values: Sequence[Floats], k: int) -> Floats:
    """The derivative with respect to the k-th value, by a complex step: exact to rounding."""
    step = _COMPLEX_STEP * np.where(values[k] == 0, 1, np.abs(values[k]))
    stepped = [value + 1j * step if n == k else value for n, value in enumerate(values)]
    slope: Floats = np.imag(formula(*stepped)) / step
    return slope


def summation_slack(terms: int) -> float:
    """How far past `TOLERANCE` rounding can take a sum whose terms are added one by one, as a fraction of its scale.

    Each addition is off by at most half a unit in the last place of the sum so far. In a crystal the terms
    repeat, so these errors add up instead of cancelling.

    >>> summation_slack(100_000), round(summation_slack(27_000_000), 10)
    (0.0, 2.9e-09)
    """
    return max(0.0, terms * 2.0**-53 - TOLERANCE)


def _finite(sizes: Floats) -> Floats:
    """The sizes, with zero for NaN and infinity."""
    finite = np.isfinite(sizes)
    return sizes if finite.all() else np.where(finite, sizes, 0.0)


class _Sizes:
    """Sums of magnitudes, for each quantity."""

    def __init__(self, count: int, atom_virials: bool) -> None:
        self.virials = np.zeros(count) if atom_virials else None
        self.energies, self.forces, self.virial = np.zeros(count), np.zeros(count), 0.0

    def add(self, atoms: list[Ints], energy: Floats, force: Floats, reach: Floats) -> None:
        share, force = _finite(energy) / len(atoms), _finite(force)
        for rows in atoms:
            np.add.at(self.energies, rows, share)
            np.add.at(self.forces, rows, force)
            if self.virials is not None:
                np.add.at(self.virials, rows, force * reach / len(atoms))
        self.virial += float(np.sum(force * reach))

    def absorb(self, other: _Sizes) -> None:
        self.energies += other.energies
        self.forces += other.forces
        self.virial += other.virial
        if self.virials is not None and other.virials is not None:
            self.virials += other.virials

    def totals(self) -> dict[str, float]:
        sizes = self.energies.sum(), self.energies.max(initial=0), self.forces.max(initial=0), self.virial
        totals = dict(zip(QUANTITIES, map(float, sizes), strict=True))
        if self.virials is not None:
            totals["virial/atom"] = float(self.virials.max(initial=0))
        return totals


class Tally:
    """Adds terms up into an `Evaluation`, which has each atom's virial too with `atom_virials`."""

    def __init__(self, ids: Ints, atom_virials: bool = False) -> None:
        self._ids = ids
        self._energies, self._forces, self._virial = np.zeros(len(ids)), np.zeros((3, len(ids))), np.zeros((3, 3))
        self._virials = np.zeros((6, len(ids))) if atom_virials else None
        self._scales, self._slack = _Sizes(len(ids), atom_virials), _Sizes(len(ids), atom_virials)
        self._clamped = 0
        self._uniform = self.unbooked_energy = self.coulomb_energy = 0.0
        self.terms = self.borderline = 0
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def add(self, atoms: list[Ints], arms: list[Floats], coordinates: Sequence[Coordinate], formula: Formula) -> float:
        """Add terms whose energy is `formula(*coordinates)`, shared equally among each term's atoms.

        `atoms` holds the rows of the first atom and then of the end of each arm. Returns their energy.
        """
        if not len(atoms[0]):
            return 0.0
        values = [coordinate.value for coordinate in coordinates]
        pulls = [np.zeros_like(arm) for arm in arms]
        with np.errstate(all="ignore"):  # NaN is a result like any other: it never agrees
            energy = np.real(formula(*values)) + np.zeros(len(atoms[0]))
            energy_scale = np.abs(energy)
            force_scale, energy_slack, force_slack = np.zeros((3, len(energy)))
            for k, coordinate in enumerate(coordinates):
                slope = derivative(formula, values, k)
                for end, gradient in coordinate.gradients.items():
                    pulls[end] -= slope[:, None] * gradient
                nudge = _NUDGE * coordinate.size
                nudged = [value - nudge if n == k else value for n, value in enumerate(values)]
                change = _finite(np.abs(derivative(formula, nudged, k) - slope))
                energy_scale += change * nudge
                force_scale += (np.abs(slope) + change) * coordinate.leverage
                if np.any(coordinate.blur) or np.any(coordinate.gradient_blur):
                    energy_slack += np.abs(slope) * coordinate.blur
                    force_slack += np.abs(slope) * coordinate.gradient_blur * coordinate.leverage
                self._clamped += coordinate.clamped
                self.borderline += coordinate.singular
        for rows in atoms:
            np.add.at(self._energies, rows, energy / len(atoms))
        self._add_pulls(atoms, arms, pulls)
        reach = np.max([norms(arm) for arm in arms], axis=0)
        self._scales.add(atoms, energy_scale, force_scale, reach)
        if energy_slack.any() or force_slack.any():
            self._slack.add(atoms, energy_slack, force_slack, reach)
        self.terms += len(energy)
        return float(energy.sum())

    @property
    def energy(self) -> float:
        """The energy so far."""
        return float(self._energies.sum()) + self._uniform

    def add_forces(self, atoms: list[Ints], arms: list[Floats], pulls: list[Floats], size: Floats) -> None:
        """Add a force on the end of each arm and its reaction on the first atom, from parts as large as `size`."""
        self._add_pulls(atoms, arms, pulls)
        self._scales.add(atoms, np.zeros(len(size)), size, np.max([norms(arm) for arm in arms], axis=0))
        self.terms += len(size)

    def _add_pulls(self, atoms: list[Ints], arms: list[Floats], pulls: list[Floats]) -> None:
        for rows, arm, pull in zip(atoms[1:], arms, pulls, strict=True):
            for axis in range(3):
                np.add.at(self._forces[axis], rows, pull[:, axis])
                np.subtract.at(self._forces[axis], atoms[0], pull[:, axis])
            self._virial += arm.T @ pull
        if self._virials is not None:
            for component, a, b in zip(self._virials, _VIRIAL_ROWS, _VIRIAL_COLUMNS, strict=True):
                share = sum(arm[:, a] * pull[:, b] for arm, pull in zip(arms, pulls, strict=True)) / len(atoms)
                for rows in atoms:
                    np.add.at(component, rows, share)

    def add_own(self, rows: Ints, energies: Floats, size: Floats | None = None) -> None:
        """Add an energy to each of some atoms, without any force. `size` is that of its parts, if it has some."""
        self._energies[rows] += energies
        self._scales.energies[rows] += np.abs(energies) if size is None else _finite(size)

    def add_uniform(self, energy: float, virial: float) -> None:
        """Add an energy that belongs to no atom, and the same to each diagonal part of the virial."""
        self._uniform += energy
        self.unbooked_energy += energy
        self._virial += virial * np.eye(3)
        self._scales.virial += abs(virial)

    def allow(self, atoms: list[Ints], energy: Floats, force: Floats, reach: Floats) -> None:
        """Add a bound on the error of each term's energy and force, whose atoms are `reach` apart."""
        self._slack.add(atoms, energy, force, reach)

    def redistribute(self, spread: Callable[[Floats], Floats]) -> None:
        """Pass what massless sites have on to their atoms. `spread` is linear, and takes a row for each site."""
        self._energies, self._forces = spread(self._energies), spread(self._forces.T).T
        for sizes in (self._scales, self._slack):
            sizes.energies, sizes.forces = spread(sizes.energies), spread(sizes.forces)
            if sizes.virials is not None:
                sizes.virials = spread(sizes.virials)
        if self._virials is not None:
            self._virials = np.array([spread(component) for component in self._virials])

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def absorb(self, other: Tally) -> None:
        """Add all that another tally of the same atoms holds."""
        self._energies += other._energies
        self._forces += other._forces
        self._virial += other._virial
        if self._virials is not None and other._virials is not None:
            self._virials += other._virials
        self._scales.absorb(other._scales)
        self._slack.absorb(other._slack)
        self._clamped += other._clamped
        self._uniform += other._uniform
        self.unbooked_energy += other.unbooked_energy
        self.coulomb_energy += other.coulomb_energy
        self.terms += other.terms
        self.borderline += other.borderline
        self.notes = list(dict.fromkeys(self.notes + other.notes))
        self.warnings = list(dict.fromkeys(self.warnings + other.warnings))

    def result(self) -> Evaluation:
        notes, scales = list(self.notes), self._scales.totals()
        if self._clamped:
            notes.append(
                f"within {np.degrees(SMALLEST_SINE):.3f} degrees of 0 or 180 LAMMPS clamps sin(theta) to "
                f"{SMALLEST_SINE}, which weakens the force, and its arc cosine loses digits; "
                "the reference allows for both"
            )
        slack = self._slack.totals()
        for name in ("energy", "virial"):
            slack[name] += summation_slack(self.terms) * scales[name]
        return Evaluation(
            self._ids.copy(),
            float(self._energies.sum()) + self._uniform,
            self._energies,
            np.ascontiguousarray(self._forces.T),
            self._virial[_VIRIAL_ROWS, _VIRIAL_COLUMNS],
            self.terms,
            scales | {"energy": scales["energy"] + abs(self._uniform)},
            slack,
            tuple(notes),
            tuple(self.warnings),
            self.borderline,
            self.unbooked_energy,
            self.coulomb_energy,
            None if self._virials is None else self._virials.T,
        )
