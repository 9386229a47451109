"""The program of a worker rank: wait for a function, call it, send the result back."""

from __future__ import annotations

import faulthandler
import os
import signal
import socket
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lammps_ext.engine.channel import CommandNote, pack, portable, receive, socket_address
from lammps_ext.engine.confinement import take_note_of_confinement
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.loading import load_mpi, strict
from lammps_ext.engine.shared_memory import release_file_name
from lammps_ext.errors import Error, LammpsError
from lammps_ext.io.folders import remove_tree


@dataclass
class Rank:
    """What a worker keeps between calls. Every function that it is sent gets this first."""

    comm: Any
    folder: Path
    instance: Instance | None = None
    #: Sends a value to the group's listener in the middle of a call, so that a later crash cannot lose it.
    tell: Callable[[Any], None] = lambda news: None


def _connect(folder: Path) -> socket.socket:
    connection = socket.socket(socket.AF_UNIX)
    with socket_address(folder) as address:
        connection.connect(address)
    return connection


def _die_with_parent(lifeline: socket.socket, folder: Path) -> None:
    """The parent never writes to the lifeline, so a read returns only when the parent has gone."""
    try:
        lifeline.recv(1)
    finally:
        remove_tree(folder)
        if os.getsid(0) == os.getpgid(0):
            os.killpg(0, signal.SIGKILL)  # takes along what `shell` started
        os._exit(1)


def main(path: str) -> None:
    folder = Path(path)
    take_note_of_confinement()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    lifeline = _connect(folder)
    lifeline.sendall(pack(("lifeline", os.getpid())))
    threading.Thread(target=_die_with_parent, args=(lifeline, folder), daemon=True).start()
    connection = _connect(folder)
    try:
        comm = strict(load_mpi().COMM_WORLD)
    except Error as error:
        connection.sendall(pack(("error", error)))
        threading.Event().wait()
    comm.Barrier()
    release_file_name()
    rank = Rank(comm, folder, tell=lambda news: connection.sendall(pack(("news", news))))
    number = comm.Get_rank()
    faulthandler.enable(os.open(folder / f"fault.{number}", os.O_WRONLY | os.O_CREAT), all_threads=False)
    connection.sendall(pack(("rank", (number, comm.Get_size()))))

    def stranded(instance: Instance, error: LammpsError) -> None:
        instance.lmp.flush_buffers()
        connection.sendall(pack(("stranded", error)))
        threading.Event().wait()

    Instance.stranded = stranded
    if number == 0:
        Instance.announce = CommandNote(folder).write
    while True:
        try:
            request = receive(connection)
            if request is None:
                return
            function, args, kwargs = request
            result = function(rank, *args, **kwargs)
            reply = pack(("result", result if number == 0 else None))
        except EOFError:
            threading.Event().wait()
        except Exception as error:
            reply = pack(("error", portable(error)))
        connection.sendall(reply)
