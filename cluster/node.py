"""Runs one guarded node of a Ray cluster, on free ports: `python -m moealab.cluster.node`.

It lives until its standard input closes or it gets SIGTERM, and then ends its own processes and no others. So a
batch script needs no `ray stop`, which would end every Ray on the machine.
"""

import argparse
import os
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Mapping
from ipaddress import ip_address
from pathlib import Path

from .joining import host_and_port
from .local import OBJECT_STORE_BYTES, private_folder
from .ray_internals import ADDRESS_FILE, HOME_VARIABLES, RAY_COMMAND, START_HOOK, guard

FREE_PORTS = ("--min-worker-port=0", "--max-worker-port=0", "--dashboard-agent-listen-port=0")
#: The head's processes have the guard's home, so users' code is kept off it.
HEAD = ("--head", "--port=0", "--include-dashboard=false", "--no-monitor", "--num-cpus=0")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    role = parser.add_mutually_exclusive_group(required=True)
    role.add_argument("--head-for", metavar="HOST", help="be the head, where this host can reach it; print the address")
    role.add_argument("--join", metavar="ADDRESS", help="work for the head at this address")
    given = parser.parse_args()
    if not os.environ.get("RAY_AUTH_TOKEN"):
        parser.error("RAY_AUTH_TOKEN must hold the cluster's token")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with private_folder() as folder:
        variables = guard(folder) | START_HOOK
        for name in ("RAY_AUTH_TOKEN", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", *(HOME_VARIABLES if given.join else ())):
            del variables[name]
        own = _address_towards(host_and_port(given.join, "--join")[0] if given.join else given.head_for)
        options = [
            *([f"--address={given.join}", *allocated(os.environ)] if given.join else HEAD),
            *FREE_PORTS,
            f"--node-ip-address={own}",
            f"--temp-dir={folder}",
            f"--object-store-memory={OBJECT_STORE_BYTES}",
        ]
        try:
            return _run_ray(options, os.environ | variables, folder, announce=not given.join)
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)


def allocated(variables: Mapping[str, str]) -> list[str]:
    """Options for the share of this machine that Slurm has granted. Ray would count all of it.

    >>> allocated({"SLURM_CPUS_ON_NODE": "4", "SLURM_MEM_PER_CPU": "1024"})
    ['--num-cpus=4', '--memory=4294967296']
    """
    cpus = int(variables.get("SLURM_CPUS_ON_NODE", 0))
    mebibytes = int(variables.get("SLURM_MEM_PER_NODE", 0)) or cpus * int(variables.get("SLURM_MEM_PER_CPU", 0))
    return [f"--{name}={value}" for name, value in {"num-cpus": cpus, "memory": mebibytes * 2**20}.items() if value]


def _address_towards(host: str) -> str:
    """The address that this machine has as seen from `host`. Connecting a datagram socket sends nothing."""
    family, kind, _, _, address = socket.getaddrinfo(host, 9, type=socket.SOCK_DGRAM)[0]
    with socket.socket(family, kind) as probe:
        probe.connect(address)
        own = ip_address(probe.getsockname()[0])
    # In a cluster Ray swaps 127.0.0.1, and no other loopback address, for the one that leads to the internet.
    return "127.0.0.2" if own.is_loopback else str(own)


def _run_ray(options: list[str], variables: Mapping[str, str], folder: Path, announce: bool) -> int:
    command = [sys.executable, *RAY_COMMAND, "start", "--block", *options]
    # What Ray prints on success is advice to use `ray stop`, so it is shown only after a failure.
    log, written = folder / "start.log", folder / ADDRESS_FILE
    with log.open("wb") as out:
        ray = subprocess.Popen(command, env=variables, stdin=subprocess.DEVNULL, stdout=out, stderr=out)
    while ray.poll() is None:
        if announce and written.exists() and (address := written.read_text()):
            print(address, flush=True)
            announce = False
        if select.select([sys.stdin], [], [], 0.2)[0] and not os.read(sys.stdin.fileno(), 4096):
            return 0
    print(f"moealab: Ray ended on {socket.gethostname()}:\n{log.read_text(errors='replace')}", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main())
