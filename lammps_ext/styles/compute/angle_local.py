"""compute angle/local."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.command import Word
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.angle.mesocnt import LOCAL_ENERGY, buckled_atoms
from lammps_ext.styles.base import register, settle
from lammps_ext.styles.bonded import merged_styles
from lammps_ext.styles.compute.base import Compute
from lammps_ext.styles.view import Expected, View


@register("angle/local")
@dataclass(frozen=True)
class AngleLocal(Compute):
    """A row for each angle, of which the column `eng` is compared

    Parameters
    ----------
    columns
        The words after the style's name, such as ``["theta", "eng"]``.
    """

    columns: Sequence[str]

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, columns=tuple(self.columns.split() if isinstance(self.columns, str) else self.columns))

    def words(self) -> tuple[Word, ...]:
        return tuple(self.columns)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        return cls(words, id=id, group=group)

    def expected(self, view: View) -> list[Expected]:
        if "eng" not in self.columns:
            raise NotModelledError("only its column eng has a reference")
        styles = merged_styles(view.sub_styles("angle"))
        if styles is None:
            raise NotModelledError("its angle style has no reference")
        values = view.output("compute", self.id, "local")
        rows = view.local_rows(self.group, "atype", "aatom1", "aatom2", "aatom3")
        if not len(rows):
            raise NotModelledError("it has no angles")
        listed = view.atoms.replace(angles=rows)
        energies, whole = styles.energies(listed), styles.reference(listed, ForceSettings(as_lammps=True))
        scale = max(float(np.abs(energies).max()), whole.scales["energy/atom"])
        return [
            Expected(
                energies,
                scale,
                quantity="eng",
                tolerance=TOLERANCE + (3 * whole.slack["energy/atom"] / scale if scale else 0),
                rows=("angle", listed.angles[:, 1:]),
                lammps=values.reshape(len(values), -1)[:, self.columns.index("eng")],
                cause=LOCAL_ENERGY if buckled_atoms(styles, listed)[0].any() else "",
            )
        ]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(["theta", "eng"])]
