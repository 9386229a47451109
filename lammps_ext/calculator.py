"""LAMMPS as a calculator for ASE, which is an optional extra."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from lammps_ext.engine.single_point import (
    ENERGY,
    PER_ATOM,
    PRESSURE,
    TOTALS,
    SinglePoint,
    nudge,
    read_point,
    write_atoms,
    write_images,
)
from lammps_ext.errors import InputError, LammpsError
from lammps_ext.model.arrays import Bools, Floats, Ints, dots
from lammps_ext.model.ase_atoms import ase_module
from lammps_ext.model.box import Box
from lammps_ext.model.command import Command
from lammps_ext.model.frame import Frame
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import atomic_units
from lammps_ext.session.potential import Potential
from lammps_ext.simulation import Simulation
from lammps_ext.styles.base import Wrapper, real, whole
from lammps_ext.verify.report import Report

if TYPE_CHECKING:
    from ase.calculators.calculator import BaseCalculator
else:
    try:
        from ase.calculators.calculator import BaseCalculator
    except ImportError:  # the name can still be imported, and making one says what is missing
        BaseCalculator = object

#: LAMMPS starts afresh after so many evaluations, which bounds its captured screen and the record of commands.
_EVALUATIONS_PER_START = 50_000
#: An atom that ends further than this from where it was put has been moved by more than rounding, in angstroms.
_MOVED = 1e-9
#: The per-atom arrays of `Atoms` that the results depend on.
_ARRAYS = "positions", "numbers", "initial_charges"
#: Unlike a run, this takes each atom to the rank that should own it, however far that is.
_SEND_TO_RANKS = "displace_atoms all move 0 0 0 units box"


@dataclass(frozen=True)
class _Structure:
    """Copies of all that the energy of an `Atoms` depends on."""

    positions: Floats
    numbers: Ints
    charges: Floats | None
    cell: Floats
    periodic: Bools

    @classmethod
    def of(cls, atoms: Any) -> _Structure:
        if not isinstance(atoms, ase_module("ase").Atoms):
            raise InputError(f"expected ASE's Atoms, found {atoms!r:.80}")
        if not len(atoms):
            raise InputError("there are no atoms to calculate")
        charges = atoms.get_initial_charges() if atoms.has("initial_charges") else None
        for name, values in ("positions", atoms.positions), ("cell", atoms.cell.array), ("charges", charges):
            if values is not None and not np.isfinite(values).all():
                raise InputError(f"the {name} of the atoms must be finite")
        return cls(atoms.positions.copy(), atoms.numbers.copy(), charges, atoms.cell.array.copy(), atoms.pbc.copy())

    def same_but_for_positions(self, other: _Structure) -> bool:
        names = "numbers", "charges", "cell", "periodic"
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)

    def fits_box_of(self, other: _Structure) -> bool:
        """Whether LAMMPS can go from the other to this without making the box again."""
        return (
            len(self.numbers) == len(other.numbers)
            and (self.charges is None) == (other.charges is None)
            and np.array_equal(self.periodic, other.periodic)
        )


@dataclass(frozen=True)
class _Listed:
    """The structure of the neighbour list, the positions that LAMMPS had for it, and the per-atom computes defined."""

    structure: _Structure
    frame: Frame
    positions: Floats
    per_atom: tuple[str, ...]
    #: How far an atom may move before the list must be built again: half its skin.
    leeway: float


class AseCalculator(BaseCalculator):
    """A LAMMPS potential as an ASE calculator, in eV and angstroms and in the frame of the atoms.

    It gives "energy", "free_energy", "forces", "stress", and on request "energies" and "stresses". The stress is
    dE/d(strain) over the volume of the cell, so it needs three edges. The atoms' stresses add up to it. Charges are
    the atoms' initial charges. LAMMPS starts with the first call, and keeps its neighbour list until an atom has
    moved half the skin, or the cell, the elements or the charges change.

    Parameters
    ----------
    *potential
        Wrappers, LAMMPS commands as text, or lists of both, in the order in which LAMMPS gets them.
    elements
        The chemical symbol of each atom type. By default those that `pair_coeff * * FILE ELEMENT...` names. A
        potential that names none has one atom type, which is the element of the first atoms that it gets.
    units
        "metal" or "real": the units of the potential's coefficients. By default what a `units` command says, or metal.
    skin
        The skin of the neighbour list in angstroms, unless a `neighbor` command sets it. Default 1.0.
    ranks, comm, timeout, ignore
        As for `Simulation`. By default LAMMPS runs in this process.
    """

    implemented_properties = ["energy", "free_energy", "forces", "stress", *PER_ATOM]  # noqa: RUF012

    def __init__(
        self,
        *potential: Wrapper | str | Sequence[Wrapper | str],
        elements: Sequence[str | None] | None = None,
        units: str | None = None,
        skin: float = 1.0,
        ranks: int | None = None,
        comm: Any = None,
        timeout: float | None = None,
        ignore: str | Iterable[str] = (),
    ) -> None:
        symbols = ase_module("ase.data").chemical_symbols
        super().__init__()  # type: ignore[no-untyped-call]
        if ranks is not None and comm is not None:
            raise InputError("give either ranks or comm, not both")
        self._potential = Potential.of(potential, units, elements, symbols)
        self._elements = self._potential.elements
        self._skin = real("skin", skin, 0)
        self._options: dict[str, Any] = {
            "ranks": None if ranks is None else whole("ranks", ranks, 1),
            "comm": comm,
            "timeout": timeout,
            "ignore": ignore if isinstance(ignore, str) else tuple(ignore),
        }
        self._simulation: Simulation | None = None
        self._listed: _Listed | None = None
        self._evaluations = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        """A copy starts a LAMMPS of its own."""
        return vars(self) | {"_simulation": None, "_listed": None, "results": dict(self.results)}

    def close(self) -> None:
        """End LAMMPS and its workers. The last results stay, and a new calculation starts LAMMPS again."""
        simulation, self._simulation, self._listed = self._simulation, None, None
        if simulation is not None:
            simulation.close()

    def check_state(self, atoms: Any, tol: float = 0.0) -> list[str]:
        """What differs from the last atoms. Equality is exact, which is several times as fast as ASE's own test."""
        last = self.atoms
        if last is None:
            return ["cell", "pbc", *_ARRAYS]
        pairs = {"cell": (last.cell.array, atoms.cell.array), "pbc": (last.pbc, atoms.pbc)}
        pairs |= {name: (last.arrays.get(name), atoms.arrays.get(name)) for name in _ARRAYS}
        return [name for name, (old, new) in pairs.items() if not np.array_equal(old, new)]

    def calculate(self, atoms: Any = None, properties: Sequence[str] = ("energy",), system_changes: Any = None) -> None:
        """Fill `results` for the atoms, by default the last ones. What has changed is found out here."""
        atoms = self._given_or_last(atoms)
        self.results = {}
        structure = _Structure.of(atoms)
        frame, point = self._evaluate(structure, tuple(name for name in PER_ATOM if name in properties))
        if not (np.isfinite(point.energy) and np.isfinite(point.forces).all()):
            raise LammpsError(f"the energy ({point.energy}) or a force is not finite: are two atoms in one place?")
        electronvolt = atomic_units(self._potential.units, "the calculator").electronvolt
        results: dict[str, Any] = dict.fromkeys(["energy", "free_energy"], point.energy / electronvolt)
        results["forces"] = frame.vectors_back(point.forces) / electronvolt
        if point.energies is not None:
            results["energies"] = point.energies / electronvolt
        if volume := abs(np.linalg.det(structure.cell)):
            for name, virial in ("stress", point.virial), ("stresses", point.virials):
                if virial is not None:
                    results[name] = -frame.tensors_back(virial) / (electronvolt * volume)
        self.atoms, self.results = atoms.copy(), results

    def check(self, atoms: Any = None, thorough: bool = False, ignore: str | Iterable[str] = ()) -> Report:
        """Compare LAMMPS's numbers for the atoms, by default the last ones, with the references.

        The report is that of `Simulation.check`, in LAMMPS's units and frame. Atom IDs are ASE's indices plus one.
        """
        self._evaluate(_Structure.of(self._given_or_last(atoms)), ())
        self._listed = None  # a check may rebuild LAMMPS's lists
        assert self._simulation is not None
        return self._simulation.check(thorough, ignore)

    def _given_or_last(self, atoms: Any) -> Any:
        if atoms is None and self.atoms is None:
            raise InputError("nothing has been calculated yet: give the atoms")
        return self.atoms if atoms is None else atoms

    def _evaluate(self, structure: _Structure, per_atom: tuple[str, ...]) -> tuple[Frame, SinglePoint]:
        listed, self._listed = self._listed, None  # after an error, nothing is known about LAMMPS
        self._evaluations += 1
        if self._evaluations > _EVALUATIONS_PER_START:
            listed = None
        if listed and (positions := self._within_skin(listed, structure, per_atom)) is not None:
            assert self._simulation is not None
            point = self._simulation.session.engine.call(nudge, positions, per_atom)
            if not np.array_equal(point.positions, positions):
                _require_unmoved(listed.frame.box, positions, point.positions)
                listed = replace(listed, leeway=-1.0)  # LAMMPS has wrapped the atoms for a list of its own
        else:
            listed, point = self._with_new_list(listed, structure, per_atom)
        self._listed = listed
        return listed.frame, point

    def _within_skin(self, listed: _Listed, structure: _Structure, per_atom: tuple[str, ...]) -> Floats | None:
        """The positions in LAMMPS's frame, if the neighbour list and the computes still serve for them."""
        if {*per_atom} - {*listed.per_atom}:
            return None
        if not structure.same_but_for_positions(listed.structure):
            return None
        moves = structure.positions - listed.structure.positions
        if np.sqrt(dots(moves, moves).max()) > listed.leeway:
            return None
        return listed.positions + moves @ listed.frame.rotation

    def _with_new_list(
        self, old: _Listed | None, structure: _Structure, per_atom: tuple[str, ...]
    ) -> tuple[_Listed, SinglePoint]:
        types = self._types(structure.numbers)
        frame = Frame.around(structure.positions, structure.cell, structure.periodic, margin=self._skin + 1.0)
        if old and not structure.fits_box_of(old.structure):
            old = None
        if old and self._potential.may_use("group") and not np.array_equal(structure.numbers, old.structure.numbers):
            old = None  # a group that was chosen by type would keep its old atoms
        if old and old.frame.box.triclinic and not frame.box.triclinic:
            frame = replace(frame, box=replace(frame.box, tilt=(0.0, 0.0, 0.0)))
        positions, images = frame.inside(structure.positions)
        if old and old.frame.box.triclinic == frame.box.triclinic:
            assert self._simulation is not None
            session, defined = self._simulation.session, old.per_atom
            charges = {} if structure.charges is None else {"q": structure.charges}
            if frame.box != old.frame.box:  # first, because it wraps the atoms into the old box
                session.unrecorded(_change_box(frame.box).text)
            session.engine.call(write_atoms, {"x": positions, "type": types, **charges})
            session.engine.call(write_images, images)
            session.unrecorded(_SEND_TO_RANKS)
            skin = self._skin
            if not self._potential.may_use("neighbor"):
                # A cell that has changed is likely to change again, and then a skin is only a cost.
                skin = skin if np.array_equal(structure.cell, old.structure.cell) else 0.0
                if skin / 2 != old.leeway:
                    session.execute_own(Command.of("neighbor", skin, "bin"))
        else:
            session, defined = self._start(frame.box, positions, images, types, structure.charges).session, ()
            skin = self._skin
        for name, style in PER_ATOM.items():
            if name in per_atom and name not in defined:
                session.execute_own(Command.parse(f"compute {name} all {style}"))
            elif name in defined and name not in per_atom:
                session.execute_own(Command.of("uncompute", name))
        # The rules and LAMMPS's warnings get their say on each new start, and on new charges.
        is_news = not old or not np.array_equal(structure.charges, old.structure.charges)  # type: ignore[arg-type]
        (session.execute if is_news else session.execute_own)(Command.parse("run 0 post no"))
        point = session.engine.call(read_point, per_atom)
        _require_unmoved(frame.box, positions, point.positions)
        return _Listed(structure, frame, point.positions, per_atom, skin / 2), point

    def _types(self, numbers: Ints) -> Ints:
        symbols = ase_module("ase.data").chemical_symbols
        distinct = np.flatnonzero(np.bincount(numbers))
        present = [symbols[number] for number in distinct]
        if not self._elements:
            if len(present) > 1:
                raise InputError(f"the potential names no elements: give each atom type's, as in elements={present}")
            self._elements = (present[0],)
        if missing := [symbol for symbol in present if symbol not in self._elements]:
            raise InputError(
                f"the atoms have {', '.join(missing)}, and the atom types of the potential are {list(self._elements)}: "
                "name each type's element in the potential, or with elements=[...]"
            )
        by_number = np.zeros(len(symbols), np.int64)
        by_number[distinct] = [self._elements.index(symbol) + 1 for symbol in present]
        return by_number[numbers]

    def _start(self, box: Box, positions: Floats, images: Ints, types: Ints, charges: Floats | None) -> Simulation:
        """A new LAMMPS, on the ranks that are there already, with the atoms and the potential."""
        if self._simulation is not None and self._simulation.session.engine.alive:
            self._simulation.reset()
        else:
            self.close()
            self._simulation = Simulation(**self._options)
        sim, data, elements = self._simulation, ase_module("ase.data"), self._elements
        self._evaluations = 0
        names = {number: symbol for number, symbol in enumerate(elements, 1) if symbol}
        atoms = Snapshot(
            box,
            positions,
            types,
            images=images,
            charges=charges,
            masses=[data.atomic_masses[data.atomic_numbers[symbol or "X"]] for symbol in elements],
            type_counts={"atom": len(elements)},
            labels={"atom": names} if len({*names.values()}) == len(elements) else None,
            units=self._potential.units,
        )
        for command in self._potential.before:
            sim.command(command.text)
        sim.session.is_own_command = True  # the box is not the user's, and LAMMPS calls even fcc's tilts large
        sim.load(atoms)
        sim.session.is_own_command = False
        sim.execute("neighbor", self._skin, "bin")
        for step in self._potential.after:
            if isinstance(step, Command):
                sim.command(step.text)
            else:
                sim.add(step)
        self._skin = float(sim.session.state.latest["neighbor"][0])
        own = [f"compute {name} all {style}" for name, style in TOTALS.items()]
        own += [f"thermo_style custom step c_{ENERGY} c_{PRESSURE}[*]", "neigh_modify every 1 delay 0 check yes"]
        for line in own:
            sim.session.execute_own(Command.parse(line))
        return sim


def _change_box(box: Box) -> Command:
    words: list[Any] = []
    for axis, lo, hi in zip("xyz", box.lo, box.hi, strict=True):
        words += [axis, "final", lo, hi]
    for name, tilt in zip(("xy", "xz", "yz"), box.tilt or (), strict=False):
        words += [name, "final", tilt]
    return Command.of("change_box", "all", *words, "remap", "units", "box")


def _require_unmoved(box: Box, given: Floats, found: Floats) -> None:
    if found.shape == given.shape:
        moves = found - given
        if np.abs(moves).max() <= _MOVED or np.abs(box.minimum_image(moves)).max() <= _MOVED:
            return
    raise InputError("a fix in the potential moves the atoms, which only ASE may do: take it out")
