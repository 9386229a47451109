"""`run ... every` as a series of plain runs, so that the layers and the record see the commands between them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from lammps_ext.engine import segments
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError
from lammps_ext.model.command import NO, YES, Command, is_integer
from lammps_ext.session import variables
from lammps_ext.session.session import EVALUATIONS, Session

_MAX_STEPS = 2**31 - 1
#: The functions and keywords of a formula that depend on the run in progress.
_RUN_TERM = re.compile(r"\b(?:(?:ramp|vdisplace|[sc]wiggle)\s*\(|(?:elapsed|elaplong|(?:tp|sp)?cpu|cpuremain)\b)")


@dataclass(frozen=True)
class _SplitRun:
    """The words of a `run ... every`. `options` has the values of start, stop, pre and post, where they are given."""

    steps: int
    upto: bool
    options: dict[str, str]
    every: int
    lines: tuple[str, ...]


def _parse(command: Command) -> _SplitRun:
    options: dict[str, str] = {}
    upto, rest = False, list(command.words[2:])
    while is_integer(command.words[1]):
        match rest:
            case ["upto", *rest]:
                upto = True
            case ["start" | "stop" as keyword, step, *rest] if is_integer(step):
                options[keyword] = step
            case ["pre" | "post" as keyword, switch, *rest] if switch in YES + NO:
                options[keyword] = "yes" if switch in YES else "no"
            case ["every", every, *lines] if lines and is_integer(every) and 0 < int(every) <= _MAX_STEPS:
                listed = () if lines == ["NULL"] else tuple(lines)
                return _SplitRun(int(command.words[1]), upto, options, int(every), listed)
            case _:
                break
    expected = "run STEPS [upto] [start STEP] [stop STEP] [pre yes|no] [post yes|no] every STEPS COMMAND..."
    raise LammpsError(f"expected '{expected}'", command.text, command.origin)


def _steps_to_take(session: Session, run: _SplitRun, command: Command) -> int:
    now = session.engine.call(Instance.value, "ntimestep")
    steps = run.steps - now if run.upto else run.steps
    if not 0 <= steps <= _MAX_STEPS:
        raise LammpsError(f"a run takes 0 to {_MAX_STEPS} steps, not {steps}", command.text, command.origin)
    if "stop" in run.options and int(run.options["stop"]) < now + steps:
        raise LammpsError(f"the stop value is before the end of the run, {now + steps}", command.text, command.origin)
    return steps


def run_in_segments(session: Session, command: Command, carry_out: Callable[[str], None]) -> None:
    """Do a `run ... every`. `carry_out` is given each of its commands, as written, after each segment."""
    engine = session.engine
    if engine.call(segments.has_timed_out):
        return
    run = _parse(command)
    steps = _steps_to_take(session, run, command)
    for done in range(0, max(steps, 1), run.every):
        length, options = min(run.every, steps - done), dict(run.options)
        if done == 0:  # `pre no` and `post no` apply between the segments only
            options.pop("pre", None)
        if done + length == steps:
            options.pop("post", None)
        first = engine.call(Instance.value, "ntimestep")
        session.continues_run, session.run_goes_on = done > 0, done + length < steps
        try:
            session.execute(command.rewritten("run", length, *itertools.chain(*options.items())))
        finally:
            session.continues_run = session.run_goes_on = False
        if run.lines:
            start, stop = int(options.get("start", first)), int(options.get("stop", first + length))
            with _after(session, segments.Segment(first, first + length, min(start, first), stop), run.every):
                for line in run.lines:
                    carry_out(line)
        if engine.call(segments.has_timed_out):
            return


@contextmanager
def _after(session: Session, segment: segments.Segment, every: int) -> Iterator[None]:
    """The time between a segment and the next, which ends `every` steps later."""
    outer, session.segment = session.segment, segment
    session.engine.call(segments.forget_computes)
    try:
        yield
    finally:
        session.segment = outer
    session.engine.call(segments.need_computes_on, session.engine.call(Instance.value, "ntimestep") + every)


def execute_between(session: Session, command: Command) -> None:
    """Execute a command between two segments. What it would evaluate by itself is evaluated for it, in the run."""
    words = list(command.words)
    place = 1 if command.name == "print" else 3 if words[0:3:2] == ["variable", "string"] else len(words)
    if place < len(words) and "$" in words[place]:
        with variables.verbatim(session, session.substitute(words[place], command.origin)) as words[place]:
            session.execute(command.rewritten(*words))
    elif command.name in ("print", "variable", *EVALUATIONS):
        session.execute(command)
    else:
        with _frozen_formulas(session, command):
            session.execute(command)


@contextmanager
def _frozen_formulas(session: Session, command: Command) -> Iterator[None]:
    """While this lasts, the variables that a command names have numbers in place of `ramp()` and the like."""
    defined = session.state.variables
    formulas = {name: words[1] for name, words in defined.items() if words[0] in ("equal", "atom", "vector")}
    named = {*command.arguments, *re.findall(r"\bv_(\w+)", command.text)} & formulas.keys()
    while more := {*re.findall(r"\bv_(\w+)", " ".join(map(formulas.__getitem__, named)))} & formulas.keys() - named:
        named |= more
    originals = {name: defined[name] for name in sorted(named) if _RUN_TERM.search(formulas[name])}
    frozen = {name: session.substitute(_run_terms_marked(formulas[name]), command.origin) for name in originals}
    for name, formula in frozen.items():
        session.execute(command.rewritten("variable", name, originals[name][0], formula))
    try:
        yield
    finally:
        for name, words in originals.items() if session.engine.alive else ():
            session.execute(command.rewritten("variable", name, *words))


def _run_terms_marked(formula: str) -> str:
    """A formula in which substitution replaces each term that depends on the run in progress.

    >>> _run_terms_marked("x*ramp(1,exp(2))+elapsed")
    'x*($(ramp(1,exp(2))))+($(elapsed))'
    """
    match = _RUN_TERM.search(formula)
    if not match:
        return formula
    start, end = match.span()
    while formula.count("(", start, end) > formula.count(")", start, end) and end < len(formula):
        end += 1
    return f"{formula[:start]}($({formula[start:end]})){_run_terms_marked(formula[end:])}"
