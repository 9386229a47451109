"""Setting the atoms from arrays, and keeping a record of that which stays small in a long loop."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.engine import setting
from lammps_ext.engine.atoms import current_box
from lammps_ext.engine.raw import call_raw
from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, floats, ints
from lammps_ext.model.box import Box
from lammps_ext.model.change import Change
from lammps_ext.model.command import Command
from lammps_ext.session.current import stateful_style
from lammps_ext.session.nudging import Loop, try_nudge
from lammps_ext.session.session import Session

#: How much memory the record of changes may take before values that later ones replace are forgotten.
KEPT_BYTES = 128 * 2**20
_EVALUATION = re.compile(r"run 0( (pre|post) \w+)*")
#: The fixes on which a `run 0` leaves no trace.
_FORGETFUL = re.compile(
    r"nve|setforce|addforce|aveforce|spring/self|efield|property/atom|wall/(lj\d+|harmonic|reflect)"
)
_RAW_CALL = "# on_ranks called a Python function here, which this script leaves out"


def set_atoms(session: Session, given: Mapping[str, ArrayLike | None], ids: ArrayLike | None, box: Box | None) -> None:
    """`given` has the arrays by the names of `Change.rows`, and None for those that stay."""
    request = _request(given, ids, box)
    if change := try_nudge(session, request):
        _record(session, change)
        return
    if box is not None and any(box.tilt or ()) and not session.engine.call(current_box).triclinic:
        session.engine.call(setting.plan, request)
        _make_triclinic(session)
    change = session.engine.call(setting.apply, request)
    if change.resizes or change.rows:
        session.changed_directly(wraps=request.moves(change))
        _record(session, change)
    if request.moves(change):
        loop = session.feature(Loop)
        loop.moved, loop.moved_at = Change(change.box, rows=dict(change.rows)), session.changes


def _request(given: Mapping[str, ArrayLike | None], ids: ArrayLike | None, box: Box | None) -> setting.Request:
    arrays: dict[str, Array] = {}
    for name, values in given.items():
        if values is None:
            continue
        if isinstance(values, np.ndarray) and np.iscomplexobj(values):
            raise InputError(f"{name} must be real numbers")
        convert = ints if name in ("types", "images") else floats
        arrays[name] = convert(name, values, (None,) if name in ("types", "charges") else (None, 3))
        if not (finite := np.isfinite(arrays[name])).all():
            row = np.argwhere(~finite)[0, 0]
            raise InputError(f"{name} must be finite, but row {row} is {arrays[name][row].tolist()}")
    if box is not None and not isinstance(box, Box):
        raise InputError(f"box must be a Box, not a {type(box).__name__}; Box.from_vectors makes one from edges")
    if "images" in arrays and "positions" not in arrays:
        raise InputError("images go with positions: give both")
    if not arrays and (box is None or ids is not None):
        raise InputError("give positions, velocities, charges or types to set, or a box without ids")
    return setting.Request(arrays, None if ids is None else ints("ids", ids, (None,)), box)


def _make_triclinic(session: Session) -> None:
    """A kspace style must be defined again for the new kind of box."""
    session.execute_own(Command.parse("change_box all triclinic"))
    for line in session.state.replay("kspace_style", "kspace_modify"):
        session.execute_own(Command.parse(line))


def _record(session: Session, change: Change) -> None:
    """Put a change into the history. It absorbs the one before, if nothing that came between has left a trace."""
    history, changes = session.history, session.set_changes
    place = len(history) - 1
    while place >= 0 and _EVALUATION.fullmatch(history[place]):
        place -= 1
    if place >= 0 and history[place] in changes and (place == len(history) - 1 or _forgets_evaluations(session)):
        del history[place + 1 :]
        changes[history[place]] = changes[history[place]].then(change)
        return
    history.append(f"# set {len(changes) + 1}")
    changes[history[-1]] = change
    session.set_bytes += change.nbytes
    if session.set_bytes > KEPT_BYTES:
        _forget_replaced(session)


def _forgets_evaluations(session: Session) -> bool:
    state = session.state
    are_forgetful = all(_FORGETFUL.fullmatch(fix.style) for fix in state.fixes.values())
    return are_forgetful and not state.dumps and not stateful_style(session)


def _forget_replaced(session: Session) -> None:
    """Drop the values that a later change gives the same atoms again. The history then makes no script."""
    later: set[tuple[str, bytes]] = set()
    for change in reversed(session.set_changes.values()):
        for name, rows in list(change.rows.items()):
            if (key := (name, rows.ids.tobytes())) in later:
                del change.rows[name]
                session.refuses_script = (
                    f"the values that were set between runs came to more than {KEPT_BYTES >> 20} MiB, so the "
                    "earlier ones were not kept; save writes the present state"
                )
            later.add(key)
    session.set_bytes = 0


def commands_with_changes(session: Session, keeps: Callable[[Command], bool]) -> list[Command]:
    """The commands that `keeps` chooses of those that no `clear` has undone, and those of the changes among them.

    The files that these read are put in the engine's folder.
    """
    items: list[Command | Change] = []
    for line in session.history:
        if change := session.set_changes.get(line):
            if items and isinstance(last := items[-1], Change):
                items[-1] = last.then(change)
            else:
                items.append(change)
        elif line.startswith("#"):
            continue
        elif (command := Command.parse(line)).name == "clear":
            items = [item for item in items if isinstance(item, Command) and item.name in ("variable", "next")]
        elif keeps(command):
            items.append(command)
    commands = []
    for place, item in enumerate(items):
        if isinstance(item, Command):
            commands.append(item)
            continue
        lines, files = item.commands(session.engine.folder / f"copy-{place}.dump")
        for name, text in files.items():
            session.store(name, text, keep=False)
        commands += map(Command.parse, lines)
    return commands


def on_ranks(session: Session, function: Callable[..., Any], args: Sequence[Any]) -> list[Any]:
    """Call a function on each rank's `lammps` object, which may change anything."""
    if not callable(function):
        raise InputError(f"expected a function of a lammps object, found {function!r:.80}")
    session.changed_directly()
    if session.history[-1:] != [_RAW_CALL]:
        session.history.append(_RAW_CALL)
    return call_raw(session.engine, function, args)
