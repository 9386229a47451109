"""Stand-ins for a disk that fills up."""

import resource
import shlex
import subprocess
from contextlib import contextmanager

import pytest


@contextmanager
def size_limit(size):
    """No file of this process, or of one that it starts, grows past so many bytes."""
    old = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, old[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, old)


def on_small_disk(*command):
    """Run a program that finds an empty file system of 256 kB in the folder `small`."""
    mount = "mkdir -p small && mount -t tmpfs -o size=256k small small"
    unshared = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if subprocess.run(shlex.join([*unshared, mount]), shell=True, capture_output=True).returncode:
        pytest.skip("this user cannot mount a private tmpfs")
    return subprocess.run([*unshared, f"{mount} && {shlex.join(command)}"], capture_output=True, text=True, timeout=120)
