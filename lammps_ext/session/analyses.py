"""The result of a compute with named fields, for a live simulation as it stands."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.session.current import make_energy_current
from lammps_ext.session.live_view import LiveView
from lammps_ext.session.session import Session
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.traits import Trait

R = TypeVar("R")
_ID = "lammps_ext_evaluated"


def analyse(compute: Analysis[R], session: Session, method: str | None, add_shares: Callable[[LiveView], object]) -> R:
    """By default that of the reference, or LAMMPS's where the reference would need the whole force field.

    `add_shares` gives a view the references of its force styles.
    """
    if method == "fast":
        raise InputError(f"compute {compute.name} has no fast path: use the method 'reference' or 'lammps'")
    if compute.needs_definition_state and not _is_defined(compute, session):
        raise InputError(f"compute {compute.name} measures from where it was defined: add it to the simulation first")
    try:
        if method == "lammps" or (method is None and compute.needs_shares):
            return _of_lammps(compute, session)
        view = LiveView(session)
        if compute.needs_shares:
            view.atom_virials = Trait.NEEDS_ATOM_VIRIALS in compute.traits
            add_shares(view)
        return compute.measure(view)
    except NotModelledError as error:
        raise InputError(f"compute {compute.name} cannot be evaluated in this way: {error}") from None


def _is_defined(compute: Analysis[R], session: Session) -> bool:
    """Whether the simulation has this very compute."""
    defined = session.state.computes.get(compute.id)
    if defined is None or defined.style != compute.name:
        return False
    return type(compute).from_words(defined.arguments, defined.id, defined.group) == compute


def _of_lammps(compute: Analysis[R], session: Session) -> R:
    is_temporary = not _is_defined(compute, session)
    if is_temporary:
        compute = replace(compute, id=_ID)
        session.unrecorded(*compute.commands())
    try:
        if obstacle := make_energy_current(session, again=True):
            raise NotModelledError(obstacle)
        return compute.read(LiveView(session))
    finally:
        if is_temporary and session.engine.alive:
            session.unrecorded(*(f"uncompute {line.split()[1]}" for line in reversed(compute.commands())))
