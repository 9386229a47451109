"""The box as a dynamic variable, after Shinoda, Shiga and Mikami (2004)."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats
from lammps_ext.model.box import Box
from lammps_ext.styles.fix.nose_hoover_chain import compare_variables
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.view import Expected

#: The place of each component in the matrix h whose columns are the edges, in the order of the fix's vector.
PLACES = {"x": (0, 0), "y": (1, 1), "z": (2, 2), "yz": (1, 2), "xz": (0, 2), "xy": (0, 1)}
TILTS = ("xy", "xz", "yz")
_NOT_REVERSIBLE = "the tilts follow LAMMPS's splitting, which is not exactly time-reversible"


class Target(NamedTuple):
    """The ramp of one component of the pressure, and its damping time."""

    start: float
    stop: float
    damping: float


def symmetric(components: Floats) -> Floats:
    """The matrix of a tensor in the order xx, yy, zz, xy, xz, yz."""
    return np.asarray(components[np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])])


@dataclass
class Cell:
    """The strain omega and its rate, as upper triangular matrices that are 0 where there is no target.

        dh / dt = rate h
        W d rate / dt = V (P - p) - h Sigma h^T + (2 K / N) 1,    Sigma = V0 h0^-1 (P_target - p) h0^-T

    p is the mean normal target, and 2 K the mean of sum m v^2 over the axes with a target. `initial` is the box h0
    in which the fix was defined. The tilts in `scaled` follow the length of their edge.
    """

    targets: Mapping[str, Target]
    couple: str
    mtk: bool
    initial: Box
    fixed_point: Floats
    scaled: Collection[str]
    resets: bool
    masses: Floats = field(init=False)
    strain: Floats = field(init=False)
    rate: Floats = field(init=False)

    def __post_init__(self) -> None:
        dimension = self.initial.dimension
        self.free = self._matrix(dict.fromkeys(self.targets, 1.0)) > 0
        self.axes = np.flatnonzero(self.free.diagonal())
        self.coupled = [axis for axis in range(dimension) if "xyz"[axis] in self.couple]
        self.shears = any(tilt in self.targets for tilt in TILTS)
        self.isotropic = len(self.coupled) == dimension and not self.shears
        #: The components that the fix's vector has.
        self.listed = list(PLACES.values())[: 6 if self.shears else 1 if self.isotropic else 3]
        self._acceleration = 0.0

    @staticmethod
    def _matrix(components: Mapping[str, float]) -> Floats:
        matrix = np.zeros((3, 3))
        for name, value in components.items():
            matrix[PLACES[name]] = value
        return matrix

    def set_masses(self, kt: float, atoms: int) -> None:
        """W = (N + 1) kT damping^2"""
        self.masses = (atoms + 1) * kt * self._matrix({name: one.damping**2 for name, one in self.targets.items()})

    def resume(self, variables: Floats) -> None:
        """Take the listed strains and then their rates."""
        self.strain, self.rate = (
            (values[0] if self.isotropic else self._matrix(dict(zip(PLACES, values, strict=False)))) * self.free
            for values in variables.reshape(2, -1)
        )

    @property
    def twice_kinetic(self) -> float:
        return float((self.masses * self.rate**2).sum())

    def kick(self, state: State, kinetic: Floats, virial: Floats, mtk_kinetic: float) -> None:
        """Advance the rates by half a step. The tensors sum m v v and `virial` are in energy units."""
        stress = kinetic + virial
        if self.isotropic:
            trace = kinetic.trace() + virial.diagonal()[self.coupled].sum()
            stress[self.coupled, self.coupled] = trace / len(self.coupled)
        elif self.coupled:
            stress[self.coupled, self.coupled] = stress.diagonal()[self.coupled].mean()
        external = self._external(state)
        force = stress - external
        if self.mtk and len(self.axes):
            force += np.eye(3) * mtk_kinetic / (len(self.axes) * len(state.ids))
        self.rate[self.free] += state.dt / 2 * force[self.free] / self.masses[self.free]
        largest = max(np.abs(term).max() for term in (kinetic, virial, external))
        self._acceleration = float(largest / self.masses[self.free].min())

    def _external(self, state: State) -> Floats:
        """p V + h Sigma h^T, in energy units."""
        upper = self._matrix({name: state.ramped(one.start, one.stop) for name, one in self.targets.items()})
        mean = upper.diagonal()[self.axes].mean() if len(self.axes) else 0.0
        deviation = upper + np.triu(upper, 1).T - mean * np.eye(3)
        stretch = state.box.vectors.T @ np.linalg.inv(self.initial.vectors.T)
        elastic = self.initial.volume * stretch @ deviation @ stretch.T
        if np.abs(elastic[self.free]).max() > 1e-13 * abs(mean) * state.box.volume:
            self._require_initial_box(state.box)
        return np.asarray((mean * state.box.volume * np.eye(3) + elastic) / state.constants.pressure)

    def _require_initial_box(self, box: Box) -> None:
        """LAMMPS does not tell h0. It is the initial box if the fix's own strain leads from there to this one."""
        if self.resets:
            raise NotModelledError("nreset is not modelled for a stress that is not hydrostatic")
        reached = self.initial.lengths * np.exp(self.strain.diagonal())
        is_same = np.isclose(reached, box.lengths, rtol=1e-9, atol=0) | ~np.array(box.periodic)
        if not is_same.all() or (not self.strain.any() and box.tilt != self.initial.tilt):
            raise NotModelledError("the reference box of the strain energy is not known: more than this fix changed it")

    def velocity_map(self, state: State) -> Floats:
        """The matrix that takes thermal velocities through half a step of dv/dt = -(rate + mean rate / N) v."""
        rates = self.rate.diagonal()
        shift = rates[self.axes].mean() / len(state.ids) if self.mtk and len(self.axes) else 0.0
        quarter = np.diag(np.exp(-state.dt / 4 * (rates + shift)))
        return np.asarray(quarter @ (np.eye(3) - state.dt / 2 * np.triu(self.rate, 1)) @ quarter)

    def dilate(self, state: State, atoms: Bools) -> None:
        """Advance the box by half a step: its tilts, its lengths, and its tilts again. The atoms follow.

        A symmetric splitting would drive the tilts by the new lengths the second time. LAMMPS keeps the old ones.
        """
        span, box = state.dt / 2, state.box
        edges, factors = box.vectors.T, np.exp(span * self.rate.diagonal())
        self._shear(edges, span / 2)
        for name in self.scaled:
            edges[PLACES[name]] *= factors[PLACES[name][1]]
        self._shear(edges, span / 2)
        lo, hi = (self.fixed_point + (np.array(bound) - self.fixed_point) * factors for bound in (box.lo, box.hi))
        if not (np.isfinite([lo, hi]).all() and (hi > lo).all()):
            raise NotModelledError("the barostat has blown up")
        tilt = tuple(edges[PLACES[name]] for name in TILTS) if box.triclinic else None
        state.box = replace(box, lo=tuple(lo), hi=tuple(hi), tilt=tilt)
        state.positions[atoms] = lo + box.fractional(state.positions[atoms]) @ state.box.vectors
        self.strain += span * self.rate

    def _shear(self, edges: Floats, span: float) -> None:
        """dh/dt = rate h for the tilts, split symmetrically since xz depends on yz."""
        for name, part in (("xz", span / 2), ("yz", span), ("xy", span), ("xz", span / 2)):
            if name in self.targets:
                row, column = PLACES[name]
                growth = np.exp(part / 2 * self.rate[row, row])
                drive = self.rate[row, row + 1 :] @ edges[row + 1 :, column]
                edges[row, column] = (edges[row, column] * growth + part * drive) * growth

    def compare(self, dt: float, observed: Floats) -> list[Expected]:
        strain, rate = (np.array([matrix[place] for place in self.listed]) for matrix in (self.strain, self.rate))
        found = compare_variables("omega", strain, rate, observed, dt, self._acceleration)
        return [replace(found[0], note=_NOT_REVERSIBLE if self.shears else ""), found[1]]


def flipped_like(box: Box, other: Box) -> Box:
    """The box of the same lattice whose tilts are nearest to those of another."""
    if not box.triclinic:
        return box
    edges = box.vectors
    for edge, along in ((2, 1), (2, 0), (1, 0)):
        if box.periodic[along]:
            flips = np.rint((other.vectors[edge, along] - edges[edge, along]) / edges[along, along])
            edges[edge] += flips * edges[along]
    return replace(box, tilt=tuple(edges.T[PLACES[name]] for name in TILTS))
