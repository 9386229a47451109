"""How far LAMMPS's neighbour lists and ghost atoms reach."""

from __future__ import annotations

import re
from dataclasses import dataclass

from lammps_ext.errors import InputError
from lammps_ext.io.text import read_text
from lammps_ext.model.command import Command, render
from lammps_ext.session.forcefield import live_style
from lammps_ext.session.session import Session


@dataclass
class GhostReach:
    """The longest cutoff of the computes that Python does inside a run."""

    cutoff: float = 0.0


def _given(session: Session, keyword: str, default: str) -> str:
    words = [word for words in session.state.kept.get("comm_modify", []) for word in words]
    return Command.of("comm_modify", *words).option(keyword, default)


def set_ghost_reach(session: Session, cutoff: float = 0.0) -> None:
    """Have ghost atoms cover `cutoff` throughout a run, or with 0 only what the user's commands ask for."""
    reach = cutoff and (cutoff + session.state.skin) * (1 + 1e-9)
    if _given(session, "mode", "single") == "single":
        session.unrecorded(render("comm_modify", "cutoff", max(reach, float(_given(session, "cutoff", "0")))))
    elif reach:
        raise InputError("this compute needs 'comm_modify mode single'")


def restore_ghost_reach(session: Session) -> None:
    """Have ghost atoms cover what the session's own computes need."""
    set_ghost_reach(session, session.feature(GhostReach).cutoff)


def pair_cutoff(session: Session) -> float | None:
    """The longest cutoff of the pair style, as of the last evaluation. LAMMPS tells it only within the ghost cutoff."""
    if live_style(session, "pair") == "none" or _given(session, "mode", "single") != "single":
        return None
    path = session.engine.folder / "info"
    session.unrecorded("comm_modify cutoff 0.0", render("info", "communication", "out", "overwrite", path))
    set_ghost_reach(session)
    shown = session.engine.once(lambda: re.findall(r"Communication cutoff = (\S+)", read_text(path)))
    return float(f"{float(shown[0]) - session.state.skin:.13g}") if shown else None
