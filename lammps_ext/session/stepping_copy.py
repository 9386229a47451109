"""Setting a simulation up once more, so that a copy can take steps in its place.

The live simulation is only read. The copy gets no command that writes a file, or that runs a shell or Python.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from lammps_ext.engine.atoms import local, overwrite
from lammps_ext.engine.boundaries import boundaries
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import property_values
from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.data import format_data
from lammps_ext.model.arrays import Ints
from lammps_ext.model.command import Command, render
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.session import saving
from lammps_ext.session.definitions import definitions, names_used, since_clear
from lammps_ext.session.forcefield import live_style
from lammps_ext.session.live_view import members
from lammps_ext.session.loading import load_commands
from lammps_ext.session.session import Session

#: The fixes that a force field needs, and that write nothing.
_OF_FORCE_FIELD = re.compile(r"cmap|drude|(qeq|acks2|qtpie)/.*")
#: Those that a variable may read. They are copied only if one does.
_SOURCES = re.compile(r"ave/(time|atom|chunk)|store/(state|force)")
_RUNS_OTHER_CODE = re.compile(r"python|mliap|kim")
_FILE_KEYWORDS = ("file", "append", "outfile")
_BUILT_IN_PROPERTIES = {"mol": "molecule", "q": "q", "rmass": "rmass"}


def set_up_copy(session: Session, copy: Session, atoms: Snapshot, fixes: Collection[str]) -> None:
    """Give the empty session `copy` the `atoms`, the force field, the groups and the named fixes of `session`.

    The fixes start afresh, as if they were defined now.
    """
    if foreign := [name for name in session.state.style_names("pair") if _RUNS_OTHER_CODE.match(name)]:
        raise NotModelledError(f"pair {foreign[0]} would run its model's code a second time")
    if unknown := [kind for kind in session.state.forces if _is_lost(session, kind)]:
        raise NotModelledError(f"its {unknown[0]} style is not known: {session.state.forces[unknown[0]].unknown}")
    history = since_clear(session.history)
    groups = session.engine.call(saving.existing_groups, [one.words[1] for one in history if one.name == "group"])
    copy.found.update(session.found)
    _load(session, copy, atoms)
    _copy_properties(session, copy)
    for group in groups:
        _execute(copy, render("group", group, "empty"))
        copy.engine.call(_join, group, atoms.ids[members(session, group)])
    forces = saving.force_field(session, atoms, as_data=True)
    for command in [*forces, *_needed(session, definitions(history, groups), forces, fixes)]:
        copy.execute(_with_own_files(command, copy))
    _execute(copy, *session.state.replay("neigh_modify"), "neigh_modify every 1 delay 0 check yes once no")
    for command in history:
        switches_off = command.name == "delete_bonds" and not {"remove", "stats"} & {*command.words[2:]}
        if switches_off and command.words[1] in ("all", *groups):
            copy.execute(command)


def _is_lost(session: Session, kind: str) -> bool:
    return bool(session.state.forces[kind].unknown) and live_style(session, kind) != "none"


def _execute(copy: Session, *lines: str) -> None:
    for line in lines:
        copy.execute(Command.parse(line))


def _load(session: Session, copy: Session, atoms: Snapshot) -> None:
    engine, path = session.engine, copy.engine.folder / "copy.data"
    style = " ".join(session.state.latest.get("atom_style") or [engine.call(Instance.value, "atom_style")])
    added = {word for fix in session.state.fixes.values() if fix.style == "property/atom" for word in fix.arguments}
    absent = {name: None for word, name in (("mol", "molecules"), ("q", "charges")) if word in added}
    bare = atoms.replace(box=atoms.box.enclosing(atoms.positions), labels={}, **absent)
    try:
        engine.once(lambda: path.write_text(format_data(bare, style)))
    except InputError:
        raise NotModelledError(f"not all values of atom_style {style} can be copied") from None
    loading = load_commands(bare, style, path)
    loading["boundary"] = render("boundary", *engine.call(boundaries))
    newton = ["on" if engine.call(Instance.setting, f"newton_{kind}") else "off" for kind in ("pair", "bond")]
    _execute(copy, *session.state.replay("package", "suffix"), render("newton", *newton), "atom_modify map yes")
    _execute(copy, *loading.values(), render("timestep", engine.call(Instance.value, "dt")))
    _execute(copy, render("reset_timestep", atoms.step))


def _copy_properties(session: Session, copy: Session) -> None:
    for fix in session.state.fixes.values():
        if fix.style == "property/atom":
            _execute(copy, render("fix", fix.id, *fix))
            for word in fix.arguments:
                if word in _BUILT_IN_PROPERTIES or re.match("[id]2?_", word):
                    name = _BUILT_IN_PROPERTIES.get(word, word)
                    held = session.engine.call(property_values, name)
                    copy.engine.call(overwrite, name, held.ids, held.values)


def _join(instance: Instance, group: str, ids: Ints) -> None:
    """Put atoms into a group of a new LAMMPS. `group ... id` would take the number of atoms times that of ranges."""
    bit = instance.lmp.available_ids("group").index(group)
    local(instance, "mask")[np.isin(local(instance, "id"), ids)] |= np.int32(1) << np.int32(bit)


def _needed(
    session: Session, lasting: Sequence[Command], forces: Sequence[Command], fixes: Collection[str]
) -> list[Command]:
    """The settings, these fixes, and the variables, computes and templates that they name."""
    styles = {name: fix.style for name, fix in session.state.fixes.items()}
    fixes = {*fixes, *(name for name, style in styles.items() if _OF_FORCE_FIELD.fullmatch(style))}
    commands = list(_in_force(lasting))

    def is_needed(command: Command, names: set[str]) -> bool:
        if command.name in ("fix", "fix_modify"):
            name = command.words[1]
            return name in fixes or (f"f_{name}" in names and bool(_SOURCES.fullmatch(styles.get(name, ""))))
        if command.name == "compute_modify":  # LAMMPS and the fixes make computes of their own
            return command.words[1] in names or command.words[1] in made
        if command.name in ("variable", "next", "compute", "molecule"):
            return command.words[1] in names
        return not command.name.startswith(("thermo", "min_"))

    made = {f"{owner}_{what}" for owner in ("thermo", *fixes) for what in ("temp", "press")}
    names = {name for command in forces for name in names_used(command)}
    while True:
        kept = [command for command in commands if is_needed(command, names)]
        more = {name for command in kept for name in names_used(command)}
        if more <= names:
            return kept
        names |= more


def _in_force(commands: Sequence[Command]) -> Iterator[Command]:
    """Without the fixes and computes that were removed, and the variables that LAMMPS keeps in a file."""
    removals = {(one.name[2:], one.words[1]): k for k, one in enumerate(commands) if one.name.startswith("un")}
    for place, command in enumerate(commands):
        key = command.name.removeprefix("un").removesuffix("_modify"), "".join(command.words[1:2])
        is_in_a_file = command.name == "variable" and command.words[2] in ("universe", "uloop")
        if place > removals.get(key, -1) and not is_in_a_file:
            yield command


def _with_own_files(command: Command, copy: Session) -> Command:
    words = list(command.words)
    places = [k + 1 for k in range(4, len(words) - 1) if command.name == "fix" and words[k] in _FILE_KEYWORDS]
    for place in places:
        words[place] = str(copy.engine.folder / f"output.{len(copy.history)}")
    return Command.of(*words) if places else command
