"""What a compute, a fix or a rule may know about a simulation, and how it says what it expects."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from numpy.typing import ArrayLike

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Bools
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import TOLERANCE, Evaluation
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.region import Region, region_of
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.style_commands import SubStyle

T = TypeVar("T")
#: How the cause of a difference begins if the fault is in docs/pitfalls.md.
KNOWN_FAULT = "a known fault of LAMMPS: "
#: What stands before the ID of a compute in that of its copy.
COPY_PREFIX = "lammps_ext_copy_"
Shape = Literal["scalar", "vector", "array", "atom", "local"]


@dataclass(frozen=True)
class Expected:
    """Values that LAMMPS should have.

    Parameters
    ----------
    values
        The reference's answer.
    scale
        The size that an error is measured against: that of the terms, not of their sum.
    shape
        The output of the compute or fix that is compared, unless `lammps` is given.
    quantity
        Its name in the report.
    tolerance
        As a fraction of `scale`. It must follow from rounding, or from an approximation that `note` names.
    rows
        What a row is, and a name for each, as in ``("atom", ids)``. Atoms are the default for the shape "atom".
    lammps
        LAMMPS's values, where only a part of an output is compared.
    note, cause
        Said in the report: the note always, and the cause in its place if the values differ.
    """

    values: ArrayLike
    scale: float
    shape: Shape = "scalar"
    quantity: str = "values"
    tolerance: float = TOLERANCE
    rows: tuple[str, Sequence[Any] | Array] | None = None
    lammps: ArrayLike | None = None
    note: str = ""
    cause: str = ""


@dataclass(frozen=True)
class Share:
    """What one force style, or the kspace style, adds to the energy, the forces and the virial.

    `reference` is None if the style is unchecked. `lammps` is what LAMMPS gives for the style alone, if that is known.
    Both are None if the style has forces that are `left_out` of its reference, such as the drag and noise of DPD.
    `settings` are those that the reference was given.
    """

    kind: str
    name: str
    reference: Evaluation | None = None
    lammps: Evaluation | None = None
    sub_style: SubStyle | None = None
    left_out: str = ""
    settings: ForceSettings | None = None


@dataclass(frozen=True)
class KspaceShare(Share):
    """A kspace style's share, with its RMS force errors in force units.

    `force_error` is measured against the converged sum, `requested_error` is what the script asked for, and
    `explained_error` is what the method must be expected to make. `unit_force` is the force between two unit charges
    1 Å apart, which makes them relative. `g_ewald` is the splitting parameter, or NaN while LAMMPS has yet to choose.
    `with_charges` gives the converged sum for other charges, and by how much the method may miss each quantity.
    """

    force_error: float = math.nan
    requested_error: float = math.nan
    explained_error: float = math.nan
    unit_force: float = math.nan
    g_ewald: float = math.nan
    with_charges: Callable[[Array], tuple[Evaluation, dict[str, float]]] | None = None


class View(ABC):
    """A simulation at one moment. Nothing here changes its trajectory.

    Under MPI every rank has the same view, and all ranks must make the same calls. A method raises
    `NotModelledError` for what cannot be known, which makes its caller `unchecked`.

    Attributes
    ----------
    script
        What the commands have set up, each with its file and line.
    start
        The system as the latest run or minimization began, if that was seen.
    shares
        One for each force style in force, once those have been checked.
    """

    script: ScriptState
    start: Snapshot | None
    shares: list[Share]

    @property
    @abstractmethod
    def atoms(self) -> Snapshot:
        """The whole system, with its type labels. A term that SHAKE or `delete_bonds` has switched off has a type
        below 1."""

    @property
    def units(self) -> str:
        return self.script.units

    def region(self, name: str) -> Region:
        """The geometry of a region that neither moves nor changes."""
        return region_of(self.script.regions, name)

    @abstractmethod
    def group(self, name: str) -> Bools:
        """Which rows of `atoms` are in a group."""

    @abstractmethod
    def force_settings(self, exclusions: bool = True) -> ForceSettings:
        """What decides the pairs on the neighbour list: `special_bonds`, and the `exclusions` of `neigh_modify`."""

    @abstractmethod
    def sub_styles(self, kind: str) -> list[SubStyle]:
        """The pair, bond, ... styles in force, each with its coefficients."""

    @abstractmethod
    def pair_energy(self, style: SubStyle) -> float:
        """The energy that LAMMPS has for a pair style, or for one sub-style of a hybrid."""

    @abstractmethod
    def pair_cutoff(self) -> float | None:
        """The longest cutoff of the pair style, if LAMMPS tells it."""

    @abstractmethod
    def setting(self, name: str) -> Any:
        """One of LAMMPS's global values, such as "dt"."""

    @abstractmethod
    def neighbour_builds(self) -> tuple[int, int]:
        """How often the latest run rebuilt the neighbour list, and how many of those builds LAMMPS calls dangerous."""

    @abstractmethod
    def per_atom(self, name: str) -> Array | None:
        """One of LAMMPS's per-atom arrays, such as "omega" or "i_flag", or None if the atoms have no such property."""

    @abstractmethod
    def variable(self, name: str) -> Any:
        """The value of a variable: a number, or an array with a row for each atom."""

    @abstractmethod
    def output(self, kind: str, name: str, shape: Shape | None = None) -> Any:
        """LAMMPS's values of the "compute" or "fix" of this ID, in that shape or else in the first that it has."""

    def with_copies(self, computes: Mapping[str, Sequence[str]]) -> AbstractContextManager[View]:
        """A view whose `output` of these computes is that of new ones, made of the given words from the group on.

        A copy has nothing cached, and leaves the original's state alone. Its ID begins with `COPY_PREFIX`.
        """
        raise NotModelledError("this needs a live simulation")

    @abstractmethod
    def local_rows(self, group: str, *columns: str) -> Array:
        """The columns of `compute property/local`, which tell what the rows of a local compute stand for."""

    @abstractmethod
    def when_defined(self, kind: str, name: str) -> Snapshot:
        """The system as a "compute" or "fix" was defined, if its class has `needs_definition_state`."""

    @abstractmethod
    def is_stand_in(self, compute: str) -> bool:
        """Whether the package does this compute in LAMMPS's place."""

    @abstractmethod
    def evaluate_again(self) -> str:
        """Have LAMMPS compute its values anew, where that leaves the trajectory alone. Else return why not."""

    @abstractmethod
    def once(self, function: Callable[[], T]) -> T:
        """Do heavy work on one rank, and give all of them the result. The function must not use the view."""
