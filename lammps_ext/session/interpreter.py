"""The control flow of input scripts, done here so that every other command can be seen on its way."""

from __future__ import annotations

import re
from dataclasses import dataclass

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError, LammpsError
from lammps_ext.io.text import MAX_SCRIPT_TEXT, PathLike, read_text
from lammps_ext.model.command import Command, logical_lines, quote, split, strip_comment
from lammps_ext.session import variables
from lammps_ext.session.session import Session

#: How deep `include` may nest, as in LAMMPS.
MAX_DEPTH = 16

_CONTROL_FLOW = re.compile(r"\b(jump|next|label|include|quit)\b")


@dataclass
class _Source:
    name: str
    lines: list[tuple[int, str]]
    position: int = 0


class _Quit(Exception):  # noqa: N818
    def __init__(self, status: int) -> None:
        self.status = status


class Interpreter:
    """Runs scripts in a session: `if`, `include`, `jump`, `label`, `next` and `quit` here, the rest in LAMMPS."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._sources: list[_Source] = []
        self._label: tuple[str, Command] | None = None
        self._skip_jump = False

    def run_text(self, text: str, name: str = "") -> int:
        """Run commands. Returns the status that `quit` gave, or 0."""
        self._sources, self._label = [], None
        try:
            self._run(_Source(name, list(logical_lines(text))))
        except _Quit as stop:
            return stop.status
        return 0

    def run_file(self, path: PathLike, name: str = "") -> int:
        """Run a script file, under `name` in messages."""
        return self.run_text(self._session.engine.once(lambda: read_text(path, MAX_SCRIPT_TEXT)), name or str(path))

    def _run(self, first: _Source) -> None:
        self._sources.append(first)
        while (source := self._sources[-1]).position < len(source.lines):
            number, line = source.lines[source.position]
            source.position += 1
            self._line(line, f"{source.name}:{number}" if source.name else f"line {number}")
        if self._label:
            raise _refusal(self._label[1], f"there is no 'label {self._label[0]}' to jump to")
        self._sources.pop()

    def _line(self, line: str, origin: str) -> None:
        if self._label:
            if split(line)[:2] == ["label", self._label[0]]:
                self._label = None
            return
        command = variables.expand(self._session, line, origin)
        if command is None or not command.words:
            return
        if command.name in ("if", "include", "jump", "label", "next", "quit"):
            getattr(self, f"_{command.name if command.name != 'label' else 'mark'}")(command)
        elif command.name == "run" and "every" in command.words and _CONTROL_FLOW.search(command.text):
            self._run_every(command)
        else:
            self._session.execute(command)

    def _if(self, command: Command) -> None:
        words = list(command.words)
        if len(words) < 4 or words[2] != "then":
            raise _refusal(command, "expected 'if CONDITION then COMMAND...'")
        starts = [0, *(k for k in range(3, len(words)) if words[k] in ("elif", "else"))]
        for start, end in zip(starts, [*starts[1:], len(words)], strict=True):
            body = words[start + {"if": 3, "elif": 2, "else": 1}[words[start]] : end]
            if not body:
                raise _refusal(command, f"expected a command after '{words[start]}'")
            if words[start] == "else" or self._holds(command, words[start + 1]):
                for line in body:
                    self._line(strip_comment(line), command.origin)
                return

    def _holds(self, command: Command, condition: str) -> bool:
        if (known := variables.compare_literal(self._session, condition, command.origin)) is not None:
            return known
        return self._session.engine.call(Instance.holds, quote(condition), command.origin)

    def _open(self, command: Command, name: str) -> _Source:
        path = self._session.locate(name)
        try:
            text = self._session.engine.once(lambda: read_text(path, MAX_SCRIPT_TEXT))
        except InputError as error:
            raise _refusal(command, str(error)) from None
        return _Source(name, list(logical_lines(text)))

    def _include(self, command: Command) -> None:
        if len(command.words) != 2:
            raise _refusal(command, "expected 'include FILE'")
        if len(self._sources) >= MAX_DEPTH:
            raise _refusal(command, f"include is nested more than {MAX_DEPTH} deep")
        name = command.words[1]
        if "$" in name and "$" not in "".join(self._session.literals.values()):
            name = self._session.engine.call(Instance.expand, name, command.origin)
        self._run(self._open(command, name))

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

    def _next(self, command: Command) -> None:
        self._session.execute(command)
        # LAMMPS deletes a variable that has run out of values, and then skips the next jump.
        self._skip_jump |= not all(self._session.engine.call(Instance.has, "variable", n) for n in command.arguments)

    def _quit(self, command: Command) -> None:
        if len(command.words) > 2 or not all(re.fullmatch(r"-?\d+", word) for word in command.arguments):
            raise _refusal(command, "expected 'quit' or 'quit STATUS'")
        raise _Quit(int(command.words[1]) if command.arguments else 0)

    def _run_every(self, command: Command) -> None:
        """`run N every M COMMAND...` as short runs, since LAMMPS has no open script for those commands to steer."""
        words, place = command.words, command.words.index("every")
        if len(words) < place + 3 or not (words[1].isdigit() and words[place + 1].isdigit() and int(words[place + 1])):
            raise _refusal(command, "expected 'run STEPS ... every STEPS COMMAND...'")
        options = [word for word in words[2:place] if word != "upto"]
        left = int(words[1]) - (
            self._session.engine.call(Instance.value, "ntimestep") if "upto" in words[:place] else 0
        )
        extra = ["pre", "yes"]
        while extra or left > 0:
            steps = min(left, int(words[place + 1]))
            self._session.execute(command.rewritten("run", steps, *options, *extra))
            left, extra = left - steps, []
            for line in words[place + 2 :]:
                self._line(strip_comment(line), command.origin)


def _refusal(command: Command, problem: str) -> LammpsError:
    return LammpsError(problem, command.text, command.origin)
