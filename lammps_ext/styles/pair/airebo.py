"""pair_style airebo and airebo/morse."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Self

from lammps_ext.errors import InputError
from lammps_ext.io.locations import find_potential
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import Evaluation, Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.base import real, register, settle, settle_flags
from lammps_ext.styles.from_ase import takes_ase
from lammps_ext.styles.pair.rebo import Hydrocarbon
from lammps_ext.styles.style_commands import SubStyle

#: Without `cutoff_min`, the Lennard-Jones term is switched off between these multiples of sigma, whatever the cutoff.
_DEFAULT_FADE = (2.16, 3.0)


@register("airebo")
@dataclass(frozen=True)
class Airebo(Hydrocarbon):
    """E = E_REBO + E_LJ + E_torsion, for hydrocarbons: `Airebo("CH.airebo", ["C", "H"], cutoff=3.0)`

    The formulas are those of Stuart, Tutein and Harrison, J. Chem. Phys. 112, 6472 (2000).

    Parameters
    ----------
    path : path
        The potential file, which is looked for where LAMMPS would look. Its units are not converted.
    elements : sequence of str or None
        "C" or "H" for each atom type, or None for a type that the style leaves alone.
    cutoff : float, default 3.0
        Where the Lennard-Jones term ends, in multiples of each pair's sigma.
    lj, torsion : bool, default True
        Whether each of these terms is on.
    cutoff_min : float, optional
        The Lennard-Jones term is switched off between this and `cutoff`, in multiples of sigma. Without it, that
        happens between 2.16 and 3, so that a shorter `cutoff` leaves a step.
    """

    cutoff: float = 3.0
    lj: bool = True
    torsion: bool = True
    cutoff_min: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_flags(self)
        settle(self, cutoff=real("cutoff", self.cutoff, 0))
        if self.cutoff_min is not None:
            settle(self, cutoff_min=real("cutoff_min", self.cutoff_min, 0))
            if self.cutoff_min >= self.cutoff:
                raise InputError(f"cutoff_min must be below the cutoff {self.cutoff:g}, not {self.cutoff_min:g}")

    def settings(self) -> tuple[Word, ...]:
        return (self.cutoff, int(self.lj), int(self.torsion), *(() if self.cutoff_min is None else (self.cutoff_min,)))

    @classmethod
    def assemble(cls, part: SubStyle) -> Self:
        if len(part.arguments) not in (1, 3, 4):
            raise InputError(f"expected 'pair_style {cls.name} CUTOFF [LJ_FLAG TORSION_FLAG [CUTOFF_MIN]]'")
        cutoff, *others = part.arguments
        lj, torsion = (to_int(word) != 0 for word in others[:2] or ("1", "1"))
        return cls(*cls._file_and_elements(part), to_float(cutoff), lj, torsion, *map(to_float, others[2:]))

    @takes_ase
    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """Energy, forces and virial from the formula."""
        from lammps_ext.reference.rebo_dispersion import add_dispersion, lennard_jones, morse
        from lammps_ext.reference.rebo_energy import add_covalent

        around = around or ForceSettings()
        tally = Tally(atoms.ids, around.atom_virials)
        potential, elements = self._load(atoms, around)
        network = add_covalent(tally, potential, atoms, elements, around, self.torsion)
        if self.lj:
            fade = _DEFAULT_FADE if self.cutoff_min is None else (self.cutoff_min, self.cutoff)
            well = partial(morse if self.morse else lennard_jones, fade=fade)
            add_dispersion(tally, potential, atoms, elements, around, network, well, self.cutoff)
        return tally.result()

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(find_potential("CH.airebo") or "", ["C", "H", "C"], 2.5)]


@register("airebo/morse")
@dataclass(frozen=True)
class AireboMorse(Airebo):
    """As airebo, with a Morse term in place of the Lennard-Jones term: `AireboMorse("CH.airebo-m", ["C", "H"])`

    The potential is that of O'Connor, Andzelm and Robbins, J. Chem. Phys. 142, 024903 (2015). The parameters are
    those of `Airebo`.
    """

    morse = True

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(find_potential("CH.airebo-m") or "", ["C", "H", "C"], 2.5)]
