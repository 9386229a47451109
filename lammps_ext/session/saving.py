"""Saving a simulation as a restart or data file, with a script beside it that resumes it."""

from __future__ import annotations

import itertools
import os
import re
from pathlib import Path

from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.engine.boundaries import boundaries
from lammps_ext.engine.cut_files import why_cut
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import group_members
from lammps_ext.errors import FileFormatError, InputError, LammpsError
from lammps_ext.io.data import format_data
from lammps_ext.io.restart import is_whole_restart
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, Replacement, read_text
from lammps_ext.model.command import Command, id_ranges, logical_lines, render
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.switches import NO, YES
from lammps_ext.session.defaults import keeping
from lammps_ext.session.definitions import definitions, since_clear
from lammps_ext.session.forcefield import live_style
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.loading import load_commands
from lammps_ext.session.outputs import WRITE_ERROR
from lammps_ext.session.python_force import await_functions, comments_for_saving
from lammps_ext.session.session import Session
from lammps_ext.styles.template import split_entries
from lammps_ext.styles.traits import Trait

FORMAT_VERSION = 1
_HEADING = "# lammps_ext resume script, format "
#: Commands that must come before the box, and that neither kind of file holds.
_BEFORE_BOX = ("package", "suffix", "newton", "atom_modify", "processors")


def script_path(path: PathLike) -> Path:
    return Path(f"{os.fspath(path)}.in")


def save(session: Session, path: PathLike) -> None:
    """Write `path`, a data file if it ends in `.data` and else a restart file, and the script `path.in`.

    Nothing is replaced until all the new files are whole and on the disk.
    """
    engine, target = session.engine, Path(session.engine.directory, path)
    engine.once(lambda: _require_place(target, os.fspath(path)))
    as_data, history = target.name.removesuffix(".gz").endswith(".data"), since_clear(session.history)
    atoms = engine.call(take_snapshot, forces=False)
    groups = engine.call(existing_groups, [command.words[1] for command in history if command.name == "group"])
    settings = [*force_field(session, atoms, as_data), *definitions(history, groups)]
    settings += map(Command.parse, session.state.replay("neigh_modify"))  # there, labels have become numbers
    rest, files = _portable(session, [*settings, *_switched_off(session, history, groups)], target.name)
    lines = [f"{_HEADING}{FORMAT_VERSION}", *session.state.replay(*_BEFORE_BOX)]
    rest += comments_for_saving(session)
    unwrapping = _unwrapping(session, atoms)
    with Replacement(durable=True) as replacement:
        if as_data:
            files[target.name], loading = _as_data(session, atoms, target, groups)
            lines += loading
        else:
            try:
                _write_restart(session, atoms, engine.once(lambda: replacement.partial(target)), os.fspath(path))
            finally:
                if unwrapping and engine.alive and not session.values_current:  # the set-up has wrapped them
                    session.unrecorded(*unwrapping)
            if atoms.box.dimension == 2:  # LAMMPS would count the degrees of freedom for three dimensions
                lines.append("dimension 2")
            lines.append(render("read_restart", target.name))
        lines.append(render("timestep", engine.call(Instance.value, "dt")))
        files[script_path(target).name] = "\n".join([*lines, *unwrapping, *rest, ""])

        def finish() -> None:
            for name, text in files.items():
                with replacement.open(target.with_name(name)) as stream:
                    stream.write(text.encode())
            replacement.commit()

        engine.once(finish)


def _require_place(target: Path, name: str) -> None:
    if re.search(r"[*%]", target.name) or not target.parent.is_dir() or (target.exists() and not target.is_file()):
        raise InputError(f"cannot save to {name}: give a file without * or % in a folder that exists")
    script = script_path(target)
    if script.exists():
        text = read_text(script, MAX_SCRIPT_TEXT)
        if text and not text.startswith(_HEADING):
            raise InputError(f"cannot save to {name}: that would replace {name}.in, which save did not write")


def _unwrapping(session: Session, atoms: Snapshot) -> list[str]:
    """Under `fix deform ... remap v`, the commands that put the atoms which have just left the box back outside.

    Only a run shifts an atom's velocity as it wraps it. Reading a file, or a set-up between runs, wraps it without.
    """
    deforms = [words for words in session.state.fixes.values() if words[1].startswith("deform")]
    if not any(("remap", "v") in itertools.pairwise(words) for words in deforms) or atoms.images is None:
        return []
    fractions = atoms.box.fractional(atoms.positions)
    outside = (((fractions < 0) | (fractions >= 1)) & atoms.box.periodic).any(axis=1)
    rows = zip(*(values[outside].tolist() for values in (atoms.ids, atoms.positions, atoms.images)), strict=True)
    return [render("set", "atom", atom, "x", x, "y", y, "z", z, "image", *image) for atom, (x, y, z), image in rows]


def _write_restart(session: Session, atoms: Snapshot, partial: Path, name: str) -> None:
    """Have LAMMPS write a restart file, and see that it is whole. LAMMPS misses an error in the last few kilobytes."""
    keywords = _prepare_restart(session, atoms)
    try:
        session.unrecorded(render("write_restart", partial, *keywords))
        is_whole = session.engine.once(lambda: is_whole_restart(partial))
    except LammpsError as error:
        if WRITE_ERROR not in error.message or not session.engine.alive:
            raise type(error)(f"cannot save to {name}: {error.message.replace(str(partial), name)}") from None
        is_whole = False
    if not is_whole:
        cause = session.engine.call(why_cut, str(partial))
        raise LammpsError(f"cannot save to {name}, which stays as it was. The new file is cut short: {cause}")


def _prepare_restart(session: Session, atoms: Snapshot) -> list[str]:
    """The keywords with which `write_restart` disturbs the simulation least.

    Without `noinit` it sets everything up anew. That drops the forces and the values of computes, and makes
    `fix vector` shrink its series to fit a run that ends at step 0. But a restart file needs a set-up if commands
    have changed the system since the last one, or if atoms may have passed a side that is not periodic.
    """
    if session.values_current and all(atoms.box.periodic):
        return ["noinit"]
    session.evaluated_elsewhere()
    if not any(words[1] == "vector" for words in session.state.fixes.values()):
        return []
    try:  # a minimization of no steps sets up for a run that ends on this step
        session.unrecorded("min_style cg", "minimize 0 0 0 0")
    finally:
        if session.engine.alive:
            session.unrecorded(*session.state.replay("min_style", "min_modify"))
    return ["noinit"]


def _as_data(session: Session, atoms: Snapshot, target: Path, groups: list[str]) -> tuple[str, list[str]]:
    """The text of the data file, and the commands that load it."""
    engine, setup = session.engine, session.state
    style = " ".join(setup.latest.get("atom_style") or [engine.call(Instance.value, "atom_style")])
    if not set(style.split()) <= {"atomic", "charge", "bond", "angle", "molecular", "full"}:
        raise InputError(f"a data file would not hold all of atom_style {style}: save a restart file")
    for name, words in setup.fixes.items():
        if words[1] == "property/atom" and {*words[2:]} - {"i_buckled", "ghost", *YES, *NO}:
            raise InputError(f"a data file would not hold the values of fix {name} property/atom: save a restart file")
    if lost := setup.having(Trait.REMEMBERS, "fix", "compute"):
        session.warn(f"after {target.name}, {', '.join(lost)} will start afresh: a restart file keeps their state")
    text = format_data(atoms.replace(box=atoms.box.enclosing(atoms.positions)), style)
    room = {f"extra/{kind}/per/atom": engine.call(Instance.setting, f"{kind}_per_atom") for kind in atoms.type_counts}
    room["extra/special/per/atom"] = engine.call(Instance.setting, "maxspecial") * any(
        count > 0 for count in room.values()
    )
    commands = load_commands(
        atoms, style, target.name, *(word for pair in room.items() if pair[1] > 0 for word in pair)
    )
    commands["boundary"] = render("boundary", *engine.call(boundaries))
    lines = [*commands.values(), render("reset_timestep", atoms.step, "time", engine.call(_time))]
    for group in groups:
        members = atoms.ids[engine.call(group_members, group).values].tolist()
        lines.append(f"group {group} id {id_ranges(members)}" if members else f"group {group} empty")
    return text, lines


def existing_groups(instance: Instance, named: list[str]) -> list[str]:
    """LAMMPS's own list goes wrong once a group has been deleted, so the names in the commands are tried too."""
    names = dict.fromkeys([*instance.lmp.available_ids("group"), *named])
    return [name for name in names if name and name != "all" and instance.has("group", name)]


def _time(instance: Instance) -> float:
    steps = instance.value("ntimestep") - instance.value("atimestep")
    return float(instance.value("atime") + steps * instance.value("dt"))


def force_field(session: Session, atoms: Snapshot, as_data: bool) -> list[Command]:
    commands = [
        Command.of("labelmap", kind, *(word for pair in labels.items() for word in pair))
        for kind, labels in session.state.labels.items()
        if labels
    ]
    for kind, declared in session.state.forces.items():
        if live_style(session, kind) == "none":
            continue
        if not declared.unknown:
            commands += map(Command.parse, declared.commands())
        elif as_data:
            raise InputError(f"cannot save the {kind} style with a data file ({declared.unknown}): save a restart file")
        else:
            session.warn(f"the {kind} style will resume with what the restart file keeps of it: {declared.unknown}")
    if session.state.forces["pair"].files and atoms.masses is not None:  # a potential file may set its own
        commands += [Command.of("mass", number, mass) for number, mass in enumerate(atoms.masses.tolist(), 1)]
    return commands


def _switched_off(session: Session, history: list[Command], groups: list[str]) -> list[Command]:
    """The `delete_bonds` commands that kept their terms, which both kinds of file switch on again."""
    commands = []
    for place, command in enumerate(history):
        if command.name != "delete_bonds" or {"remove", "stats"} & {*command.words[2:]}:
            continue
        group = command.words[1]
        if group == "all" or (group in groups and all(c.words[:2] != ("group", group) for c in history[place:])):
            commands.append(command)
        else:
            session.warn(f"'{command.text}' will not hold after resuming, since its group has changed: give it again")
    return commands


def _portable(session: Session, commands: list[Command], stem: str) -> tuple[list[str], dict[str, str]]:
    """The commands as they work in another process, and the files that they need beside the script."""
    lines, files = [], {}
    for command in commands:
        words = list(command.words)
        for place, _ in split_entries(words) if command.name == "molecule" else []:
            words[place] = os.path.join(session.engine.directory, words[place])
        for place, word in enumerate(words):
            if Path(word).parent == session.engine.folder:  # made by the package, and gone when the simulation closes
                words[place] = f"{stem}.{Path(word).name}"
                files[words[place]] = session.files[Path(word).name]
        lines.append(render(*words))
    return lines, files


def resume(session: Session, path: PathLike) -> None:
    """Run the script that `save` wrote beside `path`."""
    script = Path(session.engine.directory, script_path(path))
    text = session.engine.once(lambda: read_text(script, MAX_SCRIPT_TEXT))
    version = text.partition("\n")[0].removeprefix(_HEADING)
    if not version.isdigit() or int(version) > FORMAT_VERSION:
        raise FileFormatError(
            script, 1, f"expected '{_HEADING}{FORMAT_VERSION}'; a higher number needs a newer lammps_ext"
        )
    if session.engine.call(Instance.setting, "box_exist"):
        raise InputError("the simulation already has a box; use the command 'clear' before resuming")
    stem, lines = Path(path).name, []
    for _, line in logical_lines(text):
        words = Command.parse(line).words
        beside = [
            script.with_name(word)
            if (word == stem and words[0].startswith("read_")) or word.startswith(f"{stem}.")
            else word
            for word in words
        ]
        lines.append(render(*beside))
    with keeping(session, "timestep", "neighbor"):
        Interpreter(session).run_text("\n".join(["", *lines]), str(script))
    await_functions(session, text)
