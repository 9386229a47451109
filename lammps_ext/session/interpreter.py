"""The control flow of input scripts, done here so that every other command can be seen on its way."""

from __future__ import annotations

from dataclasses import dataclass

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError, LammpsError
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, read_text
from lammps_ext.model.command import (
    Command,
    has_unmatched_quote,
    is_integer,
    logical_lines,
    origin_of,
    quote,
    render,
    split,
    strip_comment,
)
from lammps_ext.session import every, variables
from lammps_ext.session.session import Session

#: How deep `include` may nest, as in LAMMPS.
MAX_DEPTH = 16


@dataclass
class _Source:
    name: str
    lines: list[tuple[int, str]]
    position: int = 0


class _Quit(Exception):  # noqa: N818
    def __init__(self, status: int) -> None:
        self.status = status


class Interpreter:
    """Runs scripts in a session, and passes each command on with its variables substituted.

    The commands that steer a script or hold other commands are done here: `if`, `include`, `jump`, `label`, `next`,
    `partition`, `quit` and `run ... every`.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._sources: list[_Source] = []
        self._label: tuple[str, Command] | None = None
        self._skip_jump = False

    def run_text(self, text: str, name: str = "") -> int:
        """Run commands. Returns the status that `quit` gave, or 0."""
        return self._start(self._source(text, name))

    def run_command(self, command: Command) -> int:
        """Run one command whose words need no substitution. Returns the status that `quit` gave, or 0."""
        return self._start(_Source("", []), command)

    def run_file(self, path: PathLike, name: str = "") -> int:
        """Run a script file, under `name` in messages."""
        return self.run_text(self._session.engine.once(lambda: read_text(path, MAX_SCRIPT_TEXT)), name or str(path))

    def _start(self, source: _Source, first: Command | None = None) -> int:
        self._sources, self._label = [source], None
        try:
            if first:
                self._dispatch(first, first.text)
            self._run_to_end()
        except _Quit as stop:
            return stop.status
        return 0

    def _run_to_end(self) -> None:
        """Run the innermost source, or those that it jumps to, and leave it."""
        while (source := self._sources[-1]).position < len(source.lines):
            number, line = source.lines[source.position]
            source.position += 1
            self._line(line, origin_of(source.name, number))
        if self._label:
            raise _refusal(self._label[1], f"there is no 'label {self._label[0]}' to jump to")
        self._sources.pop()

    def _line(self, line: str, origin: str) -> None:
        if has_unmatched_quote(line):  # LAMMPS minds that even in the lines that a jump passes over
            raise LammpsError("a quote is not closed", line, origin)
        if self._label:
            variables.check_quotes(line, origin)
            if split(line)[:1] == ["label"]:
                self._mark(Command.parse(line, origin))
            return
        self._session.before_line(line)
        if (command := variables.expand(self._session, line, origin)) and command.words:
            self._dispatch(command, line)

    def _dispatch(self, command: Command, line: str) -> None:
        """Carry out a command. `line` is how it was written, before substitution."""
        with self._session.shortened(command) as short:
            self._carry_out(short, line)

    def _carry_out(self, command: Command, line: str) -> None:
        match command.name:
            case "if":
                self._if(command)
            case "include":
                self._include(command)
            case "jump":
                self._jump(command)
            case "label":
                self._mark(command)
            case "next":
                self._next(command)
            case "partition":
                self._partition(command, line)
            case "quit":
                self._quit(command)
            case "run" if "every" in command.words:
                every.run_in_segments(self._session, command, lambda inner: self._inner(inner, command))
            case _ if self._session.segment:
                every.execute_between(self._session, command)
            case _:
                self._session.execute(command)

    def _inner(self, line: str, outer: Command) -> None:
        self._line(strip_comment(line), outer.origin)

    def _if(self, command: Command) -> None:
        """Like LAMMPS, this finds fault with a branch only when it comes to it."""
        if len(command.words) < 4 or command.words[2] != "then":
            raise _refusal(command, "expected 'if CONDITION then COMMAND...'")
        taken, rest = self._holds(command, command.words[1]), command.words[3:]
        while True:
            end = next((k for k, word in enumerate(rest) if word in ("elif", "else")), len(rest))
            body, rest = rest[:end], rest[end:]
            if taken:
                break
            if not rest:
                return
            if len(rest) < 2:
                raise _refusal(command, f"expected more words after '{rest[0]}'")
            taken, rest = (self._holds(command, rest[1]), rest[2:]) if rest[0] == "elif" else (True, rest[1:])
        if not body or "" in body:
            raise _refusal(command, "expected a command in the branch that is taken")
        for line in body:
            self._inner(line, command)

    def _holds(self, command: Command, condition: str) -> bool:
        session, origin = self._session, command.origin
        if (known := variables.compare_literal(session, condition, origin)) is not None:
            return known
        if not session.segment or "$" not in condition:
            return session.engine.call(Instance.holds, quote(condition), origin)
        with variables.verbatim(session, session.substitute(condition, origin)) as word:
            return session.engine.call(Instance.holds, quote(word), origin)

    def _partition(self, command: Command, line: str) -> None:
        if len(command.words) < 4 or command.words[3] == "partition":
            raise _refusal(command, "expected 'partition yes|no PARTITIONS COMMAND', with another command than this")
        if not self._session.engine.call(Instance.in_partitions, render(*command.words[1:3]), command.origin):
            return
        # LAMMPS reads the line anew from the name of the inner command on, as it was written.
        start = line.find(command.words[3], len("partition"))
        self._inner(line[start:] if start >= 0 else render(*command.words[3:]), command)

    def _open(self, command: Command, name: str) -> _Source:
        path = self._session.locate(name)
        try:
            text = self._session.engine.once(lambda: read_text(path, MAX_SCRIPT_TEXT))
        except InputError as error:
            raise _refusal(command, str(error)) from None
        return self._source(text, name)

    def _source(self, text: str, name: str) -> _Source:
        self._session.keep_source(name, text)
        self._session.silence.read_comments(text, name, self._session.warn)
        return _Source(name, list(logical_lines(text)))

    def _include(self, command: Command) -> None:
        if len(command.words) != 2:
            raise _refusal(command, "expected 'include FILE'")
        if len(self._sources) >= MAX_DEPTH:
            raise _refusal(command, f"include is nested more than {MAX_DEPTH} deep")
        name = command.words[1]
        if "$" in name and "$" not in "".join(self._session.literals.values()):
            name = self._session.substitute(name, command.origin)
        self._sources.append(self._open(command, name))
        self._run_to_end()

    def _jump(self, command: Command) -> None:
        if len(command.words) not in (2, 3):
            raise _refusal(command, "expected 'jump FILE' or 'jump FILE LABEL'")
        if self._skip_jump:
            self._skip_jump = False
            return
        current, name = self._sources[-1], command.words[1]
        self._sources[-1] = _Source(current.name, current.lines) if name == "SELF" else self._open(command, name)
        self._label = (command.words[2], command) if len(command.words) == 3 else None

    def _mark(self, command: Command) -> None:
        if len(command.words) != 2:
            raise _refusal(command, "expected 'label NAME'")
        if self._label and self._label[0] == command.words[1]:
            self._label = None

    def _next(self, command: Command) -> None:
        self._session.execute(command)
        # LAMMPS deletes a variable that has run out of values, and then skips the next jump.
        self._skip_jump |= not all(self._session.engine.call(Instance.has, "variable", n) for n in command.arguments)

    def _quit(self, command: Command) -> None:
        if len(command.words) > 2 or not all(map(is_integer, command.arguments)):
            raise _refusal(command, "expected 'quit' or 'quit STATUS'")
        raise _Quit(int(command.words[1]) if command.arguments else 0)


def _refusal(command: Command, problem: str) -> LammpsError:
    return LammpsError(problem, command.text, command.origin)
