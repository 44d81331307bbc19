"""Machines made of namespaces, on a network of their own that has no way out.

Each has its own name, address, processes and disk (/run), and sees the rest of this machine's files, Python included.
A machine's processes all end with its first, which in turn ends with the tests.
"""

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from moealab.core.kernel_cache import cache_folder
from support import clean_environment, finish

HOME = "/run/home"


def wait_until(condition, *processes, seconds=400):
    """The condition's first true value. The processes must live until then."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        for process in processes:
            assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.3)
    return value


class Host:
    def __init__(self, name, address, names):
        self.name, self.address = name, address
        setup = f'mount -t tmpfs disk /run && mkdir {HOME} /run/tmp && mount --bind "$0" /etc/hosts && hostname {name}'
        spaces = ["--net", "--uts", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
        self._holder = subprocess.Popen(
            ["unshare", *spaces, "bash", "-c", f"{setup} && ip link set lo up && echo && cat; exit", names],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        assert self._holder.stdout.readline()
        self.pid = psutil.Process(self._holder.pid).children()[0].pid
        self._started = []
        self.path("/run/cache").mkdir()
        self.path("/run/cache/kernels").symlink_to(cache_folder() / "kernels")  # to save compiling on each

    def path(self, inside):
        """One of its files, as seen from the tests. A relative path starts at its home."""
        return Path(f"/proc/{self.pid}/root{Path(HOME, inside)}")

    def _inside(self, command, folder, variables):
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}:/usr/sbin"
        own = {"HOME": HOME, "TMPDIR": "/run/tmp", "PATH": path, "MOEALAB_CACHE": "/run/cache"}
        enter = [
            "nsenter",
            "-t",
            str(self.pid),
            "-n",
            "-u",
            "-m",
            "-p",
            "env",
            "--default-signal=INT",
            "-C",
            str(Path(HOME, folder)),
        ]
        return [*enter, *map(str, command)], clean_environment(**own | variables)

    def run(self, *command, folder=HOME, **variables):
        arguments, env = self._inside(command, folder, variables)
        return finish(arguments, env=env)

    def must(self, *command, **options):
        done = self.run(*command, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def start(self, *command, folder=HOME, **variables):
        arguments, env = self._inside(command, folder, variables)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self._started.append(subprocess.Popen(arguments, env=env, text=True, **pipes))
        return self._started[-1]

    def processes(self):
        space, found = Path(f"/proc/{self.pid}/ns/pid").readlink(), []
        for process in psutil.process_iter():
            with suppress(OSError, psutil.Error):
                if Path(f"/proc/{process.pid}/ns/pid").readlink() == space and process.status() != "zombie":
                    found.append(process)
        return found

    def switch_off(self):
        """Every process is killed at once."""
        self._holder.kill()
        for process in (self._holder, *self._started):
            with process:
                pass


class Network:
    def __init__(self, folder):
        if not all(map(shutil.which, ("unshare", "nsenter", "ip"))) or finish(["unshare", "-nmp", "true"]).returncode:
            pytest.skip("needs root on Linux, with unshare, nsenter and ip")
        self._names = folder / "hosts"
        self._names.write_text("127.0.0.1 localhost\n")
        self._switch = Host("switch", None, self._names)
        self._switch.must("sh", "-c", "ip link add name switch type bridge && ip link set switch up")
        self._hosts = []

    def add(self, name):
        host = Host(name, f"10.77.0.{len(self._hosts) + 1}", self._names)
        self._hosts.append(host)
        with self._names.open("a") as names:
            names.write(f"{host.address} {name}\n")
        self._ip(f"link add name {name} master switch up type veth peer name eth0 netns {host.pid}")
        host.must("sh", "-c", f"ip address add {host.address}/24 dev eth0 && ip link set eth0 up")
        return host

    def cut_off(self, host):
        """Its packets vanish, and neither side is told."""
        self._ip(f"link set dev {host.name} nomaster")

    def _ip(self, words):
        subprocess.run(["nsenter", "-t", str(self._switch.pid), "-n", "ip", *words.split()], check=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for host in (*self._hosts, self._switch):
            host.switch_off()
