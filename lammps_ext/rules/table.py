"""Tables whose forces are wrong, or too coarsely interpolated."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.tabulated import Tabulated
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.styles.bonded import ByType
from lammps_ext.styles.pair.table import Table
from lammps_ext.styles.recorded import Words
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.style_commands import SubStyle, file_place
from lammps_ext.styles.tabulated import BondedTable
from lammps_ext.styles.view import View

_MISMATCH, _COARSE = 0.02, 0.01
#: Energy and force are compared over this fraction of a distance, or these radians, to either side.
_WINDOW = 0.02
_SAMPLED_ATOMS, _SAMPLED_TERMS = 3000, 20_000
_JUDGED_RUNS = 3


@dataclass(frozen=True)
class _Errors:
    """For one table: the visited range, and RMS forces there."""

    low: float
    high: float
    force: float
    mismatch: float
    coarseness: float


@register_rule
class BadTable(Rule):
    """A table's force column is not the derivative of its energy, or its interpolation is too coarse.

    The `table` styles move atoms by the force column and report the energy column. If the two disagree, the energy
    that is printed is not conserved and minimizations stall. The usual causes are a wrong sign, and an angle's
    derivative per radian. Too small a table in the style command makes the forces differ from those of the file.

    Both are measured at the distances or angles that the atoms have as a run begins and ends, in the first three runs
    with a table, as a fraction of the RMS force. The columns must disagree by 2%, averaged over a short stretch so that
    rounded energies do not count. The interpolation must be off by 1%.
    """

    id = "table"
    explains = r"force values in table .* inconsistent with -dE/d"
    example = """
        lattice fcc 0.8
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        pair_style yukawa 2.0 3.0
        pair_coeff 1 1 10.0
        pair_write 1 1 500 r 0.5 2.5 yukawa.table YUKAWA
        pair_style table linear {}
        pair_coeff 1 1 yukawa.table YUKAWA
        run 0
    """
    wrong = "10"
    right = "1000"

    def __init__(self) -> None:
        self._judged: Counter[object] = Counter()

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        for kind in ("pair", "bond", "angle", "dihedral"):
            declared = view.script.forces[kind]
            if not any(word.startswith("table") for word in (declared.style, *declared.arguments)):
                continue
            for style in view.sub_styles(kind):
                key = kind, style.arguments, style.rows
                if plain_name(style.name) in ("table", "table/cut") and self._judged[key] < _JUDGED_RUNS:
                    self._judged[key] += 1
                    yield from self._judge(view, style)

    def _judge(self, view: View, style: SubStyle) -> Iterator[Finding]:
        atoms, around = view.atoms, view.force_settings()
        # The masks of exclusions are for the rows of the present atoms.
        states = [atoms, view.start] if view.start and np.array_equal(view.start.ids, atoms.ids) else [atoms]
        tables = view.once(lambda: _measure(style, states, around))
        declared = view.script.forces[style.kind]
        # A table that hardly acts is measured against the style's typical one.
        typical = float(np.median([errors.force for errors in tables.values()])) if tables else 0.0
        coarsest = 0.0, ""
        for (name, keyword), errors in tables.items():
            if not (scale := max(errors.force, typical)):
                continue
            where = f"{keyword} in {name}, {_range(style.kind, errors)}"
            coarsest = max(coarsest, (errors.coarseness / scale, where))
            if errors.mismatch > _MISMATCH * scale:
                rows = [row for row in declared.rows if name in row and keyword in row]
                per_degree = {"angle": ", per degree", "dihedral": ", per degree unless the table says RADIANS"}
                yield self.finding(
                    getattr(rows[-1], "origin", "") or declared.origin,
                    f"the force column differs from minus the slope of the energy by {errors.mismatch / scale:.1%} of "
                    f"the RMS force for {where}, so the atoms do not move on the energy that is printed.",
                    f"Write the force as minus the derivative of the energy{per_degree.get(style.kind, '')}. If it is "
                    "that already, the file needs more rows.",
                    keyword,
                )
        if coarsest[0] > _COARSE:
            interpolation, points = style.arguments[:2]
            yield self.finding(
                declared.origin,
                f"`{interpolation} {points}` is too coarse: the forces are off by {coarsest[0]:.1%} of the RMS force "
                f"for {coarsest[1]}.",
                f"Use more than {points} points{'' if interpolation == 'spline' else ', or `spline`'}.",
                f"{style.kind} interpolation",
            )


def _range(kind: str, errors: _Errors) -> str:
    if kind in ("pair", "bond"):
        return f"at the visited distances of {errors.low:.4g} to {errors.high:.4g}"
    return f"at the visited angles of {np.degrees(errors.low):.0f} to {np.degrees(errors.high):.0f} degrees"


def _visits(
    style: SubStyle, interaction: object, atoms: Snapshot, around: ForceSettings
) -> Iterator[tuple[Words, Tabulated, Floats]]:
    """A sample of the terms: their coefficients, their table, and their distances or angles."""
    if isinstance(interaction, Table):
        around = replace(around, type_pairs=style.type_pairs)
        for _, tabulated, pairs, _, _ in interaction.blocks(atoms, around, 0, 1 + len(atoms) // _SAMPLED_ATOMS):
            types = tuple(sorted(atoms.types[[pairs.i[0], pairs.j[0]]].tolist()))
            yield style.coefficients[types], tabulated, pairs.r
    elif isinstance(interaction, ByType):
        terms = atoms.terms(style.kind)
        for bonded, block, _, arms in interaction.blocks(atoms, 0, 1 + len(terms) // _SAMPLED_TERMS):
            if isinstance(bonded, BondedTable):
                words = style.coefficients[(int(terms[block[0], 0]),)]
                yield words, bonded.tabulated, bonded.coordinates(arms, False)[0].value


def _measure(style: SubStyle, states: list[Snapshot], around: ForceSettings) -> dict[Words, _Errors]:
    """The errors of each table in use, by its file and keyword."""
    samples: dict[Words, list[Floats]] = defaultdict(list)
    try:
        interaction = style.interaction()
        for atoms in states:
            for words, tabulated, x in _visits(style, interaction, atoms, around):
                sampled = x[:: 1 + len(x) // _SAMPLED_TERMS]
                errors = _term_errors(tabulated, sampled, is_distance=style.kind in ("pair", "bond"))
                samples[words[file_place(style.name) :][:2]].append(errors)
    except (InputError, NotModelledError):
        return {}  # the style's own row of the report gives the reason
    joined = {words: np.hstack(blocks) for words, blocks in samples.items()}
    return {
        words: _Errors(rows[0].min(), rows[0].max(), *np.sqrt(np.mean(rows[1:] ** 2, axis=1)))
        for words, rows in joined.items()
    }


def _term_errors(table: Tabulated, x: Floats, is_distance: bool) -> Floats:
    """Four rows: x, the size of the force near it, the mismatch of the columns, and the error of the interpolation."""
    rows = table.file_energy.x
    reach = np.maximum(_WINDOW * (x if is_distance else 1), np.interp(x, rows[1:], np.diff(rows)))
    low, high = x - reach, x + reach
    if not table.file_energy.period:
        last = np.sqrt(table.run_energy.x[-1]) if table.squared else rows[-1]
        low, high = np.maximum(low, rows[0]), np.minimum(high, last)
    nodes, weights = np.polynomial.legendre.leggauss(12)
    forces = table.file_force(low + (nodes[:, None] + 1) / 2 * (high - low))
    from_energy = (table.file_energy(low) - table.file_energy(high)) / (high - low)
    size = np.maximum(np.sqrt(weights / 2 @ forces**2), np.abs(from_energy))
    return np.array([x, size, weights / 2 @ forces - from_energy, table.force(x) - table.file_force(x)])
