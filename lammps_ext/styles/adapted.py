"""What `fix adapt` and `fix adapt/fep` do to coefficients."""

from __future__ import annotations

import copy
import dataclasses
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lammps_ext.errors import NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.command import is_type_range, spell, type_range
from lammps_ext.model.switches import YES
from lammps_ext.styles.pair.two_body import TwoBody
from lammps_ext.styles.recorded import Definition, Recorded, Words
from lammps_ext.styles.registry import find_style, plain_name
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.style_commands import StyleCommands, SubStyle, Types

STYLES = ("adapt", "adapt/fep")

#: The number of words after each attribute. `atom` has one more in adapt/fep.
_WIDTHS = {"pair": 5, "bond": 4, "angle": 4, "dihedral": 4, "improper": 4, "kspace": 1, "atom": 2}
#: The variable gives these in radians, and a coefficient command in degrees.
ANGLES = ("theta0", "phi0", "chi0")
#: The bonded styles that keep their coefficients as they are given, so that setting one does what the manual says.
BONDED_STYLES = {
    "bond": ("class2", "fene", "gromos", "harmonic", "morse"),
    "angle": ("charmm", "cosine", "cosine/squared", "fourier", "harmonic", "quartic"),
    "dihedral": ("quadratic",),
    "improper": ("harmonic",),
}
#: Parameters that have another name in the style's class.
_NAMES = {"alpha": "a", "lambda": "activation"}


@dataclass(frozen=True)
class Change:
    """One attribute of a fix. `target` has the style, the parameter and the types, as far as the kind has them."""

    fix: Definition
    kind: str
    target: Words
    variable: str
    scales: bool
    resets: bool
    is_late: bool

    def last_step(self, first: int, now: int, was_set_up: bool) -> int | None:
        """The last step on which it was made, in a run from `first` to `now`."""
        every = int(self.fix.arguments[0])
        step = now - (now - self.is_late) % every if every else first
        if step > first and not (self.is_late and step == 1 and every > 1):
            return step
        return first if was_set_up else None


def changes_of(state: ScriptState) -> Iterator[Change]:
    """The attributes of all the fixes, in the order in which LAMMPS sets them on one step."""
    for fix in (fix for fix in state.fixes.values() if fix.style in STYLES):
        attributes, words = [], fix.arguments[1:]
        while words and words[0] in _WIDTHS:
            end = 1 + _WIDTHS[words[0]] + ((words[0], fix.style) == ("atom", "adapt/fep"))
            attributes.append(words[:end])
            words = words[end:]
        switches = [bool({*Recorded(words).after(keyword)} & {*YES}) for keyword in ("scale", "reset", "after")]
        for kind, *target, variable in attributes:
            if kind not in ("kspace", "atom"):
                target[2:] = [state.type_number("atom" if kind == "pair" else kind, word) for word in target[2:]]
            yield Change(fix, kind, tuple(target), variable.removeprefix("v_"), *switches)


def _place(part: SubStyle, parameter: str) -> int:
    """Where a parameter stands among a style's coefficients."""
    name, names = plain_name(part.name), []
    style = find_style(part.kind, name)
    if style and issubclass(style, TwoBody):
        names = [column.lower().rstrip("_") for column in style.columns]
    elif style and name in BONDED_STYLES.get(part.kind, ()):
        names = [field.name for field in dataclasses.fields(style)]
    wanted = parameter.lower() if parameter.lower() in names else _NAMES.get(parameter)
    if wanted is None or wanted not in names:
        raise NotModelledError(f"{parameter} of {name} is not modelled")
    return names.index(wanted)


def _selected(part: SubStyle, words: Words) -> list[Types]:
    """Of the types that the words name, those with coefficients of their own. LAMMPS mixes the others anew."""
    if not all(map(is_type_range, words)):
        raise NotModelledError(f"the types {' '.join(words)} are not known")
    ranges = [type_range(word, part.ntypes) for word in words]
    return [types for types in part.coefficients if all(t in span for t, span in zip(types, ranges, strict=True))]


def adapted(
    declared: StyleCommands,
    parts: Sequence[SubStyle],
    originals: Sequence[SubStyle],
    values: Sequence[tuple[Change, float]],
) -> StyleCommands:
    """The commands with the changes made, in order. `parts` are its sub-styles, and `originals` those to scale."""
    tables = [dict(part.coefficients) for part in parts]
    for change, value in values:
        style, parameter, *words = change.target
        name, _, repeat = style.partition(":")
        owners = [k for k, part in enumerate(parts) if plain_name(part.name) == plain_name(name)]
        if len(owners) < int(repeat or 1):
            raise NotModelledError(f"{style} is not among the styles that are known")
        owner = owners[int(repeat or 1) - 1]
        place = _place(parts[owner], parameter)
        for types in _selected(parts[owner], tuple(words)):
            if change.scales:
                new = value * to_float(originals[owner].coefficients[types][place])
            else:
                new = math.degrees(value) if parameter in ANGLES else value
            row = tables[owner][types]
            tables[owner][types] = (*row[:place], spell(new), *row[place + 1 :])
    result = copy.copy(declared)
    for part, table in zip(parts, tables, strict=True):
        label = (part.name, *([str(part.repeat)] if part.repeat else [])) if part.hybrid else ()
        rows = {(*map(str, types), *label): row for types, row in table.items() if row != part.coefficients[types]}
        width = (2 if part.kind == "pair" else 1) + len(label)
        result.rows = [row for row in result.rows if row[:width] not in rows]
        result.rows += [Recorded((*start, *row), values[-1][0].fix.origin) for start, row in rows.items()]
    return result
