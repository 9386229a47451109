"""What a TIP4P pair style takes from outside: the types that its labels name, and the shape of a molecule at rest."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.styles.registry import find_style, plain_name
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.style_commands import SubStyle
from lammps_ext.styles.traits import Trait, has_trait

#: The kinds of type that the first arguments name.
TYPE_KINDS = ("atom", "atom", "bond", "angle")
#: The coefficient that is the length or angle at rest, and the styles in which it means just that.
_AT_REST = {
    "bond": ("r0", ("harmonic", "class2", "gromos", "morse", "nonlinear")),
    "angle": ("theta0", ("harmonic", "charmm", "class2", "cosine/delta", "cosine/squared", "mm3", "quartic")),
}


def is_tip4p(part: SubStyle) -> bool:
    """Whether this is a pair style whose arguments begin with the four types of a water model."""
    return has_trait(part.kind, part.name, Trait.NEEDS_GEOMETRY) and not part.name.startswith("lj/long")


def oxygen_types(parts: list[SubStyle]) -> list[int]:
    """The atom types whose charges these pair styles move to a site."""
    return [int(word) for part in parts if is_tip4p(part) for word in part.arguments[:1] if word.isdigit()]


def with_numbered_types(part: SubStyle, script: ScriptState) -> SubStyle:
    """A style with numbers for the type labels among its arguments. Only TIP4P styles have any."""
    if not is_tip4p(part):
        return part
    numbers = [script.type_number(kind, word) for kind, word in zip(TYPE_KINDS, part.arguments, strict=False)]
    return replace(part, arguments=(*numbers, *part.arguments[len(numbers) :]))


def water_shape(part: SubStyle, sub_styles: Callable[[str], list[SubStyle]]) -> tuple[float, float] | None:
    """The O-H length and the H-O-H angle in degrees for a TIP4P pair style, and None for any other."""
    if not is_tip4p(part):
        return None
    types = part.arguments[: len(TYPE_KINDS)]
    if len(types) < len(TYPE_KINDS) or not all(word.isdigit() for word in types):
        raise NotModelledError(part.unknown or f"not all of the water's types {' '.join(types)} are known labels")
    bond, angle = map(int, types[2:])
    return _at_rest("bond", bond, sub_styles("bond")), _at_rest("angle", angle, sub_styles("angle"))


def _at_rest(kind: str, number: int, parts: list[SubStyle]) -> float:
    coefficient, names = _AT_REST[kind]
    for part in parts:
        if part.unknown:
            raise NotModelledError(f"it takes the water's shape from {kind} {part.name}, and {part.unknown}")
        if (words := part.coefficients.get((number,))) is None:
            continue
        if plain_name(part.name) == "zero" and words and not part.arguments:
            return to_float(words[0])
        if plain_name(part.name) in names:
            return float(getattr(find_style(kind, part.name).from_words(words), coefficient))
        raise NotModelledError(f"the water's shape is not modelled for these coefficients of {kind} {part.name}")
    raise InputError(f"TIP4P water needs coefficients for the {kind} type {number}")
