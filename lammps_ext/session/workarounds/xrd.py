"""compute xrd: the fast path in its place, and what is wrong with LAMMPS's own."""

from __future__ import annotations

import numpy as np

from lammps_ext.engine import callbacks
from lammps_ext.engine.atoms import current_box
from lammps_ext.engine.columns import respelled
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.saed import XrdWork
from lammps_ext.engine.values import declare_rows, output_of
from lammps_ext.errors import InputError
from lammps_ext.model import xray
from lammps_ext.model.command import Command, render
from lammps_ext.session.session import Session
from lammps_ext.styles.compute.xrd import OTHER_FACTORS, XRD_TOLERANCE, Xrd


def _style(session: Session, command: Command) -> Xrd:
    ntypes = session.engine.call(Instance.setting, "ntypes")
    style = Xrd.from_words(command.words[4:], command.words[1], command.words[2], ntypes)
    style.symbols(ntypes, {})
    return style


def _install(instance: Instance, style: Xrd) -> None:
    """Each column is the vector of a fix, which a `compute slice` hands on."""
    work = XrdWork(style, f"lammps_ext_{style.id}", f"lammps_ext_2theta_{style.id}", style.nodes(current_box(instance)))
    if not len(work.nodes):
        raise InputError("the mesh has no nodes: widen 2Theta or lower c")
    callbacks.attach(instance, work.target, work)
    callbacks.attach(instance, work.angles, work)
    callbacks.plan(instance, work.angles, callbacks.Schedule())
    length = len(work.nodes) + 1  # `compute slice` never takes the last
    columns = (f"lammps_ext_{style.id}_two_theta", f"lammps_ext_{style.id}_intensity")
    for fix, column in zip((work.angles, work.target), columns, strict=True):
        instance.lmp.fix_external_set_vector_length(fix, length)
        instance.command(f"compute {column} {style.group} slice 1 {length} 1 f_{fix}")
    instance.command(f"compute {style.id} {style.group} property/atom id")  # holds the ID, and has no global values
    declare_rows(instance, columns, len(work.nodes))
    instance.arrays[style.id] = columns


def forget_arrays(instance: Instance) -> None:
    instance.arrays.clear()


def _name_thermo_columns(instance: Instance, words: tuple[str, ...]) -> None:
    for name, columns in instance.arrays.items():
        for word in words:
            for spelled in respelled(word, {name: columns}).split():
                column, bracket, row = spelled.removeprefix("c_").partition("[")
                if column in columns and bracket:
                    instance.command(f"thermo_modify colname {spelled} c_{name}[{row}[{columns.index(column) + 1}]")


def name_thermo_columns(session: Session, command: Command) -> None:
    """After `thermo_style`: head each column as the script spelled it."""
    session.engine.call(_name_thermo_columns, command.words)


def stand_in(session: Session, command: Command) -> list[str]:
    """Define the compute by the fast path, and return what to warn of."""
    style = _style(session, command)
    session.engine.call(_install, style)
    session.record(command)
    for name, words in session.state.variables.items():
        if words[0] in ("equal", "vector", "atom") and f"c_{style.id}[" in words[1]:
            session.unrecorded(render("variable", name, *words))  # to be respelled
    return [style.range_problem()]


def cautions_of_own(session: Session, command: Command) -> list[str]:
    """What to warn of in a compute that LAMMPS has accepted."""
    try:
        style = _style(session, command)
    except InputError as error:
        return [str(error)]
    return [style.range_problem(), *table_cautions(session, style)]


def _factor_error(instance: Instance, symbol: str, wavelength: float) -> float:
    """How far LAMMPS's scattering factor is from ours at most, as a fraction, by the pattern of one atom."""
    with instance.scratch() as scratch:
        scratch.commands(["region box block 0 9 0 9 0 9", "create_box 1 box", "create_atoms 1 single 0 0 0"])
        spacing = f"manual c {0.02 / wavelength} {9 / wavelength} {9 / wavelength}"
        scratch.commands(["mass 1 1", f"compute one all xrd {wavelength} {symbol} LP 0 {spacing}", "run 0 post no"])
        angles, intensity = output_of(scratch, "compute", "one", "array").T
    ours = xray.scattering_factor(symbol, (np.sin(np.radians(angles / 2)) / wavelength) ** 2)
    return float(np.abs(np.sqrt(intensity) / np.abs(ours) - 1).max())


def table_cautions(session: Session, style: Xrd) -> list[str]:
    """A line for each element whose factor in this LAMMPS is not that of the International Tables."""
    cautions = []
    for symbol in (name for name in OTHER_FACTORS if name in (style.elements or ())):
        error = session.engine.call(_factor_error, symbol, max(style.wavelength, 1 / xray.S_LIMIT))
        if error > XRD_TOLERANCE:
            size = f"up to {100 * error:.2g}%" if error < 0.99 else "more than its own size"
            cautions.append(
                f"LAMMPS's scattering factor for {symbol} differs from the International Tables' by {size}: "
                "the fast path has theirs"
            )
    return cautions
