"""What Linux offers an ordinary user to keep a process from writing: a mount namespace, and Landlock.

This file is also a program, which confines itself and then becomes the given command:

    python kernel.py WANTED FOLDER... -- COMMAND...

Only the folders stay writable. It imports nothing of the package, so that it starts at once, and it must be a
program because a process that has threads cannot enter a user namespace.
"""

from __future__ import annotations

import ctypes
import os
import struct
import sys

#: Set for the confined command: "overlay", "landlock" or "mirror", which is no confinement.
CONFINED = "LAMMPS_EXT_CONFINED"

_CLONE_NEWNS, _CLONE_NEWUSER = 0x20000, 0x10000000
_MS_BIND, _MS_REC, _MS_PRIVATE, _MNT_DETACH = 0x1000, 0x4000, 0x40000, 2
_AT_FDCWD, _AT_RECURSIVE, _MOUNT_ATTR_RDONLY = -100, 0x8000, 1
_PR_SET_NO_NEW_PRIVS, _PR_CAP_AMBIENT, _AMBIENT_RAISE, _AMBIENT_CLEAR_ALL = 38, 47, 2, 4
#: CAP_CHOWN, CAP_DAC_OVERRIDE, CAP_FOWNER and CAP_SYS_ADMIN: what an overlay needs of the process that mounts it.
_CAPABILITIES = (0, 1, 3, 21)
#: These system calls have the same number on every architecture that LAMMPS runs on.
_MOUNT_SETATTR, _LANDLOCK_CREATE, _LANDLOCK_ADD_RULE, _LANDLOCK_RESTRICT = 442, 444, 445, 446
#: Landlock's rights to write, remove and make files, and those that its versions 2 and 3 added.
_WRITE_FILE, _CHANGE_FOLDER, _REFER, _TRUNCATE = 0x2, 0x1FF0, 0x2000, 0x4000
#: MPI's shared memory. Devices and /proc/self/fd must stay writable too.
_SHARED_MEMORY = "/dev/shm"

_libc = ctypes.CDLL(None, use_errno=True)


def _call(name: str, *arguments: int | bytes | None) -> int:
    result: int = getattr(_libc, name)(*(ctypes.c_long(one) if isinstance(one, int) else one for one in arguments))
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result


def bind(source: str, target: str) -> None:
    """Show one folder at the place of another."""
    _call("mount", os.fsencode(source), os.fsencode(target), None, _MS_BIND, None)


def mount_overlay(folder: str, upper: str, work: str) -> None:
    """Cover `folder` with a view of itself, whose changes go to `upper`. `work` is an empty folder beside that."""
    # Descriptors spare the options any quoting. Without `volatile`, unmounting would flush the whole disk.
    descriptors = [os.open(path, os.O_PATH) for path in (folder, upper, work)]
    try:
        lower, upper, work = (f"/proc/self/fd/{descriptor}" for descriptor in descriptors)
        options = f"lowerdir={lower},upperdir={upper},workdir={work},userxattr,volatile"
        _call("mount", b"overlay", os.fsencode(folder), b"overlay", 0, options.encode())
    finally:
        for descriptor in descriptors:
            os.close(descriptor)


def unmount(folder: str) -> None:
    _call("umount2", os.fsencode(folder), _MNT_DETACH)


def keep_capabilities_to_self() -> None:
    """The programs that this process starts shall not be able to mount."""
    _call("prctl", _PR_CAP_AMBIENT, _AMBIENT_CLEAR_ALL, 0, 0, 0)


def _set_read_only(path: str, read_only: bool, flags: int = 0) -> None:
    change = (_MOUNT_ATTR_RDONLY, 0) if read_only else (0, _MOUNT_ATTR_RDONLY)
    _call("syscall", _MOUNT_SETATTR, _AT_FDCWD, os.fsencode(path), flags, struct.pack("4Q", *change, 0, 0), 32)


def _enter_namespace(writable: list[str]) -> None:
    """Make every mount read-only but for these folders, and keep the right to mount across `exec`."""
    user, group = os.geteuid(), os.getegid()
    _call("unshare", _CLONE_NEWUSER | _CLONE_NEWNS)
    for name, text in [("setgroups", "deny"), ("uid_map", f"{user} {user} 1"), ("gid_map", f"{group} {group} 1")]:
        with open(f"/proc/self/{name}", "w") as stream:
            stream.write(text)
    _call("mount", None, b"/", None, _MS_REC | _MS_PRIVATE, None)
    for folder in writable:
        bind(folder, folder)
    _set_read_only("/", True, _AT_RECURSIVE)
    for folder in [*writable, *filter(os.path.ismount, [_SHARED_MEMORY, "/proc"])]:
        _set_read_only(folder, False)
    mask = sum(1 << capability for capability in _CAPABILITIES)
    _call("capset", struct.pack("Ii", 0x20080522, 0), struct.pack("6I", mask, mask, mask, 0, 0, 0))
    for capability in _CAPABILITIES:
        _call("prctl", _PR_CAP_AMBIENT, _AMBIENT_RAISE, capability, 0, 0)


def _overlays_work(writable: list[str]) -> bool:
    """Try it in a child, in the first folder, since there is no way back out of a namespace."""
    trial = [os.path.join(writable[0], "trial", name) for name in ("lower", "upper", "work")]
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    status = 1
    try:
        _enter_namespace(writable)
        for folder in trial:
            os.makedirs(folder)
        mount_overlay(*trial)
        os.mkdir(os.path.join(trial[0], "written"))
        os.chmod(os.path.join(trial[2], "work"), 0o700)
        status = 0
    finally:
        os._exit(status)


def landlock_version() -> int:
    """0 where there is no Landlock."""
    try:
        return _call("syscall", _LANDLOCK_CREATE, None, 0, 1)
    except OSError:
        return 0


def _enter_landlock(writable: list[str]) -> None:
    version = landlock_version()
    to_files = _WRITE_FILE | (_TRUNCATE if version >= 3 else 0)
    everything = to_files | _CHANGE_FOLDER | (_REFER if version >= 2 else 0)
    rules = _call("syscall", _LANDLOCK_CREATE, struct.pack("Q", everything), 8, 0)
    allowed = dict.fromkeys([*writable, _SHARED_MEMORY], everything) | dict.fromkeys(["/dev", "/proc"], to_files)
    for folder, rights in allowed.items():
        if os.path.isdir(folder):
            descriptor = os.open(folder, os.O_PATH)
            _call("syscall", _LANDLOCK_ADD_RULE, rules, 1, struct.pack("=Qi", rights, descriptor), 0)
            os.close(descriptor)
    _call("prctl", _PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)
    _call("syscall", _LANDLOCK_RESTRICT, rules, 0)
    os.close(rules)


def confine(wanted: str, writable: list[str]) -> str:
    """Confine this process in the `wanted` way, or for "best" in the best one that works. Returns which it was."""
    if wanted in ("best", "overlay") and _overlays_work(writable):
        _enter_namespace(writable)
        return "overlay"
    if wanted in ("best", "landlock") and landlock_version():
        _enter_landlock(writable)
        return "landlock"
    if wanted not in ("best", "mirror"):
        sys.exit(f"this machine does not offer the protection '{wanted}'")
    return "mirror"


if __name__ == "__main__":
    import signal

    split = sys.argv.index("--")
    os.environ[CONFINED] = confine(sys.argv[1], sys.argv[2:split])
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execvp(sys.argv[split + 1], sys.argv[split + 1 :])
