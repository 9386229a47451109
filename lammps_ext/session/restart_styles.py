"""The force styles and type labels that come with a restart file which another script wrote."""

from __future__ import annotations

import glob
import re
from pathlib import Path

from lammps_ext.engine.instance import Instance
from lammps_ext.io.restart import after_style, read_head, type_labels
from lammps_ext.model.command import Command
from lammps_ext.model.snapshot import KINDS
from lammps_ext.session.forcefield import live_style
from lammps_ext.session.restart_layout import Example, read_style, sub_style_names
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.pair.two_body import TwoBody
from lammps_ext.styles.recorded import Words
from lammps_ext.styles.registry import find_style, plain_name
from lammps_ext.styles.script_state import FORCE_KINDS, ScriptState
from lammps_ext.styles.style_commands import StyleCommands

#: A style that takes more of a file than this stays unknown. It is enough for a thousand atom types.
_LONGEST_STYLE = 16 << 20


class RestartStyles:
    """A layer that adds to the record what `read_restart` has set."""

    sees = ("read_restart",)

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        send(command)
        engine, state = session.engine, session.state
        if not any(declared.unknown for declared in state.forces.values()):
            return
        pattern, step = Path(engine.directory, command.words[1]), engine.call(Instance.value, "ntimestep")
        styles = {kind: plain_name(live_style(session, kind)) for kind in FORCE_KINDS}
        counts = {
            kind: engine.call(Instance.setting, "ntypes" if kind == "atom" else f"n{kind}types") for kind in KINDS
        }

        def read() -> tuple[dict[str, bytes], dict[str, dict[int, str]] | None]:
            path = _file_read(pattern, step)
            head = read_head(path) if path else b""
            found = {kind: after_style(head, kind, name) for kind, name in styles.items()}
            return {kind: data[:_LONGEST_STYLE] for kind, data in found.items() if data}, type_labels(head, counts)

        stored, labels = engine.once(read)
        state.labels = labels or state.labels
        for kind, name in styles.items():
            if name == "none":
                state.forces[kind] = StyleCommands(kind)
            elif state.forces[kind].unknown and kind in stored and (found := _read(session, kind, name, stored[kind])):
                found.origin, state.forces[kind] = command.origin, found
                what = "settings" if found.hybrid else "coefficients"
                state.note_source(kind, f"{what} were read from the restart file {pattern.name}")


def _file_read(pattern: Path, step: int) -> Path | None:
    """The file that has the force field, where `*` stands for the step and `%` for one of several files."""
    path = pattern.with_name(pattern.name.replace("%", "base", 1))
    before, star, after = path.name.partition("*")
    if not star:
        return path if path.is_file() else None
    named = re.compile(f"{re.escape(before)}0*{step}{re.escape(after)}")
    found = [one for one in path.parent.glob(f"{glob.escape(before)}*") if named.fullmatch(one.name)]
    return found[0] if len(found) == 1 else None


def _read(session: Session, kind: str, name: str, data: bytes) -> StyleCommands | None:
    hybrid = name.startswith("hybrid")
    names = sub_style_names(data, session.engine.call(Instance.styles, kind)) if hybrid else [name]
    examples = {one: _examples(kind, one) for one in names}
    return session.engine.call(read_style, kind, name, data, examples) if hybrid or examples[name] else None


def _padded(words: Words, length: int) -> Words:
    return words + (words[-1:] or ("1.5",)) * (length - len(words))


def _examples(kind: str, name: str) -> list[Example]:
    """The examples of a style's class, with every optional number given."""
    style, found = find_style(kind, name), []
    for example in style.examples() if style else ():
        if example.files():
            continue
        declared = ScriptState.of(example.commands()).forces[kind]
        if kind != "pair":
            found.append(Example(name, declared.arguments, tuple(row[1:] for row in declared.rows)))
        elif isinstance(example, TwoBody):
            row, needed = max((row[2:] for row in declared.rows), key=len), len(example.columns)
            left_out = sum(getattr(example, setting) is None for setting in example._setting_names())
            arguments = _padded(declared.arguments, len(declared.arguments) + left_out)
            found.append(Example(name, arguments, (_padded(row, needed + len(example.optional)),), needed))
            found.append(Example(name, declared.arguments, (row,), min(needed, len(row))))
    return list(dict.fromkeys(found))
