"""compute msd."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.styles.base import flag, register
from lammps_ext.styles.compute.origin import Followed, FromOrigin
from lammps_ext.styles.compute.series import MsdSeries
from lammps_ext.styles.compute.trajectory import Frames, Unwrapper, series_of
from lammps_ext.styles.compute.unwrapped import centre, masses_in, rounding, scale_of_square, unwrapped
from lammps_ext.styles.view import Expected, View

_AVERAGED = "with `average yes` its origins move each time that it is read"


@dataclass(frozen=True, eq=False)
class MeanSquareDisplacement:
    """`components` has x, y and z, and `total` their sum, in length² of the unit system `units`."""

    components: Floats
    total: float
    units: str | None


@register("msd")
@dataclass(frozen=True)
class Msd(FromOrigin[MeanSquareDisplacement]):
    """The mean square displacement since it was defined, <|r - r0|^2>, from unwrapped positions

    Parameters
    ----------
    com
        Whether to subtract the displacement of the group's centre of mass. Default False.
    average
        Whether r0 is each atom's running mean position, which has no reference. Default False.

    Examples
    --------
    >>> from lammps_ext import crystals
    >>> start = crystals.fcc(4.0).build(1)
    >>> Msd()(start.replace(positions=start.positions + [3, 0, 4]), origin=start).total
    25.0
    """

    com: bool = False
    average: bool = False

    def words(self) -> tuple[Word, ...]:
        return "com", "yes" if self.com else "no", "average", "yes" if self.average else "no"

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if len(words) % 2 or not {*words[::2]} <= {"com", "average"}:
            raise InputError(f"compute msd takes 'com yes|no' and 'average yes|no', not {' '.join(words)!r}")
        options = {name: flag(name, value) for name, value in zip(words[::2], words[1::2], strict=True)}
        return cls(**options, id=id, group=group)

    def _components(self, atoms: Followed) -> Floats:
        if self.average:
            raise NotModelledError(_AVERAGED)
        now, then = unwrapped(atoms.now)[atoms.members], unwrapped(atoms.origin)[atoms.rows]
        moves = now - then
        if self.com:
            masses = masses_in(atoms.now)[atoms.members]
            if not np.array_equal(masses, masses_in(atoms.origin)[atoms.rows]):
                raise NotModelledError("masses have changed since the origin, which moves the centre of mass")
            moves -= centre(moves, masses)
        return atoms.mean(moves**2)

    def measure(self, view: View) -> MeanSquareDisplacement:
        components = self._components(self.follow(view))
        return MeanSquareDisplacement(components, float(components.sum()), view.atoms.units)

    def read(self, view: View) -> MeanSquareDisplacement:
        if self.average:
            raise NotModelledError(_AVERAGED)
        values = view.output("compute", self.id, "vector")
        return MeanSquareDisplacement(values[:3], float(values[3]), view.atoms.units)

    def expected(self, view: View) -> list[Expected]:
        atoms = self.follow(view)
        components = self._components(atoms)
        total = float(components.sum())
        rounded = rounding(atoms.now, atoms.origin, summed=len(atoms.rows) if self.com else 0)
        return [Expected([*components, total], scale_of_square(total, rounded), "vector", cause=atoms.cause)]

    def series(
        self,
        frames: Frames,
        timestep: float,
        group: ArrayLike | None = None,
        *,
        units: str | None = None,
        masses: ArrayLike | None = None,
        unwrap: bool = False,
    ) -> MsdSeries:
        """The mean square displacement from the first frame to each, without LAMMPS and without holding the frames.

        Parameters
        ----------
        frames
            Snapshots, or a file that `io.read_frames` reads.
        timestep
            The length of one step of the simulation, in time units.
        group
            True or False for each atom of the first frame. Default all. They are followed by their IDs.
        units
            The unit system, such as "metal", if the frames do not state it.
        masses
            One for each atom type, if `com` needs them and the frames have none.
        unwrap
            Whether frames without image flags are unwrapped, by taking each move as the shortest. That is refused if an
            atom moves over a quarter of the box between frames. By default such frames are refused.
        """
        unwrapper = Unwrapper(flag("unwrap", unwrap))

        def prepare(atoms: Snapshot) -> Snapshot:
            atoms = unwrapper(atoms if masses is None else atoms.replace(masses=masses))
            if self.com and atoms.masses is None and atoms.atom_masses is None and "mass" not in atoms.columns:
                raise InputError("com=True needs masses: pass one for each atom type as `masses`")
            return atoms

        fields = series_of(
            self._components, frames, timestep, lambda first: first.mask(group, self.group), units, prepare
        )
        return MsdSeries(**fields, longest_move=unwrapper.longest_move)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(), cls(com=True, group="some")]
