"""The exceptions and the warning that the package raises."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lammps_ext.rules.finding import Finding


class Error(Exception):
    """The base of every exception that this package raises on purpose."""

    #: If this has ended `check_script`, the `Report` of all that was compared until then.
    report: Any = None


class InputError(Error, ValueError):
    """An argument, a command or a file is not what it must be."""


class FileFormatError(InputError):
    """A file cannot be read. The message gives the file, the line and the cause."""

    def __init__(self, path: str | os.PathLike[str], line: int | None, problem: str) -> None:
        self.path, self.line, self.problem = os.fspath(path), line, problem
        super().__init__(f"{self.path}{f':{line}' if line else ''}: {problem}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.path, self.line, self.problem)


class KnownFaultError(InputError):
    """LAMMPS accepts this input and gives a wrong result. `check` reports it as a difference."""


class NotModelledError(Error):
    """A reference does not model a setting. `check` reports the style as unchecked."""


class InstallationError(Error):
    """LAMMPS, MPI or an optional package is missing or does not fit the rest."""


class LammpsError(Error):
    """LAMMPS refused a command or failed in it.

    `message` is LAMMPS's own text, `command` what it was running, and `origin` the script and line.
    """

    def __init__(self, message: str, command: str = "", origin: str = "") -> None:
        super().__init__(message)
        self.message, self.command, self.origin = message, command, origin

    def __str__(self) -> str:
        where = f"{self.origin}: " if self.origin else ""
        command = self.command if len(self.command) < 300 else self.command[:300] + " ..."
        return f"{where}{self.message}" + (f"\n  in: {command}" if command else "")


class EvaluationError(LammpsError):
    """LAMMPS failed in an evaluation of the forces that the package asked for."""


class CrashError(LammpsError):
    """A rank died. Its simulation is closed."""


class TimeLimitError(LammpsError):
    """LAMMPS did not finish in the time allowed. Its simulation is closed."""


class LammpsWarning(UserWarning):
    """LAMMPS will do something other than what the input seems to ask for."""


class FindingWarning(LammpsWarning):
    """A rule has found a mistake, or LAMMPS has printed a warning. `finding` has its ID, line, evidence and remedy."""

    def __init__(self, finding: Finding) -> None:
        super().__init__(finding)
        self.finding = finding
