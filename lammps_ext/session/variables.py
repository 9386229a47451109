"""Substitution of variables. LAMMPS does it, except for values that it would take apart or interpret."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError, LammpsError
from lammps_ext.model.command import QUOTED, YES, Command, identifier, is_plain, protected, spellings
from lammps_ext.session.session import OWN_TEXT, Session

_REFERENCE = re.compile(r"\$(?:\{(\w+)\}|(\w))", re.A)
_QUOTED = re.compile(f"({QUOTED})", re.S)
_BUILT_IN_SHELL = ("cd", "mkdir", "mv", "rm", "rmdir", "putenv")
_PLACEHOLDER = re.compile("\x02(\\w+)\x03")


def define(session: Session, name: str, value: str) -> None:
    """Set a variable as `lmp -var` does. Its value stays one word wherever the script uses it."""
    identifier("the name of a variable", name)
    if not value or re.search(r"[\x00-\x1f]", value):
        raise InputError(f"the value of the variable {name} must be text on one line, not {value!r}")
    if session.engine.call(Instance.has, "variable", name):
        raise InputError(f"the variable {name} is given twice")
    session.execute(Command.of("variable", name, "index", value.encode("ascii", "replace").decode()))
    if not is_plain(value) or value.startswith("=") or not value.isascii():
        session.literals[name] = value


def _hide(session: Session, text: str) -> str:
    """Put placeholders where the text refers to literals."""

    def placeholder(match: re.Match[str]) -> str:
        name = match.group(1) or match.group(2)
        return f"\x02{name}\x03" if name in session.literals else match.group()

    return _REFERENCE.sub(placeholder, text)


def _reveal(session: Session, text: str) -> str:
    return _PLACEHOLDER.sub(lambda match: session.literals[match.group(1)], text)


@contextmanager
def _blaming(line: str, origin: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise LammpsError(str(error), line, origin) from None


def check_quotes(line: str, origin: str) -> None:
    """Refuse a line that LAMMPS cannot split into words."""
    if "'" in line or '"' in line:
        with _blaming(line, origin):
            spellings(line)


def expand(session: Session, line: str, origin: str) -> Command | None:
    """The command that a line stands for now, or None if it has been carried out here."""
    pieces = _QUOTED.split(line) if "$" in line else []
    if any("$" in piece for piece in pieces[::2]):
        pieces[::2] = [_hide(session, piece) for piece in pieces[::2]]
        line = session.substitute("".join(pieces), origin).strip()
        with _blaming(line, origin):
            line = protected(line)
    else:
        check_quotes(line, origin)
    command = Command.parse(line, origin)
    return _with_literals(session, command) if session.literals and command.words else command


@contextmanager
def verbatim(session: Session, text: str) -> Iterator[str]:
    """A word that LAMMPS turns into exactly `text` where it substitutes inside quotes, as `print` and `if` do."""
    pieces = re.findall(r'"|[^"]+', text) if re.search(r"[$\"']", text) else []
    names = [f"{OWN_TEXT}{k}" for k in range(len(pieces))]
    for name, piece in zip(names, pieces, strict=True):
        session.execute(Command.of("variable", name, "index", piece))
    try:
        yield "".join(f"${{{name}}}" for name in names) or text
    finally:
        for name in names if session.engine.alive else ():
            session.execute(Command.of("variable", name, "delete"))


def _with_literals(session: Session, command: Command) -> Command | None:
    """Fill the placeholders in, and keep literals from the commands that would read them a second time."""
    name, words = command.name, list(command.words)
    if name == "print" and words[1:]:
        words[1] = _hide(session, words[1])
    if name == "print" and "\x02" in "".join(words[1:2]):
        text = session.substitute(words[1], command.origin) if "$" in words[1] else words[1]
        _print(session, command.rewritten(*(_reveal(session, word) for word in words)), _reveal(session, text))
        return None
    if name == "shell" and "\x02" in command.text and words[1] not in _BUILT_IN_SHELL:
        raise InputError(f"{command.origin}: a value with spaces, quotes, $, # or & is not passed to a shell")
    for later in _PLACEHOLDER.findall(" ".join(_hide(session, word) for word in command.words if "$" in word)):
        if name not in ("if", "partition", "print", "run") and re.search(r"[$\"']", session.literals[later]):
            raise InputError(
                f"{command.origin}: LAMMPS would interpret the value of {later} inside these quotes; "
                "use the variable outside quotes, or a value without $ and quotes"
            )
    revealed = [_reveal(session, word) for word in command.words]
    if name == "variable" and len(words) > 2:
        _track_variable(session, words, revealed)
    elif name == "next":
        session.literals = {key: value for key, value in session.literals.items() if key not in words}
    return command.rewritten(*revealed)


def _track_variable(session: Session, hidden: list[str], words: list[str]) -> None:
    """A variable made from a literal is one too. It gets the style index, whose value LAMMPS leaves alone."""
    name, style = words[1:3]
    exists = session.engine.call(Instance.has, "variable", name)
    if style == "index" and exists:
        return
    literal = style in ("string", "index") and len(words) == 4 and "\x02" in hidden[3]
    if style == "string" and exists and (literal or name in session.literals):
        session.execute(Command.of("variable", name, "delete"))
    if style in ("string", "delete"):
        session.literals.pop(name, None)
    if literal:
        session.literals[name], words[2] = words[3], "index"


def _print(session: Session, command: Command, text: str) -> None:
    """Print text that LAMMPS's `print` would change. LAMMPS makes the file, wherever the layers send it."""
    marker = "lammps_ext:text"
    session.execute(command.rewritten("print", marker, *command.words[2:], "screen", "no"))
    sent = Command.parse(session.history[-1])
    session.history[-1] = f"# not expressible as a print command: {text}"
    if target := sent.option("file", start=2) or sent.option("append", start=2):
        path = Path(session.engine.directory, target)

        def replace_marker() -> None:
            with open(path, "r+b") as stream:
                stream.seek(-len(marker) - 1, 2)
                stream.write(f"{text}\n".encode())
                stream.truncate()

        session.engine.once(replace_marker)
    if command.option("screen", "yes", start=2) in YES:
        with verbatim(session, text) as word:
            session.execute(command.rewritten("print", word))


def compare_literal(session: Session, condition: str, origin: str) -> bool | None:
    """The truth of `${name} == word` or `!=` for a literal, or None if the condition has no literal in it."""
    hidden = _hide(session, condition) if session.literals else condition
    if hidden == condition:
        return None
    match = re.fullmatch(r"\s*([^\s$]+)\s*([=!])=\s*([^\s$]+)\s*", hidden)
    if not match:
        raise InputError(f"{origin}: a value with spaces, quotes, $, # or & can only be compared by a lone == or !=")
    return (_reveal(session, match.group(1)) == _reveal(session, match.group(3))) == (match.group(2) == "=")
