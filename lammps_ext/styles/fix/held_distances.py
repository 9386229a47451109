"""The distances that SHAKE and RATTLE hold, and the motions and forces along them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.freedom import held_terms
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.view import View


@dataclass(frozen=True)
class HeldDistances:
    """The rows of the two `ends` of each distance, and its length. An angle is held as the distance across it.

    `added` has the places of the bonds of molecules that came after the fix.
    """

    ends: Ints
    lengths: Floats
    added: Ints

    @classmethod
    def of(cls, view: View, fix: Definition) -> Self:
        if any(one.style.startswith("adapt") and {"bond", "angle"} & {*one} for one in view.script.fixes.values()):
            raise NotModelledError("fix adapt may change the lengths that are held")
        bonds, angles = held_terms(view, fix, added="mol" in fix.arguments)
        switched_off = view.atoms.index(view.atoms.bonds[view.atoms.bonds[:, 0] < 0, 1:])
        key = np.array([len(view.atoms), 1])
        keys, original = bonds[:, 1:] @ key, np.sort(switched_off, axis=1) @ key  # the keys are sorted
        if not np.isin(original, keys).all():
            raise NotModelledError(f"the group, types or masses have changed since fix {fix.style} found its clusters")
        if not len(bonds):
            raise NotModelledError("it holds no bond")
        lengths = _at_rest(view, "bond", bonds[:, 0])
        a, b = (lengths[np.searchsorted(keys, np.sort(arm, axis=1) @ key)] for arm in (angles[:, 1:3], angles[:, 2:]))
        across = np.sqrt(a**2 + b**2 - 2 * a * b * np.cos(np.radians(_at_rest(view, "angle", angles[:, 0]))))
        ends = np.concatenate([bonds[:, 1:], angles[:, [1, 3]]])
        return cls(ends, np.concatenate([lengths, across]), np.flatnonzero(~np.isin(keys, original)))

    def differences(self, values: Floats) -> Floats:
        """A vector of the first atom of each distance, less that of the second."""
        return np.asarray(values[self.ends[:, 0]] - values[self.ends[:, 1]])

    def arms(self, state: State) -> Floats:
        return state.box.minimum_image(self.differences(state.positions))

    def with_clusters(self, marked: Bools) -> Bools:
        """These distances, and all others of their clusters. All distances of a cluster touch one another."""
        atoms = np.zeros(self.ends.max() + 1, bool)
        atoms[self.ends[marked]] = True
        return np.asarray(atoms[self.ends].any(axis=1))

    def crossing(self, state: State) -> Bools:
        """The distances of the clusters that reach across a periodic boundary."""
        stored = self.differences(state.positions)
        beyond = np.floor(state.box.fractional(state.positions)) * state.box.repeats
        wraps = np.linalg.norm(stored - self.arms(state), axis=1) > self.lengths
        return self.with_clusters(wraps | beyond[self.ends].any(axis=(1, 2)))

    def along(self, state: State, forces: Floats) -> tuple[Floats, Floats]:
        """The part of `forces` that pairs of opposite forces along the distances explain, and those pairs.

        It is the least-squares fit, and has no net force or torque on any cluster.
        """
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import splu

        arms, count = self.arms(state), len(self.ends)
        axes = arms / np.linalg.norm(arms, axis=1)[:, None]
        columns = 3 * self.ends[:, :, None] + np.arange(3)
        entries = np.hstack([axes, -axes]).ravel(), columns.ravel(), 6 * np.arange(count + 1)
        gradients = csr_array(entries, shape=(count, forces.size))
        try:
            sizes = splu((gradients @ gradients.T).tocsc(), permc_spec="NATURAL").solve(gradients @ forces.ravel())
        except RuntimeError:
            raise NotModelledError("the distances of a cluster are not independent, as in a straight angle") from None
        return (gradients.T @ sizes).reshape(forces.shape), sizes[:, None] * axes


def _at_rest(view: View, kind: str, types: Ints) -> Floats:
    """The equilibrium length, or the angle in degrees, for each of these types."""
    used, places = np.unique(types, return_inverse=True)
    styles = {key[0]: style for style in view.sub_styles(kind) for key in style.coefficients} if len(used) else {}
    if missing := [number for number in used if number not in styles]:
        raise NotModelledError(f"the coefficients of {kind} type {missing[0]} are not known")
    wrappers: dict[str, dict[str, object]] = {}
    return np.array([_equilibrium(styles[number], int(number), wrappers) for number in used], float)[places]


def _equilibrium(style: SubStyle, number: int, wrappers: dict[str, dict[str, object]]) -> float:
    """`wrappers` keeps those of each style by type, since a protein has hundreds."""
    words = style.coefficients[(number,)]
    if style.name == "zero" and words and "nocoeff" not in style.arguments and not style.unknown:
        return to_float(words[0])
    value = None
    if style.name != "zero" and not style.name.startswith("fene"):  # the r0 of FENE is its greatest length
        if style.name not in wrappers:
            wrappers[style.name] = dict(getattr(style.interaction(), "styles", ()))
        wrapper = wrappers[style.name].get(str(number))
        value = getattr(wrapper, "r0" if style.kind == "bond" else "theta0", None)
    if value is None:
        raise NotModelledError(f"the equilibrium of {style.kind}_style {style.name} is not modelled")
    return float(value)
