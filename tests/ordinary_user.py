"""Runs a command as the user nobody, for tests that root would pass too easily.

    python ordinary_user.py FOLDER... -- COMMAND...

Python and the tests' folders may lie below a folder that only root can enter. So, in a mount namespace of this
process's own, such a folder is covered by an empty one that shows the given folders alone.
"""

import ctypes
import os
import sys
from pathlib import Path

NOBODY = 65534
CLONE_NEWNS, MS_BIND, MS_REC, MS_PRIVATE = 0x20000, 0x1000, 0x4000, 0x40000
libc = ctypes.CDLL(None, use_errno=True)


def mount(source, target, kind, flags):
    if libc.mount(source.encode(), os.fsencode(target), kind, ctypes.c_ulong(flags), None):
        raise OSError(ctypes.get_errno(), f"cannot mount {target}")


def main(folders, command):
    here = os.getcwd()
    if libc.unshare(CLONE_NEWNS):
        raise OSError(ctypes.get_errno(), "cannot make a mount namespace")
    mount("none", "/", None, MS_REC | MS_PRIVATE)
    held = {folder: os.open(folder, os.O_PATH) for folder in sorted(Path(folder).resolve() for folder in folders)}
    for folder, descriptor in held.items():
        for parent in reversed(folder.parents):
            if parent.exists() and not parent.stat().st_mode & 0o001:
                mount("tmpfs", parent, b"tmpfs", 0)
        if not folder.exists():
            folder.mkdir(parents=True)
            mount(f"/proc/self/fd/{descriptor}", folder, None, MS_BIND)
    os.chdir(here)
    os.setgroups([])
    os.setgid(NOBODY)
    os.setuid(NOBODY)
    os.execv(command[0], command)


if __name__ == "__main__":
    split = sys.argv.index("--")
    main(sys.argv[1:split], sys.argv[split + 1 :])
