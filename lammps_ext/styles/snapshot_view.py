"""The view of a snapshot alone, for computes that are used without LAMMPS."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NoReturn, TypeVar

from numpy.typing import ArrayLike

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Bools
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.view import Shape, View

T = TypeVar("T")


def _lacks(what: str) -> NoReturn:
    raise InputError(f"this needs {what}, which a snapshot does not have: use Simulation.evaluate")


class SnapshotView(View):
    """`groups` has a mask for each name, and `origin` is the state that displacements are measured from."""

    def __init__(
        self, atoms: Snapshot, groups: Mapping[str, ArrayLike] | None = None, origin: Snapshot | None = None
    ) -> None:
        self._atoms, self._groups, self._origin = atoms, dict(groups or {}), origin
        self.script, self.start, self.shares = ScriptState(labels=dict(atoms.labels)), None, []

    @property
    def atoms(self) -> Snapshot:
        return self._atoms

    @property
    def units(self) -> str:
        if self._atoms.units is None:
            raise InputError("this needs the units: give the snapshot some, as in atoms.replace(units='real')")
        return self._atoms.units

    def group(self, name: str) -> Bools:
        return self._atoms.mask(self._groups.get(name), name)

    def force_settings(self, exclusions: bool = True) -> ForceSettings:
        return ForceSettings()

    def setting(self, name: str) -> Any:
        known = {"dimension": self._atoms.box.dimension, "ntimestep": self._atoms.step}
        return known[name] if name in known else _lacks(f"LAMMPS's {name}")

    def when_defined(self, kind: str, name: str) -> Snapshot:
        if self._origin is None:
            raise InputError("this measures from an earlier state: give that snapshot as `origin`")
        return self._origin

    def per_atom(self, name: str) -> Array | None:
        return self._atoms.columns.get(name)

    def pair_cutoff(self) -> float | None:
        return None

    def is_stand_in(self, compute: str) -> bool:
        return False

    def evaluate_again(self) -> str:
        return ""

    def once(self, function: Callable[[], T]) -> T:
        return function()

    def sub_styles(self, kind: str) -> list[SubStyle]:
        _lacks("a force field")

    def pair_energy(self, style: SubStyle) -> float:
        _lacks("a force field")

    def neighbour_builds(self) -> tuple[int, int]:
        _lacks("a run")

    def variable(self, name: str) -> Any:
        _lacks(f"the variable {name}")

    def output(self, kind: str, name: str, shape: Shape | None = None) -> Any:
        _lacks(f"the {kind} {name}")

    def local_rows(self, group: str, *columns: str) -> Array:
        _lacks("LAMMPS's lists")
