"""Outputs that would stop `lmp`, and need not stop a check, which throws them away."""

from __future__ import annotations

import os
import shutil

from lammps_ext.engine.instance import Instance
from lammps_ext.model.command import Command
from lammps_ext.session.sandbox import Sandbox
from lammps_ext.session.sandbox.uses import file_uses
from lammps_ext.session.session import EVALUATIONS, Send, Session


class HarmlessOutputs:
    """A layer that makes missing output folders in the sandbox, and leaves out pictures that LAMMPS cannot write."""

    def __init__(self, sandbox: Sandbox) -> None:
        self._sandbox = sandbox
        self._left_out: set[str] = set()
        #: Dumps and restarts open their files in the next run, and the script may make the folder until then.
        self._waiting: list[Command] = []

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        name, dump = command.name, "".join(command.words[1:2])
        if name in ("dump_modify", "undump") and dump in self._left_out:
            self._left_out -= {dump} if name == "undump" else set()
            return
        if lack := _picture_obstacle(session, command):
            session.warn(f"{command.origin}: lmp would stop here, since {lack}. The check went on without this dump")
            self._left_out |= {dump} if name == "dump" else set()
            return
        if name in ("dump", "restart"):
            self._waiting.append(command)
        elif name == "undump":
            self._waiting = [other for other in self._waiting if other.words[:2] != ("dump", dump)]
        elif name == "clear":
            self._waiting, self._left_out = [], set()
        elif name in EVALUATIONS:
            while self._waiting:
                self._make_folders(session, self._waiting.pop(0))
        else:
            self._make_folders(session, command)
        send(command)

    def _make_folders(self, session: Session, command: Command) -> None:
        for place, use in file_uses(command).items():
            folder = os.path.dirname(command.words[place])
            written = use in ("replace", "append") and folder and not {"*", "%"} & {*folder}
            if written and self._sandbox.make_folder(session, folder):
                session.warn(
                    f"{command.origin}: lmp would stop at this output, since there is no folder {folder}. "
                    "The check made one for itself, and went on"
                )


def _picture_obstacle(session: Session, command: Command) -> str:
    """Why this dump of pictures cannot be written, if it is one."""
    style_place, file_place = {"dump": (3, 5), "write_dump": (2, 3)}.get(command.name, (0, len(command.words)))
    if file_place >= len(command.words) or command.words[style_place] not in ("image", "movie"):
        return ""
    ending = os.path.splitext(command.words[file_place])[1].lower()
    needed = (
        "ffmpeg"
        if command.words[style_place] == "movie"
        else {".jpg": "jpeg", ".jpeg": "jpeg", ".png": "png"}.get(ending)
    )
    if needed and not session.engine.call(_supports, needed):
        return f"this LAMMPS was built without {needed.upper()} support"
    if needed == "ffmpeg" and not session.engine.once(lambda: shutil.which("ffmpeg")):
        return "the program ffmpeg is not installed"
    return ""


def _supports(instance: Instance, library: str) -> bool:
    return bool(getattr(instance.lmp, f"has_{library}_support"))
