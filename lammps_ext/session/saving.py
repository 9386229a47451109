"""Saving a simulation as a restart or data file, with a script beside it that resumes it."""

from __future__ import annotations

import os
import re
from pathlib import Path

from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import group_members
from lammps_ext.errors import FileFormatError, InputError
from lammps_ext.io.data import format_data
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, read_text, write_text
from lammps_ext.model.command import Command, id_ranges, logical_lines, render
from lammps_ext.session.forcefield import live_style
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.loading import load_commands
from lammps_ext.session.session import Session
from lammps_ext.styles.template import split_entries

FORMAT_VERSION = 1
_HEADING = "# lammps_ext resume script, format "
#: Commands that must come before the box, and that neither kind of file holds.
_BEFORE_BOX = ("package", "suffix", "newton", "atom_modify", "processors")
#: Commands that define something that lasts, and that do not move atoms or write at once.
_DEFINITIONS = re.compile(
    r"variable|next|lattice|region|molecule|labelmap|(un)?(compute|fix)|(compute|fix|neigh|comm|thermo|min|kspace)_modify"
    r"|(comm|thermo|min|kspace|run)_style|thermo|neighbor|timestep|dielectric|special_bonds"
)


def script_path(path: PathLike) -> Path:
    return Path(f"{os.fspath(path)}.in")


def save(session: Session, path: PathLike) -> None:
    """Write `path`, a data file if it ends in `.data` and else a restart file, and the script `path.in`."""
    target = Path(session.engine.directory, path)
    if re.search(r"[*%]", target.name) or not target.parent.is_dir():
        raise InputError(f"cannot save to {os.fspath(path)}: give a file without * or % in a folder that exists")
    lines = [f"{_HEADING}{FORMAT_VERSION}", *session.setup.replay(*_BEFORE_BOX)]
    rest, files = _settings(session, target.name)
    if target.name.removesuffix(".gz").endswith(".data"):
        lines += _save_data(session, target)
    else:
        partial = target.with_name(f".part.{target.name}")
        session.evaluated_elsewhere()
        session.unrecorded(render("write_restart", partial))
        session.engine.once(lambda: os.replace(partial, target))
        lines.append(render("read_restart", target.name))

    def write() -> None:
        for name, text in files.items():
            write_text(target.with_name(name), text)
        write_text(script_path(target), "\n".join([*lines, *rest, ""]))

    session.engine.once(write)


def _save_data(session: Session, target: Path) -> list[str]:
    engine, given = session.engine, session.setup.latest
    atoms = engine.call(take_snapshot, forces=False)
    style = " ".join(given.get("atom_style") or [engine.call(Instance.value, "atom_style")])
    if not set(style.split()) <= {"atomic", "charge", "bond", "angle", "molecular", "full"}:
        raise InputError(f"a data file would not hold all of atom_style {style}: save a restart file")
    text = format_data(atoms.replace(box=atoms.box.enclosing(atoms.positions)), style)
    engine.once(lambda: write_text(target, text))
    room = {f"extra/{kind}/per/atom": engine.call(Instance.setting, f"{kind}_per_atom") for kind in atoms.type_counts}
    room["extra/special/per/atom"] = engine.call(Instance.setting, "maxspecial") * any(
        count > 0 for count in room.values()
    )
    commands = load_commands(
        atoms, style, target.name, *(word for pair in room.items() if pair[1] > 0 for word in pair)
    )
    if "boundary" in given and "boundary" not in given.get("change_box", ()):
        commands["boundary"] = render("boundary", *given["boundary"])
    lines = [*commands.values(), render("reset_timestep", atoms.step)]
    for group in engine.call(_groups, [line.split()[1] for line in session.history if line.startswith("group")]):
        members = atoms.ids[engine.call(group_members, group).values].tolist()
        lines.append(f"group {group} id {id_ranges(members)}" if members else f"group {group} empty")
    return lines


def _groups(instance: Instance, named: list[str]) -> list[str]:
    """LAMMPS's own list goes wrong once a group has been deleted, so the names in the commands are tried too."""
    names = dict.fromkeys([*instance.lmp.available_ids("group"), *named])
    return [name for name in names if name and name != "all" and instance.has("group", name)]


def _settings(session: Session, stem: str) -> tuple[list[str], dict[str, str]]:
    """The commands after the atoms are read, and the files that they need beside the script."""
    history = [Command.parse(line) for line in session.history if not line.startswith("#")]
    start = max((k for k, command in enumerate(history) if command.name == "clear"), default=0)
    kept = [command for k, command in enumerate(history) if k >= start or command.name in ("variable", "next")]
    kept = [
        c
        for c in kept
        if _DEFINITIONS.fullmatch(c.name) or (c.name == "group" and {"dynamic", "static"} & {*c.words[2:3]})
    ]
    forces = [command for command in kept if command.name == "labelmap"]
    for kind, declared in session.setup.forces.items():
        if live_style(session, kind) == "none":
            continue
        if declared.unknown:
            raise InputError(f"cannot save the {kind} style: {declared.unknown}")
        forces += map(Command.parse, declared.commands())
    lines, files = [], {}
    for command in [*forces, *(command for command in kept if command.name != "labelmap")]:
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
    Interpreter(session).run_text("\n".join(["", *lines]), str(script))
