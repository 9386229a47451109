"""A compute's values for a live simulation as it stands, without a trace in it."""

from __future__ import annotations

from dataclasses import replace
from functools import singledispatch
from typing import Any

import numpy as np

from lammps_ext.engine import callbacks
from lammps_ext.engine.saed import live_pattern
from lammps_ext.engine.values import output_of, property_values
from lammps_ext.errors import InputError, LammpsError
from lammps_ext.model.arrays import Array
from lammps_ext.model.command import Command
from lammps_ext.model.pattern import Pattern
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.session.current import stateful_style
from lammps_ext.session.forcefield import live_style, special_weights
from lammps_ext.session.ghosts import GhostReach, restore_ghost_reach, set_ghost_reach
from lammps_ext.session.live_view import members
from lammps_ext.session.session import Session
from lammps_ext.session.workarounds.hexorder import StandIn
from lammps_ext.session.workarounds.xrd import table_cautions
from lammps_ext.styles.compute import Compute, Coord, HexOrder, HexOrderResult
from lammps_ext.styles.compute.diffraction import Diffraction, units_problem
from lammps_ext.styles.compute.hexorder import as_complex
from lammps_ext.styles.compute.saed import Saed
from lammps_ext.styles.compute.xrd import Xrd

_ID = "evaluated"


def own_values(session: Session, compute: Compute, shape: Any) -> Any:
    """What LAMMPS's own compute gives."""
    session.unrecorded(*replace(compute, id=f"lammps_ext_{_ID}").commands())
    try:
        session.evaluate_in_place()
        return session.engine.call(output_of, "compute", f"lammps_ext_{_ID}", shape)
    finally:
        if session.engine.alive:
            session.unrecorded(f"uncompute lammps_ext_{_ID}")


@singledispatch
def evaluate(compute: Compute, session: Session, atoms: Snapshot, method: str | None) -> Any:
    """`method` is "lammps", "fast", "reference", or None for the compute's own choice."""
    raise InputError(f"expected a compute such as compute.HexOrder, found {compute!r:.80}")


@evaluate.register
def _(compute: HexOrder, session: Session, atoms: Snapshot, method: str | None) -> HexOrderResult:
    group, around = members(session, compute.group), special_weights(session)
    can_evaluate = not stateful_style(session) and (atoms.masses is not None or atoms.atom_masses is not None)
    can_evaluate &= session.segment is None  # a run that has paused would need a new set-up
    if method == "lammps" and not compute.in_lammps:
        raise InputError("LAMMPS has only the form with nnn, for all types and without bonded neighbours")
    if method == "reference":
        return compute.reference(atoms, group, around)
    if method == "lammps" or (
        method is None and compute.in_lammps and can_evaluate and live_style(session, "pair") != "none"
    ):
        values = as_complex(own_values(session, compute, "atom").values)
        if method or np.isfinite(values).all():  # LAMMPS gives NaN where a neighbour shares x and y
            return HexOrderResult(atoms, values, (values != 0) * compute.nnn, ("*",), compute.degree, group)
    if compute.cutoff is None or not can_evaluate or compute.in_lammps:
        return compute(atoms, group, around)
    stand_in = StandIn(session, f"lammps_ext_{_ID}", Command.parse(compute.commands()[0]).words[2:])
    try:
        set_ghost_reach(session, max(stand_in.plan(callbacks.ALWAYS), session.feature(GhostReach).cutoff))
        session.evaluate_in_place()
        columns = session.engine.call(property_values, stand_in.array, 3 * stand_in.selections).values * group[:, None]
    finally:
        if session.engine.alive:
            session.unrecorded(f"uncompute {stand_in.name}")
            stand_in.drop()
            restore_ghost_reach(session)
    values, counts = np.split(columns, [2 * stand_in.selections], axis=1)
    return HexOrderResult(
        atoms, as_complex(values), counts.astype(np.int32), tuple(map(str, compute.types)), compute.degree, group
    )


@evaluate.register
def _(compute: Coord, session: Session, atoms: Snapshot, method: str | None) -> Array:
    if method == "lammps":
        return np.asarray(own_values(session, compute, "atom").values, np.int64).reshape(len(atoms), -1)
    group, among = members(session, compute.group), members(session, compute.among)
    return compute.reference(atoms, group, special_weights(session), among)


@evaluate.register(Saed)
@evaluate.register(Xrd)
def _(compute: Saed | Xrd, session: Session, atoms: Snapshot, method: str | None) -> Any:
    group = members(session, compute.group)
    if method == "reference":
        return compute.reference(atoms, group)
    style = replace(compute, elements=compute.symbols(atoms.ntypes, atoms.labels.get("atom", {})), fast=False)
    style.cost(atoms.box, len(atoms))
    if problem := units_problem(atoms.units):
        session.warn(problem)
    if method != "lammps":
        if isinstance(style, Xrd) and (problem := style.range_problem()):
            session.warn(problem)
        shared: Diffraction[Any] = style
        return session.engine.call(live_pattern, shared)
    values, indices = (
        own_values(session, style, "array" if isinstance(style, Xrd) else "vector"),
        style.nodes(atoms.box),
    )
    if len(values) != len(indices):
        raise LammpsError(f"LAMMPS has {len(values)} nodes where {len(indices)} are expected, so their K is unknown")
    if isinstance(style, Xrd):
        for caution in table_cautions(session, style):
            session.warn(caution)
        return style.of_array(style.mesh(atoms.box), indices, values)
    intensity = values
    return Pattern(
        indices, style.mesh(atoms.box).basis, intensity, style.kmax, tuple(style.zone) if any(style.zone) else None
    )
