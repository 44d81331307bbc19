"""Keeps the process in which runs are worked, so that one which hangs or crashes takes nothing else with it.

The driver has one such process and so has each Ray worker. This file imports nothing heavy: a Ray worker needs no more.
"""

import json
import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, NamedTuple, Self

#: Starts a message, before its length. Anything else on the pipe is a dying process's stack.
MESSAGE = b"\0"
#: The process asks for a problem, which may be large, only if it is not the last one's.
WANTS_SOURCE = b"?"
START = (
    "import json, sys; first, last = json.loads(sys.argv[1]); sys.path[:] = first + sys.path + last; "
    "from {}.worker_process import serve; serve()"
)
#: The signals that come from outside: from a person, a scheduler, or the kernel when memory runs out.
FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGHUP", "SIGINT", "SIGUSR1")


class BatchError(NamedTuple):
    """Why a job gave nothing."""

    error: str  # in one line
    traceback: str
    lost: bool = False  # whether the cause may lie outside the runs, so that trying again could help

    @classmethod
    def by(cls, error: BaseException, lost: bool = False) -> Self:
        lines = [f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())]
        summary = "; ".join(line.strip().partition("\n")[0] for line in lines)
        return cls(summary, "".join(traceback.format_exception(error)), lost)


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(MESSAGE + len(message).to_bytes(8))
    pipe.write(message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    """The next message. `EOFError` holds whatever came in its place."""
    if (start := pipe.read(1)) != MESSAGE:
        raise EOFError((start + pipe.read()).decode(errors="replace"))
    size = int.from_bytes(pipe.read(8))
    if not size or len(message := pipe.read(size)) < size:
        raise EOFError("")
    return message


class Supervisor:
    """Starts the process when there is a job, and again after it has ended. None among `variables` unsets one."""

    def __init__(self, variables: Mapping[str, str | None], on_ray: bool = False) -> None:
        path = [str(entry) for entry in sys.path]
        # Ray puts the driver's working directory first, where a user's random.py would be taken for Python's.
        self.variables, self._path = variables, json.dumps([[], path] if on_ray else [path, []])
        self._environment = {name: value for name, value in {**os.environ, **variables}.items() if value is not None}
        self._process: subprocess.Popen[bytes] | None = None
        self._lifeline: IO[bytes] | None = None

    def start(self) -> subprocess.Popen[bytes]:
        """The process, alive."""
        if self._process is None or self._process.poll() is not None:
            self.close()
            far, near = os.pipe()
            self._lifeline, linux = os.fdopen(near, "wb"), sys.platform == "linux"
            try:
                self._process = subprocess.Popen(
                    [sys.executable, "-uP", "-c", START.format(__package__), self._path],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=self._environment,
                    start_new_session=True,
                    pass_fds=[far] if linux else [],
                )
                if linux:
                    _tie(far, self._process.pid)
            finally:
                os.close(far)
        return self._process

    def kill(self) -> None:
        """End the process, and all that the user's code has started from it."""
        if self._process and self._process.returncode is None:
            _kill_group(self._process)

    def close(self) -> None:
        self.kill()
        if self._process:
            with suppress(OSError), self._process:
                self._process = None
        if self._lifeline:
            self._lifeline.close()


def exchange(process: subprocess.Popen[bytes], order: bytes, source: bytes) -> bytes:
    """Send the process a packed job, and wait for its pickled reply or its end."""

    def answer_to(message: bytes) -> bytes:
        assert process.stdin
        assert process.stdout
        with suppress(OSError):  # it has ended, as reading will show
            send(process.stdin, message)
        return receive(process.stdout)

    try:
        reply = answer_to(order)
        return answer_to(source) if reply == WANTS_SOURCE else reply
    except EOFError as last_words:
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)
        _kill_group(process)
        return pickle.dumps(_cause(process.wait(), str(last_words)))


def _cause(status: int, stack: str) -> BatchError:
    if stack.startswith("Timeout"):
        return BatchError("TimeLimit: the run was still at work when its time_limit was up", stack.partition("\n")[2])
    name = next((known.name for known in signal.Signals if known == -status), f"signal {-status}")
    error = f"WorkerCrashed: the process {f'was ended by {name}' if status < 0 else f'exited with status {status}'}"
    error += ", perhaps for lack of memory" * (name == "SIGKILL")
    return BatchError(error, stack or error, name in FROM_OUTSIDE)


def _kill_group(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError):
        if os.name == "posix":
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()


def _tie(lifeline: int, group: int) -> None:
    """Have the kernel kill a process group once the pipe's other end closes, as it does however its holder dies."""
    import fcntl

    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -group)
    fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


_kept: Supervisor | None = None


def attempt_here(variables: Mapping[str, str | None], order: bytes, source: bytes) -> bytes:
    """A Ray task. The worker keeps its process from one to the next, with the kernels loaded."""
    global _kept
    if _kept is None or _kept.variables != variables:
        if _kept:
            _kept.close()
        _kept = Supervisor(variables, on_ray=True)
    try:
        return exchange(_kept.start(), order, source)
    except BaseException:  # its reply would be taken for the next job's
        _kept.close()
        raise
