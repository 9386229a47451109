"""The settings that the package chooses for a new box, which give way to the user's."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager

from lammps_ext.model.command import Command
from lammps_ext.model.elements import ATOMIC_WEIGHTS, element_named
from lammps_ext.session.session import Session

#: The first letters of force fields' type names, such as OW, HW and CT.
_ORGANIC = ("H", "C", "N", "O")


@contextmanager
def keeping(session: Session, *names: str) -> Iterator[None]:
    """Afterwards, give again those of these commands that had been given before."""
    lines = session.state.replay(*names)
    yield
    for line in lines:
        session.execute_own(Command.parse(line))


def set_defaults(session: Session, commands: Mapping[str, str]) -> None:
    """Execute each command, keyed by its name, unless one of that name has been given."""
    for name, line in commands.items():
        if name in session.state.latest:
            continue
        if name == "units":
            # It resets the time step and the skin, and until now `lattice` took its scale for a density.
            with keeping(session, "timestep", "neighbor", "lattice"):
                session.execute_own(Command.parse(line))
        else:
            session.execute(Command.parse(line))


def warn_of_lj(session: Session, what: str, types: Collection[int | str], masses: Iterable[float]) -> None:
    """Warn if atoms with the names or the masses of elements come into lj units that nobody asked for."""
    if session.state.units != "lj" or {"units", "read_restart"} & session.state.latest.keys():
        return
    distinct = {*masses}
    if distinct == {1}:  # reduced, whatever the names
        return
    named = [isinstance(name, str) and bool(element_named(name) or name.startswith(_ORGANIC)) for name in types]
    if (named and all(named)) or any(map(_is_atomic_weight, distinct)):
        session.warn(
            f"{what} has no units, so the simulation is in LAMMPS's default, lj, although its atoms look like chemical "
            "elements. If it is in angstroms, give it units='real' or units='metal'. To confirm lj, give units='lj'"
        )


def _is_atomic_weight(mass: float) -> bool:
    """Round numbers are usual in reduced units, and tell nothing."""
    return round(mass, 1) != mass and any(abs(mass - weight) < 2e-4 * weight for weight in ATOMIC_WEIGHTS.values())
