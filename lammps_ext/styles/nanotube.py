"""A whole mesoscopic model of carbon nanotubes: their shapes as molecules, their masses and their styles."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.molecule_draft import MAX_COUNT
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import render
from lammps_ext.model.molecule import Molecule
from lammps_ext.model.units import atomic_units
from lammps_ext.styles.angle import Mesocnt as MesocntAngle
from lammps_ext.styles.base import Wrapper, real, settle_flags, whole
from lammps_ext.styles.bond import Mesocnt as MesocntBond
from lammps_ext.styles.carbon import CARBON_BOND, Carbon
from lammps_ext.styles.pair import Mesocnt as MesocntPair
from lammps_ext.styles.pair import Raw
from lammps_ext.styles.script_state import ScriptState

#: The atom types of the nodes.
INNER, END = 1, 2

_CARBON_MASS = 12.011
#: The gap between the walls of touching tubes, in Angstroms.
_WALL_GAP = 3.15


@dataclass(frozen=True)
class Nanotube(Wrapper):
    """(n, m) carbon nanotubes, as chains of segments of one length.

    `straight`, `bent` and `film` give molecules. Adding the model to a simulation sets the masses and the bond and
    angle styles, and with `attraction` also `pair_style mesocnt`.

    >>> len(Nanotube(10, 10, 20.0).film(layers=2, tubes=3, segments=10))
    66
    """

    n: int = 10
    m: int = 10
    segment: float = 20.0
    units: str = "metal"
    mode: str = "buckling"
    attraction: bool = True
    table: PathLike | None = None

    def __post_init__(self) -> None:
        settle_flags(self)
        self.angle.in_units(self.units)
        if self.attraction and self.table is None and (self.n, self.m) != (10, 10):
            raise InputError("LAMMPS has a table for (10, 10) tubes only: give your own table, or attraction=False")

    @property
    def radius(self) -> float:
        return Carbon(self.n, self.m, self.segment).radius * atomic_units(self.units, "a nanotube").angstrom

    @property
    def node_mass(self) -> float:
        """The mass of the carbon atoms in one segment. An end node has half of it."""
        angstrom, _, dalton = atomic_units(self.units, "a nanotube")
        area_per_atom = 3 * math.sqrt(3) / 4 * (CARBON_BOND * angstrom) ** 2
        return 2 * math.pi * self.radius * self.segment / area_per_atom * _CARBON_MASS * dalton

    @property
    def bond(self) -> MesocntBond:
        return MesocntBond.carbon(self.n, self.m, self.segment)

    @property
    def angle(self) -> MesocntAngle:
        return MesocntAngle.carbon(self.n, self.m, self.segment, self.mode)

    @property
    def pair(self) -> MesocntPair:
        reach = max(3 * self.segment, self.segment + 4 * self.radius)
        return MesocntPair(reach, [END], self.table or "C_10_10.mesocnt")

    def commands(self, directory: PathLike = "") -> list[str]:
        return self.commands_for(ScriptState(self.units), directory)

    def commands_for(self, setup: ScriptState, directory: PathLike) -> list[str]:
        if setup.units != self.units:
            raise InputError(f"the nanotubes are in {self.units} units and the simulation in {setup.units} units")
        lines = [render("mass", INNER, self.node_mass), render("mass", END, self.node_mass / 2)]
        # Without a pair style, nothing else would make the ghost region reach the next node.
        between = self.pair if self.attraction else Raw("zero", [2.5 * self.segment], [("*", "*")])
        return lines + [
            line for style in (self.bond, self.angle, between) for line in style.commands_for(setup, directory)
        ]

    def straight(self, segments: int) -> Molecule:
        """A tube along x."""
        return self.bent(segments, 0.0)

    def bent(self, segments: int, degrees: float, at: int | None = None) -> Molecule:
        """A tube in the xy plane that turns by `degrees`: evenly along its length, or all after segment `at`."""
        count = _within_limit(whole("segments", segments, 2) + 1) - 1
        turns = np.full(count, math.radians(real("degrees", degrees)) / (count - 1)) * (np.arange(count) > 0)
        if at is not None:
            if not 1 <= whole("at", at) < count:
                raise InputError(f"a kink must come after one of the segments 1 to {count - 1}, not {at}")
            turns = math.radians(degrees) * (np.arange(count) == at)
        headings = np.cumsum(turns)
        steps = self.segment * np.column_stack([np.cos(headings), np.sin(headings), np.zeros(count)])
        return self._molecule(np.cumsum([np.zeros(3), *steps], axis=0)[None])

    def film(
        self, layers: int, tubes: int, segments: int, spacing: float | None = None, twist: float = 90.0
    ) -> Molecule:
        """Layers of parallel straight tubes, each layer turned by `twist` degrees against the one below.

        The tubes of a layer are `spacing` apart; by default they touch, as the layers do.
        """
        touching = 2 * self.radius + _WALL_GAP * atomic_units(self.units, "a nanotube").angstrom
        spacing = touching if spacing is None else real("spacing", spacing, 2 * self.radius)
        shape = whole("layers", layers, 1), whole("tubes", tubes, 1), whole("segments", segments, 2) + 1
        _within_limit(math.prod(shape))
        layer, across, along = np.indices(shape)
        plane = (along - segments / 2) * self.segment + 1j * (across - (tubes - 1) / 2) * spacing
        plane = plane * np.exp(1j * math.radians(real("twist", twist)) * layer)
        return self._molecule(np.stack([plane.real, plane.imag, layer * touching], axis=-1).reshape(-1, shape[2], 3))

    def _molecule(self, nodes: Floats) -> Molecule:
        """Tubes from their nodes, with consecutive IDs along each and a molecule ID for each."""
        tubes, length, _ = nodes.shape
        ids = np.arange(1, tubes * length + 1).reshape(tubes, length)

        def chains(size: int) -> Floats:
            windows = np.lib.stride_tricks.sliding_window_view(ids, size, axis=1).reshape(-1, size)
            return np.column_stack([np.ones(len(windows), int), windows])

        return Molecule(
            nodes.reshape(-1, 3),
            [END, *[INNER] * (length - 2), END] * tubes,
            molecules=np.repeat(np.arange(1, tubes + 1), length),
            bonds=chains(2),
            angles=chains(3),
            title=f"({self.n}, {self.m}) carbon nanotubes",
            units=self.units,
        )


def _within_limit(nodes: int) -> int:
    if nodes > MAX_COUNT:
        raise InputError(f"{nodes:,} nodes are more than the limit of {MAX_COUNT:,}")
    return nodes
