"""The fastest vibration of a system, from the curvature of its energy and its masses."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Bools, Floats, Ints, norms
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.reference.force_settings import Exclusion, ForceSettings
from lammps_ext.rules.force_terms import force_terms
from lammps_ext.styles.freedom import masses_of
from lammps_ext.styles.style_commands import Interaction
from lammps_ext.styles.view import View
from lammps_ext.styles.water import oxygen_types

#: The kinds of term that can be stiff. Torsions are slower than the bonds and angles that they span.
STIFF_KINDS = ("bond", "angle", "pair")
#: About how many atoms are sampled, the fewest around one atom, and the most types that get an atom of their own.
_SAMPLE, _FEWEST, _MOST_TYPES = 160, 6, 100
#: How many atoms, next to one in the order of the IDs, are searched for its surroundings.
_SEARCHED = 50_000
_ITERATIONS = 8
#: A term that adds less than this fraction of the stiffest one's force is left out.
_NEGLIGIBLE = 0.15
#: The displacement of a finite difference, as a fraction of the distance between neighbours.
_NUDGE = 1e-6

#: Multiplies the atoms' displacements by the second derivatives of an energy.
_Hessian = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Vibration:
    """The period of a vibration in time units, the type of the atoms that have it, and the stiffest kind of term."""

    period: float
    atom_type: int
    kind: str


@dataclass(frozen=True)
class _Term:
    kind: str
    weight: float
    interaction: Interaction
    settings: ForceSettings


def fastest_vibration(view: View, free: Bools, fractions: Mapping[str, float], of_interest: float) -> Vibration | None:
    """The fastest vibration that is typical of an atom type, or None if nothing vibrates.

    `free` marks the coordinates that can move, with a row for each atom. `fractions` has the part of a time step
    after which each kind of force is renewed: a term that is renewed twice a step counts as half as fast. A period
    far above `of_interest` is only estimated.
    """
    if not free.any() or not np.isfinite(view.atoms.positions).all():
        return None
    rows, judged, rim = _sample(view.atoms, np.asarray(free.any(axis=1)), oxygen_types(view.sub_styles("pair")))
    piece = view.atoms.select(rows)
    terms = [
        _Term(kind, fractions[kind] ** 2, interaction, _on_sample(settings, rows, rim))
        for kind in STIFF_KINDS
        if kind == "pair" or len(piece.terms(kind))
        for interaction, settings in force_terms(view, kind)
    ]
    if not terms or len(piece) < 2:
        return None
    has_shake = bool({"shake", "rattle"} & {*view.script.style_names("fix")})
    masses = masses_of(piece) * THERMAL_UNITS[view.units].kinetic
    movable = free[rows] & ~rim[:, None]

    def measure() -> Vibration | None:
        try:
            with np.errstate(all="ignore"):
                return _iterate(_Curvature(piece, terms, masses, movable, has_shake), judged, of_interest)
        except (InputError, NotModelledError, np.linalg.LinAlgError):
            return None

    return view.once(measure)


def _sample(atoms: Snapshot, moving: Bools, oxygens: list[int]) -> tuple[Ints, Bools, Bools]:
    """The rows of the atoms around one moving atom of each type, which of them are judged, and which are the rim.

    Only inner atoms are judged, since the others lack neighbours. The rim is bonded to the rest, and is there so that
    the paths of bonds by which `special_bonds` excludes pairs stay whole. It also has the hydrogens that place the
    charges of the TIP4P `oxygens`, which are types.
    """
    kept, judged = np.full(len(atoms), len(atoms) <= _SAMPLE), np.full(len(atoms), len(atoms) <= _SAMPLE)
    types = np.flatnonzero(np.bincount(atoms.types[moving]))[:_MOST_TYPES]
    size = max(_SAMPLE // len(types), _FEWEST)
    for number in types if len(atoms) > _SAMPLE else ():
        candidates = np.flatnonzero(moving & (atoms.types == number))
        centre = candidates[len(candidates) // 2]
        first = max(centre - _SEARCHED // 2, 0)
        distances = norms(atoms.box.minimum_image(atoms.positions[first : first + _SEARCHED] - atoms.positions[centre]))
        nearest = np.argpartition(distances, size - 1)[:size]
        nearest = first + nearest[np.argsort(distances[nearest], kind="stable")]
        kept[nearest] = judged[nearest[: size // 3]] = True
    ends = atoms.bonds[:, 1:]
    bonded = atoms.index(ends[np.isin(ends, atoms.ids[kept]).any(axis=1)])
    rows = np.union1d(np.flatnonzero(kept), bonded)
    followers = rows[np.isin(atoms.types[rows], oxygens), None] + [1, 2]
    rows = np.union1d(rows, followers[followers < len(atoms)])
    return rows, (judged & moving)[rows], ~kept[rows]


def _on_sample(settings: ForceSettings, rows: Ints, rim: Bools) -> ForceSettings:
    exclusions = [replace(one, first=one.first[rows], second=one.second[rows]) for one in settings.exclusions]
    return replace(settings, exclusions=(*exclusions, Exclusion(rim, np.ones_like(rim))))


def _pair_hessian(atoms: Snapshot, term: _Term, nudge: float) -> _Hessian:
    """Each product takes one more evaluation of the forces."""
    forces = term.interaction.reference(atoms, term.settings).forces

    def times(shift: Floats) -> Floats:
        scale = nudge / np.abs(shift).max()
        moved = term.interaction.reference(atoms.replace(positions=atoms.positions + scale * shift), term.settings)
        return np.asarray((forces - moved.forces) / scale)

    return times


def _bonded_hessian(atoms: Snapshot, term: _Term, nudge: float) -> _Hessian:
    """One evaluation gives it all: each bond or angle gets atoms of its own, in a copy for each displacement."""
    table = atoms.terms(term.kind)
    rows = atoms.index(table[:, 1:])
    size = rows.shape[1]
    displacements = nudge * np.eye(3 * size + 1, 3 * size).reshape(-1, 1, size, 3)  # the last copy stays in place
    positions = atoms.positions[rows] + displacements
    ids = 1 + np.arange(positions.size // 3).reshape(-1, size)
    tables: dict[str, Any] = {f"{term.kind}s": np.column_stack([np.tile(table[:, 0], len(positions)), ids])}
    copies = Snapshot(atoms.box, positions.reshape(-1, 3), type_counts=atoms.type_counts, units=atoms.units, **tables)
    forces = term.interaction.reference(copies, term.settings).forces.reshape(positions.shape)
    blocks = (forces[-1] - forces[:-1]) / nudge

    def times(shift: Floats) -> Floats:
        product = np.zeros_like(shift)
        np.add.at(product, rows, np.einsum("dtax,td->tax", blocks, shift[rows].reshape(len(rows), -1)))
        return product

    return times


class _Curvature:
    """The dynamical matrix M^-1/2 H M^-1/2 of the motions that are allowed, whose eigenvalues are omega^2."""

    def __init__(self, atoms: Snapshot, terms: list[_Term], masses: Floats, movable: Bools, has_shake: bool) -> None:
        self.atoms, self.terms = atoms, terms
        self._weights = movable / np.sqrt(masses)[:, None]
        self._held = self._held_directions() if has_shake else np.zeros((0, movable.size))
        distances = norms(atoms.box.minimum_image(atoms.positions[1:] - atoms.positions[0]))
        nudge = _NUDGE * distances[distances > 0].min(initial=atoms.box.lengths.max())
        self._hessians = [
            (_pair_hessian if term.kind == "pair" else _bonded_hessian)(atoms, term, nudge) for term in terms
        ]

    def _held_directions(self) -> Floats:
        """Orthonormal rows for the motions that would change a distance held by SHAKE."""
        bonds, angles = self.atoms.bonds, self.atoms.angles
        ends = self.atoms.index(np.concatenate([bonds[bonds[:, 0] < 0, 1:], angles[angles[:, 0] < 0, 1::2]]))
        arms = self.atoms.box.minimum_image(self.atoms.positions[ends[:, 1]] - self.atoms.positions[ends[:, 0]])
        gradients = np.zeros((len(ends), len(self.atoms), 3))
        gradients[np.arange(len(ends)), ends[:, 0]] = -arms
        gradients[np.arange(len(ends)), ends[:, 1]] = arms
        rows = (gradients * self._weights).reshape(len(ends), self._weights.size)
        sizes, mixtures = np.linalg.eigh(rows @ rows.T)
        independent = sizes > 1e-10 * sizes.max(initial=0)
        return np.asarray((mixtures[:, independent] / np.sqrt(sizes[independent])).T @ rows)

    def allowed(self, motion: Floats) -> Floats:
        """A motion without the part that constraints forbid."""
        flat = (motion * (self._weights > 0)).ravel()
        return np.asarray(flat - (self._held @ flat) @ self._held).reshape(motion.shape)

    def keep(self, wanted: Bools) -> None:
        """Leave out the other terms from now on."""
        self.terms = list(compress(self.terms, wanted))
        self._hessians = list(compress(self._hessians, wanted))

    def times(self, motion: Floats) -> Floats:
        """Each term's matrix times an allowed motion."""
        products = [self.allowed(hessian(motion * self._weights) * self._weights) for hessian in self._hessians]
        return np.array([term.weight * product for term, product in zip(self.terms, products, strict=True)])


def _iterate(curvature: _Curvature, judged: Bools, of_interest: float) -> Vibration | None:
    """A power iteration, in which each atom's amplitude comes to grow by omega^2 of the fastest mode near it.

    The median over a type leaves out the few atoms that are in a hard collision at this instant.
    """
    types, found = curvature.atoms.types, None
    motion = curvature.allowed(np.random.default_rng(0).normal(size=(len(types), 3)))
    for iteration in range(_ITERATIONS):
        if not 0 < (size := np.linalg.norm(motion)) < math.inf:
            return None
        motion = motion / size
        shares = curvature.times(motion)
        grown = shares.sum(axis=0)
        # An atom near a node may seem to grow at any rate, but the whole cannot outgrow its fastest mode.
        growth = np.minimum(np.nan_to_num(norms(grown) / norms(motion), posinf=0), np.linalg.norm(grown))
        # Growth against the motion belongs to a maximum of the energy, which is no vibration.
        growth[np.sum(grown * motion, axis=1) <= 0] = 0
        typical = {int(n): _lower_median(growth[judged & (types == n)]) for n in np.unique(types[judged])}
        fastest = max(typical.values(), default=0.0)
        if fastest > 0:
            # Of types that share the vibration, the one that moves most is named.
            sharing = [n for n in typical if typical[n] > 0.8 * fastest]
            number = max(sharing, key=lambda n: norms(grown[judged & (types == n)]).mean())
            work = (shares * motion)[:, judged & (types == number)].sum(axis=(1, 2))
            found = Vibration(2 * math.pi / math.sqrt(fastest), number, curvature.terms[int(work.argmax())].kind)
        if iteration >= 1 and found is not None and found.period > 2 * of_interest:
            break
        if iteration >= 1:  # beside stiff bonds, the costly pair terms hardly count
            sizes = np.linalg.norm(shares, axis=(1, 2))
            curvature.keep(sizes >= _NEGLIGIBLE * sizes.max())
        motion = grown
    return found


def _lower_median(values: Floats) -> float:
    return float(np.sort(values)[(len(values) - 1) // 2])
