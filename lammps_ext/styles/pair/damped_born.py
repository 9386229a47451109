"""What born/coul/wolf and born/coul/dsf share."""

from dataclasses import dataclass

from lammps_ext.model.snapshot import Snapshot
from lammps_ext.styles.pair.born import Born
from lammps_ext.styles.pair.two_body import Tables


@dataclass(frozen=True)
class DampedBorn(Born):
    """The Born term, whose tail correction LAMMPS leaves out beside a damped Coulomb sum."""

    fault = "it ignores 'pair_modify tail yes', which its manual says it supports"

    def tail_terms(self, atoms: Snapshot, tables: Tables) -> tuple[float, float]:
        return (0.0, 0.0) if self.faulty else super().tail_terms(atoms, tables)
