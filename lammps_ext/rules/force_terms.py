"""The force styles of a simulation, ready to be evaluated for other positions than its own."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import replace

from lammps_ext.errors import InputError, LammpsWarning, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.style_commands import Interaction, SubStyle
from lammps_ext.styles.view import View
from lammps_ext.styles.water import water_shape


def interaction_of(part: SubStyle) -> Interaction | None:
    """The reference for a style, or None if there is none."""
    if "special" in part.modifiers or "compute" in part.modifiers:
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", LammpsWarning)  # the session gave these when it met the commands
            return part.interaction()
    except (NotModelledError, InputError):
        return None


def settings_for(view: View, part: SubStyle) -> ForceSettings:
    """What a style sees. A long-range Coulomb sum is split at a typical place, which matters little at short range."""
    if part.kind != "pair":
        return ForceSettings()
    return replace(
        view.force_settings(),
        as_lammps=False,
        type_pairs=part.type_pairs if part.hybrid else None,
        dielectric=to_float(view.script.latest.get("dielectric", ("1",))[0]),
        g_ewald=3 / to_float(part.arguments[-1]) if part.is_long_range else None,
        water_shape=water_shape(part, view.sub_styles),
    )


def force_terms(view: View, kind: str) -> Iterator[tuple[Interaction, ForceSettings]]:
    """Each pair, bond, ... style that has a reference, with its settings."""
    for part in view.sub_styles(kind):
        if (interaction := interaction_of(part)) is not None:
            try:
                yield interaction, settings_for(view, part)
            except NotModelledError:
                continue
