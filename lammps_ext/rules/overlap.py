"""Atoms that start on top of each other."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import is_number, to_float
from lammps_ext.model.arrays import Bools, Floats, norms
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.switches import NO
from lammps_ext.model.units import atomic_units
from lammps_ext.reference.force_settings import BondDistances, ForceSettings
from lammps_ext.reference.neighbours import Pairs, neighbour_blocks
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.potentials import lennard_jones, potentials
from lammps_ext.rules.run import Run
from lammps_ext.rules.structure import StructureChanges
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.view import View

#: Too close: as a fraction of sigma, in Angstroms, and in lj units where there is no sigma.
SIGMAS, ANGSTROMS, REDUCED = 0.6, 0.5, 0.2
#: The fraction of sigma at which the softer 9-6 styles have as much energy.
SIGMAS_9_6 = 0.46
#: Within this fraction of that distance, two atoms are one atom twice.
DUPLICATE = 0.01
#: So few atoms in a `run 0` are a scan of the potential.
FEW_ATOMS = 4
#: The search ends once it has found this many pairs.
ENOUGH = 10_000

_HARD_CORE = re.compile(r"(?!.*/soft)(lj|buck|born|morse|mie/|nm/|eam|zbl|beck|yukawa$|gayberne|pedone|wf/cut|amoeba)")
_GENTLE_FIXES = re.compile(r"nve/limit|dt/reset|adapt")


@dataclass(frozen=True)
class _Overlaps:
    """How many pairs are too close, and the closest: its IDs, its distance and the least that it should have."""

    count: int
    ids: tuple[int, int]
    distance: float
    limit: float
    is_across: bool
    is_complete: bool

    @property
    def is_duplicate(self) -> bool:
        return self.distance < DUPLICATE * self.limit


@register_rule
class Overlap(Rule):
    """Atoms of the starting structure lie on top of each other.

    The first steps then fling them across the box, or the energy is infinite. The usual causes are atoms placed at
    random, parts that were built into each other, and a periodic box that holds the same lattice plane on both faces.

    Too close is under 0.6 sigma for Lennard-Jones styles, where the energy is 1750 epsilon, and a little less for the
    weaker pairs of a mixture. For 9-6 styles that energy is reached at 0.46 sigma. For other styles with a hard core it
    is 0.5 Å, well under the shortest chemical bond, or 0.2 in lj units. Soft, DPD and granular styles do not count, nor
    pairs that are excluded or bonded. Neither does a run with `fix nve/limit`, `dt/reset` or `adapt`, or a minimization
    that separates the atoms. Among rigid or fixed atoms only duplicates count, which lie within a hundredth of that
    distance. So it is in a `run 0`, unless the script ends with the atoms still in place.
    """

    id = "overlap"
    example = """
        lattice sc 1.0
        region box block 0 4 0 4 0 4
        create_box 1 box
        create_atoms 1 box
        create_atoms 1 single 3.999 0 0
        mass 1 1.0
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        {}
        run 0
    """
    wrong = "# the atoms stay as they are"
    right = "delete_atoms overlap 0.5 all all"

    def __init__(self) -> None:
        self._changes = StructureChanges(
            "displace_atoms", "create_atoms", "read_dump", "read_data", "replicate", "change_box", "read_restart"
        )
        self._origin = ""
        self._is_pending = True  # until the atoms of a new structure move
        self._remedies = StructureChanges("delete_atoms", "pair_coeff", "neigh_modify")
        self._held_back: Finding | None = None

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        changes = self._changes.since_last(view.script)
        if changes:
            self._origin, self._is_pending = next(iter(changes.values())), True
        may_be_mended = self._remedies.since_last(view.script)
        if not self._is_pending or not (run.asked_steps or changes or may_be_mended):
            return
        self._held_back = None
        if run.is_dynamics:
            self._is_pending = False
        elif run.asked_steps:
            return
        if any(_GENTLE_FIXES.match(fix.style) for fix in view.script.fixes.values()):
            return
        if found := _search(view, only_duplicates=run.follows_cut):
            finding = self._report(run, found, "as the run begins", can_relax=True)
            if run.is_dynamics or found.is_duplicate:
                self._is_pending = False
                yield finding
            elif len(view.atoms) > FEW_ATOMS:
                self._held_back = finding

    def at_end(self) -> Iterator[Finding]:
        if self._held_back:
            yield self._held_back

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        if not self._is_pending or run.command.name != "minimize" or not run.asked_steps:
            return
        self._is_pending = False
        was_stopped = run.is_cut and run.steps > 0 and "max iterations" in run.output
        if found := _search(view, only_duplicates=was_stopped or run.follows_cut):
            yield self._report(run, found, "even after the minimization", can_relax=False)

    def _report(self, run: Run, found: _Overlaps, when: str, can_relax: bool) -> Finding:
        count = "1 pair of atoms overlaps" if found.count == 1 else f"{found.count} pairs of atoms overlap"
        where = " across the periodic boundary" if found.is_across else ""
        delete = f"`delete_atoms overlap {found.limit / (10 if found.is_duplicate else 1):.2g} all all`"
        if found.is_duplicate and found.is_across:
            remedy = f"Make the box a whole number of lattice periods with atoms on one face only, or add {delete}."
        elif found.is_duplicate or not can_relax:
            remedy = f"Build the structure without them, or add {delete}."
        else:
            remedy = f"Minimize the energy first, or remove atoms with {delete}."
        return self.finding(
            self._origin or run.origin,
            f"{'' if found.is_complete else 'at least '}{count} {when}: atoms {found.ids[0]} and {found.ids[1]} are "
            f"{found.distance:.3g} apart{where}, where anything under {found.limit:.3g} is too close.",
            remedy,
        )


def _search(view: View, only_duplicates: bool) -> _Overlaps | None:
    atoms = view.atoms
    if len(atoms) < 2 or not np.isfinite(atoms.positions).all():
        return None
    limits = _limits(view)
    if not limits.any():
        return None
    around = view.force_settings()
    held = np.ones(len(atoms), bool) if only_duplicates else _held(view)
    try:
        return view.once(lambda: _overlaps(atoms, limits, around, held))
    except InputError as error:  # a box far thinner than an atom
        raise NotModelledError(str(error)) from None


def _limits(view: View) -> Floats:
    """The distance that is too close for each pair of types, and 0 where any will do."""
    atoms = view.atoms
    limits = np.zeros((atoms.ntypes + 1, atoms.ntypes + 1))
    fixed = REDUCED if atoms.units == "lj" else ANGSTROMS * atomic_units(atoms.units, "overlap").angstrom
    of_elements = {potential.style.position for potential in potentials(view) if potential.elements}
    for style in view.sub_styles("pair"):
        name = plain_name(style.name)
        if style.modifiers.get("compute", ("yes",))[0] in NO or style.hybrid.startswith("hybrid/scaled"):
            continue
        if (table := lennard_jones(style)) is not None:
            strongest = max((epsilon for epsilon, _ in table.values()), default=1.0)
            sigmas, power = (SIGMAS_9_6, 9) if re.match("lj96|lj/class2", name) else (SIGMAS, 12)
            for types, (epsilon, sigma) in table.items():
                limit = sigmas * sigma * (epsilon / strongest) ** (1 / power)
                cutoff = (style.coefficients.get(types, ())[2:] or style.arguments)[:1]
                if name.startswith("lj/cut") and "tip4p" not in name and cutoff and is_number(cutoff[0]):
                    limit = min(limit, to_float(cutoff[0]))
                limits[types] = limits[types[::-1]] = max(limits[types], limit)
        elif _HARD_CORE.match(name) or style.position in of_elements:
            acts = style.type_pairs if style.coefficients else np.ones(limits.shape, bool)
            for (i, j), words in style.coefficients.items():
                if words and is_number(words[0]) and to_float(words[0]) == 0:
                    acts[i, j] = acts[j, i] = False
            limits = np.maximum(limits, fixed * acts)
    return limits


def _held(view: View) -> Bools:
    """The atoms that the forces among them do not move: those of rigid bodies, and those that are kept in place."""
    free, held = np.zeros((2, len(view.atoms)), bool)
    for fix in view.script.fixes.values():
        if re.match("rigid|poems|move|freeze", fix.style) or (fix.style == "setforce" and "NULL" not in fix.arguments):
            held |= view.group(fix.group)
        elif re.match("(tg)?n(ve|vt|pt|ph)|brownian|gl[de]|ffl|msst|pimd", fix.style):
            free |= view.group(fix.group)
    return np.asarray(held | ~free if free.any() else held)


def _close_pairs(atoms: Snapshot, limits: Floats, around: ForceSettings, held: Bools) -> Iterator[Pairs]:
    """The pairs that are too close and that repel each other in full, in blocks."""
    # Without this bound, a few large particles would make a search among many small ones slow.
    spacing = (atoms.box.volume / len(atoms)) ** (1 / atoms.box.dimension)
    reach = min(limits.max() * (DUPLICATE if held.all() else 1), 2 * spacing)
    bonded = np.sort(np.append(np.sort(atoms.index(atoms.bonds[:, 1:])) @ [len(atoms), 1], len(atoms) ** 2))
    counts_in_full = np.array([True, False, *(weight == 1 for weight in around.special_lj[1:])])
    bonds_apart = None  # costly, and seldom needed once the bonded pairs are gone
    for pairs in neighbour_blocks(atoms.box, atoms.positions, reach, half=True):
        limit = limits[atoms.types[pairs.i], atoms.types[pairs.j]]
        keys = pairs.i * len(atoms) + pairs.j
        close = pairs.r < np.where(held[pairs.i] & held[pairs.j], DUPLICATE * limit, limit)
        close &= bonded[np.searchsorted(bonded, keys)] != keys
        for exclusion in around.exclusions:
            close &= ~exclusion.covers(atoms, pairs.i, pairs.j)
        if close.any():
            bonds_apart = bonds_apart or BondDistances(atoms, around)
            if (close := close & counts_in_full[bonds_apart(pairs)]).any():
                yield pairs[close]


def _overlaps(atoms: Snapshot, limits: Floats, around: ForceSettings, held: Bools) -> _Overlaps | None:
    count, closest = 0, None
    for pairs in _close_pairs(atoms, limits, around, held):
        count += len(pairs.r)
        limit = limits[atoms.types[pairs.i], atoms.types[pairs.j]]
        k = np.argmin(pairs.r / limit)
        candidate = (float(pairs.r[k] / limit[k]), int(pairs.i[k]), int(pairs.j[k]), float(limit[k]))
        closest = min(closest or candidate, candidate)
        if count >= ENOUGH:
            break
    if closest is None:
        return None
    fraction, i, j, least = closest
    is_across = bool(norms(atoms.positions[[j]] - atoms.positions[[i]])[0] > least)
    return _Overlaps(count, (int(atoms.ids[i]), int(atoms.ids[j])), fraction * least, least, is_across, count < ENOUGH)
