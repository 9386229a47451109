"""compute saed, compute xrd and fix saed/vtk: warnings for LAMMPS's own, and the fast path where it is asked for."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace

from lammps_ext.engine import callbacks
from lammps_ext.engine.atoms import current_box
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.saed import SaedWork, VtkOutput, XrdWork
from lammps_ext.engine.values import output_of
from lammps_ext.errors import InputError
from lammps_ext.model.box import Box
from lammps_ext.model.command import Command
from lammps_ext.session import readers
from lammps_ext.session.session import EVALUATIONS, Send, Session
from lammps_ext.session.workarounds import xrd
from lammps_ext.styles.compute import Saed
from lammps_ext.styles.compute.diffraction import units_problem
from lammps_ext.styles.recorded import Recorded, Words
from lammps_ext.styles.registry import plain_name

_FAST = "add the keyword 'fast' to the compute"


@dataclass
class _Meshes:
    """The box that each compute was defined in, whose mesh LAMMPS keeps."""

    boxes: dict[str, Box] = field(default_factory=dict)


def _default_shell(instance: Instance) -> float:
    """The dR_Ewald that this LAMMPS takes when none is given, by trying the likely ones."""
    with instance.scratch() as scratch:
        scratch.commands(["region box block 0 500 0 500 0 500", "create_box 1 box", "create_atoms 1 single 0 0 0"])
        words = "all saed 0.0251 H Kmax 0.02"
        scratch.commands([f"compute default {words}", f"compute half {words} dR_Ewald 0.005"])
        sizes = [len(output_of(scratch, "compute", name, "vector")) for name in ("default", "half")]
    return 0.005 if sizes[0] == sizes[1] else 0.01


def live_saed(session: Session, name: str, words: Words) -> Saed:
    """The wrapper for a compute's words from its group on, with the defaults that LAMMPS really has."""
    ntypes = session.engine.call(Instance.setting, "ntypes")
    style = Saed.from_words(words[2:], name, words[0], ntypes)
    style.symbols(ntypes, {})
    if "dR_Ewald" not in words and any(style.zone):
        style = replace(style, dr_ewald=session.engine.call(_default_shell))
    return style


def _outputs(instance: Instance, name: str) -> dict[str, VtkOutput]:
    """The fixes that write a compute's pattern. They outlast the compute, which a script may define again."""
    outputs: dict[str, VtkOutput] = instance.state.setdefault(f"outputs of {name}", {})
    return outputs


def _install(instance: Instance, style: Saed) -> None:
    target = f"lammps_ext_{style.id}"
    work = SaedWork(style, target, style.nodes(current_box(instance)), _outputs(instance, style.id))
    for output in work.outputs.values():
        output.start_afresh()
    if not len(work.nodes):
        raise InputError("the mesh has no nodes: raise Kmax or dR_Ewald")
    callbacks.attach(instance, target, work)
    instance.lmp.fix_external_set_vector_length(target, len(work.nodes) + 1)  # `compute slice` never takes the last
    instance.command(f"compute {style.id} {style.group} slice 1 {len(work.nodes) + 1} 1 f_{target}")


def _remove(instance: Instance, name: str) -> None:
    work = instance.state[f"lammps_ext_{name}"].work
    callbacks.detach(instance, work.target)
    if isinstance(work, XrdWork):
        callbacks.detach(instance, work.angles)
        instance.commands([f"uncompute {column}" for column in instance.arrays.pop(name)])


def _set_output(instance: Instance, name: str, fix: str, output: VtkOutput | None) -> None:
    _outputs(instance, name).pop(fix, None)
    if output:
        _outputs(instance, name)[fix] = output


def _plan(instance: Instance, name: str, schedule: callbacks.Schedule, running: bool) -> None:
    work = instance.state[f"lammps_ext_{name}"].work
    if not isinstance(work, SaedWork):
        callbacks.plan(instance, work.target, schedule)
        return
    work.readers, work.running = schedule, running
    periods = tuple(output.period for output in work.outputs.values())
    callbacks.plan(instance, work.target, replace(schedule, periods=schedule.periods + periods))


def _vtk_output(session: Session, command: Command) -> VtkOutput:
    numbers, options = command.words[4:7], list(command.words[8:])
    every, repeat, frequency = map(int, numbers) if all(map(str.isdigit, numbers)) else (0, 0, 0)
    if min(every, repeat, frequency) < 1 or frequency % every or repeat * every > frequency:
        raise InputError("Nfreq must be a multiple of Nevery, and at least Nrepeat times it")
    output = VtkOutput(every, repeat, frequency, None)
    while options:
        match options:
            case ["file", name, *options]:
                output.path = os.path.join(session.engine.directory, name)
            case ["ave", "one" | "running" as mode, *options]:
                output.window = 1 if mode == "one" else None
            case ["ave", "window", length, *options] if length.isdigit() and int(length):
                output.window = int(length)
            case ["start", step, *options] if step.isdigit():
                output.start = int(step)
            case _:
                raise InputError("expected file NAME, ave one, ave running, ave window M or start N")
    return output


class Diffraction:
    """With `fast`, every compute saed and xrd takes the fast path, and not only those that have that keyword."""

    sees = ("compute", "uncompute", "fix", "unfix", "thermo_style", "clear", *EVALUATIONS)

    def __init__(self, fast: bool = False) -> None:
        self._fast = fast
        self._stand_ins: set[str] = set()
        self._outputs: dict[str, str] = {}

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        name, style = command.name, plain_name("".join(command.words[3:4]))
        try:
            if (name, style) == ("compute", "saed") and session.engine.call(Instance.setting, "box_exist"):
                return self._compute(session, command, send)
            if (name, style) == ("compute", "xrd") and session.engine.call(Instance.setting, "box_exist"):
                return self._xrd(session, command, send)
            if (name, style) == ("fix", "saed/vtk") and len(command.words) > 7:
                return self._fix(session, command, send)
        except InputError as error:
            raise InputError(f"{command.origin}: {name} {command.words[1]}: {error}".lstrip(": ")) from None
        if name == "unfix" and command.words[1:] and command.words[1] in self._outputs:
            session.engine.call(_set_output, self._outputs.pop(command.words[1]), command.words[1], None)
            return session.record(command)
        if name in EVALUATIONS:
            return self._evaluation(session, command, send)
        send(command)
        if name == "uncompute" and command.words[1] in self._stand_ins:
            self._stand_ins.remove(command.words[1])
            session.engine.call(_remove, command.words[1])
        elif name == "thermo_style" and self._stand_ins:
            xrd.name_thermo_columns(session, command)
        elif name == "clear":
            session.engine.call(xrd.forget_arrays)
            for fix, source in self._outputs.items():
                session.engine.call(_set_output, source, fix, None)
            self._stand_ins, self._outputs = set(), {}
        return None

    def _compute(self, session: Session, command: Command, send: Send) -> None:
        name, box = command.words[1], session.engine.call(current_box)
        style = live_saed(session, name, command.words[2:])
        style.cost(box)
        cautions = [units_problem(session.state.units)]
        if "dR_Ewald" not in command.words and style.dr_ewald != Saed.dr_ewald:
            cautions.append(
                f"dR_Ewald is {style.dr_ewald} by default, where LAMMPS's manual says {Saed.dr_ewald}: state it"
            )
        if (style.fast or self._fast) and name not in session.state.computes:
            session.engine.call(_install, style)
            session.record(command)
            self._stand_ins.add(name)
        else:
            if box.triclinic:
                raise InputError(f"LAMMPS refuses triclinic cells: {_FAST}")
            send(command)
            if style.kmax > 4:
                cautions.append(
                    "with Kmax > 4 LAMMPS uses its coarser scattering fit at every node, which is "
                    f"off by up to 29%: {_FAST}"
                )
        session.feature(_Meshes).boxes[name] = box
        session.state.computes[name].modifiers.append(Recorded(("dR_Ewald", repr(style.dr_ewald))))  # as LAMMPS has it
        for caution in filter(None, cautions):
            session.warn(f"compute {name}: {caution}")

    def _xrd(self, session: Session, command: Command, send: Send) -> None:
        name, box = command.words[1], session.engine.call(current_box)
        if (self._fast or "fast" in command.words[5:]) and name not in session.state.computes:
            cautions = xrd.stand_in(session, command)
            self._stand_ins.add(name)
        elif box.triclinic:
            raise InputError(f"LAMMPS refuses triclinic cells: {_FAST}")
        else:
            send(command)
            cautions = xrd.cautions_of_own(session, command)
        session.feature(_Meshes).boxes[name] = box
        for caution in filter(None, [units_problem(session.state.units), *cautions]):
            session.warn(f"compute {name}: {caution}")

    def _fix(self, session: Session, command: Command, send: Send) -> None:
        source = command.words[7].removeprefix("c_")
        if source in self._stand_ins:
            if session.state.computes[source].style != "saed":
                raise InputError(f"expected a compute saed, and {source} is a compute xrd")
            session.engine.call(_set_output, source, command.words[1], _vtk_output(session, command))
            session.record(command)
            self._outputs[command.words[1]] = source
            return
        if command.option("ave", start=8) == "window":
            raise InputError(f"LAMMPS ends in a segmentation fault with 'ave window': {_FAST}")
        send(command)
        if command.words[5] != "1":
            session.warn(
                f"fix {command.words[1]}: with Nrepeat > 1, saed/vtk writes 1/Nrepeat of the intensity "
                f"and not the mean: {_FAST}"
            )

    def _evaluation(self, session: Session, command: Command, send: Send) -> None:
        running = command.name in ("run", "rerun")
        for fix, source in self._outputs.items() if running else ():
            if source not in self._stand_ins or session.state.computes[source].style != "saed":
                raise InputError(f"{command.origin}: fix {fix} needs the compute {source}, with the keyword 'fast'")
        if (
            self._stand_ins
            and command.name == "run"
            and session.state.latest.get("run_style", ("",))[0].startswith("respa")
        ):
            raise InputError(
                f"{command.origin}: the fast path of compute saed or xrd does not work with run_style respa"
            )
        for name in self._stand_ins:
            # A minimization would need a pattern for each of its steps, so there only output that reads one gets it.
            session.engine.call(
                _plan,
                name,
                readers.schedule(session, name, command, self._outputs, command.name != "minimize"),
                running,
            )
        send(command)
        for name in self._stand_ins:
            session.engine.call(_plan, name, callbacks.ALWAYS, False)
            if command.name == "minimize":
                session.values_current = session.computes_ready = False
            elif command.name == "run":
                session.engine.call(callbacks.catch_up, f"lammps_ext_{name}")
        own = [
            name
            for name, words in session.state.computes.items()
            if words[1] in ("saed", "xrd") and name not in self._stand_ins
        ]
        for name in own if running else []:
            if "manual" not in session.state.computes[name] and _resized(
                session.feature(_Meshes).boxes[name], session.engine.call(current_box)
            ):
                session.warn(
                    f"compute {name}: the box has changed, and LAMMPS keeps the mesh of the box that "
                    f"it was defined in: {_FAST}"
                )


def _resized(then: Box, now: Box) -> bool:
    return bool((then.lengths != now.lengths)[list(now.periodic)].any())
