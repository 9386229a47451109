"""A batch across two hosts, which are network namespaces that only reach each other."""

import os
import shutil
import subprocess
import sys
import time

import pytest
from support import BIN, MELT, write

from lammps_ext import Batch, Results

ADDRESSES = ["10.77.0.1", "10.77.0.2"]


@pytest.fixture
def hosts():
    names = [f"lammps-ext-{os.getpid()}-{side}" for side in "ab"]
    if not shutil.which("ip") or subprocess.run(["ip", "netns", "add", names[0]], capture_output=True).returncode:
        pytest.skip("network namespaces need root and iproute2")
    try:
        lines = [f"netns add {names[1]}", f"link add wire netns {names[0]} type veth peer name wire netns {names[1]}"]
        for name, address in zip(names, ADDRESSES, strict=True):
            lines += [
                f"-n {name} {line}"
                for line in (f"addr add {address}/24 dev wire", "link set wire up", "link set lo up")
            ]
        for line in lines:
            subprocess.run(["ip", *line.split()], check=True)
        for name in names:  # a link takes a moment to come up
            while "state UP" not in subprocess.check_output(["ip", "-n", name, "link", "show", "wire"], text=True):
                time.sleep(0.05)
        yield names
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name])


@pytest.mark.parametrize("ranks", [pytest.param(1, marks=pytest.mark.sweep), 2])
def test_a_batch_across_two_hosts(hosts, ranks):
    # The launcher takes this for ssh. Each host gets a name of its own too, so that MPI does not share memory.
    cases = "".join(f"{address}) name={name};; " for address, name in zip(ADDRESSES, hosts, strict=True))
    remote = f"#!/bin/sh\nshift\ncase $1 in {cases}esac\nshift\n"
    remote += 'exec ip netns exec $name unshare -u sh -c "hostname $name; $*"\n'
    write("remote", remote).chmod(0o755)
    script = write("in", MELT + 'velocity all scale $T\nrun 20\nshell "hostname > host"\nshell sleep 0.2')
    launcher = [
        BIN / "mpiexec.hydra",
        "-launcher",
        "ssh",
        "-launcher-exec",
        os.path.abspath("remote"),
        "-iface",
        "wire",
    ]
    program = [
        sys.executable,
        "-m",
        "lammps_ext",
        "batch",
        "in",
        "--sweep",
        "T",
        *"123456",
        "-n",
        str(ranks),
        "-o",
        "far",
    ]
    done = subprocess.run(
        ["ip", "netns", "exec", hosts[0], *launcher, "-hosts", ",".join(ADDRESSES), "-n", "2", *program],
        env=os.environ | {"UCX_TLS": "tcp,self", "UCX_NET_DEVICES": "wire"},
        capture_output=True,
        text=True,
        timeout=100,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert len({(result.folder / "host").read_text() for result in Results("far")}) == 3 - ranks
    assert list(Batch(script, {"T": list("123456")}, ranks=ranks).run("near").rows()) == list(Results("far").rows())
