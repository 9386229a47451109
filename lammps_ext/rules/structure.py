"""Telling when a script has built or changed its structure."""

from __future__ import annotations

from collections import Counter

from lammps_ext.styles.recorded import Recorded
from lammps_ext.styles.script_state import ScriptState

#: A loop that rebuilds the structure is looked at this often.
MAX_VISITS = 3


class StructureChanges:
    """Follows some commands, so that a rule looks at each new structure once and not at each run."""

    def __init__(self, *commands: str) -> None:
        self._commands = commands
        self._seen: dict[str, Recorded] = {}
        self._visits: Counter[tuple[str, ...]] = Counter()

    def since_last(self, script: ScriptState) -> dict[str, str]:
        """The origin of each of the commands that was given since the last call, in the order of the constructor."""
        latest = {name: script.latest[name] for name in self._commands if name in script.latest}
        new = {name: words for name, words in latest.items() if words is not self._seen.get(name)}
        self._seen = latest
        # Each file that a loop reads is a structure of its own.
        key = (*(words.origin for words in new.values()), *new.get("read_data", ())[:1])
        self._visits[key] += 1
        return {name: words.origin for name, words in new.items()} if self._visits[key] <= MAX_VISITS else {}
