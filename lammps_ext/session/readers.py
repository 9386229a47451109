"""On which steps of a run something reads a compute. Where that cannot be told, it is every step."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lammps_ext.engine.callbacks import Schedule
from lammps_ext.engine.instance import Instance
from lammps_ext.model.command import Command
from lammps_ext.session.session import Session
from lammps_ext.styles.recorded import Words
from lammps_ext.styles.script_state import ScriptState

Period = tuple[int, int, int]

_EVERY_STEP = (1, 1, 1)
_AVERAGING = re.compile(r"ave/(time|atom|chunk|grid|histo|histo/weight|moments)|saed/vtk")
_PERIODIC = re.compile(r"ave/correlate(/long)?|print|halt|vector|store/state|controller")


def _references(words: Iterable[str]) -> set[str]:
    """The computes and variables that words refer to, as c_ID and v_name."""
    text = " ".join(words)
    found = {f"{kind.lower()}_{name}" for kind, name in re.findall(r"\b([cCv])_(\w+)", text)}
    return found | {f"v_{long or short}" for long, short in re.findall(r"\$(?:\{(\w+)\}|(\w))", text)}


def _definition_references(words: Words) -> set[str]:
    """The same for a compute or fix from its group on. Chunk styles name their compute without a prefix."""
    bare = words[2:] if "chunk" in words[1] or words[1] in ("coord/atom", "global/atom") else ()
    return (
        _references(words)
        | {f"c_{word}" for word in bare if not words[1].startswith("ave/")}
        | {f"c_{word}" for word in bare[3:4]}
    )


def dependents(setup: ScriptState, compute: str) -> set[str]:
    """The compute, and every compute and variable that is made from it."""
    uses = {f"c_{name}": _definition_references(words) for name, words in setup.computes.items()}
    uses |= {
        f"v_{name}": _references(words) | {f"v_{word}" for word in words[1:2]}
        for name, words in setup.variables.items()
    }
    found = {f"c_{compute}"}
    while more := {name for name, used in uses.items() if used & found} - found:
        found |= more
    return found


def reads(setup: ScriptState, compute: str, command: Command) -> bool:
    return bool(_references(command.words) & dependents(setup, compute))


def _every(word: str) -> list[Period]:
    return [] if word == "0" else [(int(word), 1, int(word))] if word.isdigit() else [_EVERY_STEP]


def periods(setup: ScriptState, compute: str, but: Iterable[str] = ()) -> list[Period] | None:
    """When dumps, thermo output and fixes other than those in `but` read a compute. None if nothing does."""
    wanted, found = dependents(setup, compute), []
    for name, words in setup.dumps.items():
        changes = [Command.of(*change) for change in setup.kept.get("dump_modify", []) if change[0] == name]
        if _references([*words, *(word for change in changes for word in change.words)]) & wanted:
            given = [change.option(keyword) for change in changes for keyword in ("every", "every/time")]
            found.append([period for word in [words[2], *filter(None, given)] for period in _every(word)])
            found += [[_EVERY_STEP] for change in changes if "every/time" in change.words]
    if _references(setup.latest.get("thermo_style", ())) & wanted:
        found.append(_every(setup.latest.get("thermo", ("0",))[0]))
        found += [[_EVERY_STEP] for words in setup.kept.get("thermo_modify", []) if "every" in words]
    for name, words in setup.fixes.items():
        if name not in but and _definition_references(words) & wanted:
            if _AVERAGING.fullmatch(words[1]) and all(word.isdigit() for word in words[2:5]):
                found.append([(int(words[2]), int(words[3]), int(words[4]))])
            else:
                found.append(_every(words[2]) if _PERIODIC.fullmatch(words[1]) else [_EVERY_STEP])
    groups = [words for words in setup.kept.get("group", []) if words[1:2] == ("dynamic",)]
    found += [[_EVERY_STEP] for words in groups if {f"v_{word}" for word in words} & wanted]
    return [period for listed in found for period in listed] if found else None


def run_span(session: Session, command: Command) -> tuple[int, int]:
    """The first and the last step of a `run` that is about to start."""
    first = session.engine.call(Instance.value, "ntimestep")
    length = int(command.words[1]) if command.words[1:] and command.words[1].isdigit() else 0
    return first, length if "upto" in command.words else first + length


def schedule(session: Session, compute: str, command: Command, but: Iterable[str] = (), last: bool = True) -> Schedule:
    """The steps of a run on which a compute must be current. With `last`, the final one always is."""
    listed = periods(session.state, compute, but)
    if command.name != "run":  # a minimization can end, and write its output, on any step
        return Schedule((_EVERY_STEP,) if last or listed is not None else ())
    start, end = run_span(session, command)
    return Schedule(tuple(listed or ()), frozenset([end] * last if listed is None else [start, end]))
