"""The order of the layers that a command passes through."""

from enum import IntEnum, auto


class Stage(IntEnum):
    """From the script towards LAMMPS. Layers of one stage keep the order in which they were added."""

    #: Ends a job whose time is up, before anything else is done.
    DEADLINE = auto()
    #: Makes missing output folders, under the names that the script gives.
    OUTPUT_FOLDERS = auto()
    #: From here on, a path is one that LAMMPS may open.
    SANDBOX = auto()
    #: Checks that see commands as the script gave them.
    CHECKS = auto()
    #: Shows each run to the rules, after the checks that come before it.
    RULES = auto()
    #: Keeps a job's log to one writer.
    LOG = auto()
    WORKAROUNDS = auto()
    #: Layers that see commands as LAMMPS will get them.
    OBSERVERS = auto()
    #: Changes the thermo format for the time of a run, where no other layer sees it.
    PRECISION = auto()
    #: Looks for outputs that were cut short.
    WHOLE_OUTPUTS = auto()
    #: Hands the report so far to the parent, since the command may crash.
    JOURNAL = auto()
