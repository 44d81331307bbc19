"""Submits a study through Ray's Jobs API, follows its log, and stops it."""

import asyncio
import logging
import os
import re
import secrets
import shlex
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from moealab.core.errors import BadInput
from .bundle import START, Bundle
from .joining import TOKEN_ADVICE
from .local import environment

USUAL_ADDRESS = "http://127.0.0.1:8265"
#: Ray's client lets these overrule the address that it is given.
ADDRESS_VARIABLES = ("RAY_API_SERVER_ADDRESS", "RAY_ADDRESS")
#: Where a relative `output` starts on the head. The folder in which a job runs does not outlast it.
RESULTS_ROOT = "~/moealab"
#: The time that a stopped driver gets to store its finished runs. Ray's default is 3 s.
SECONDS_TO_STOP = 60
RESULTS = "moealab.results"


class Outcome(NamedTuple):
    state: str  # succeeded, failed or stopped
    status: int | None  # the driver's exit status, if it ended by itself
    reason: str  # why it failed, if the driver did not say
    results: str  # the folder on the head


def server_address(given: str | None) -> str:
    """The address that was given, or else the one in Ray's variables, or else the usual one."""
    known = (address for name in ADDRESS_VARIABLES if (address := os.environ.get(name, "")).startswith("http"))
    address = given or next(known, USUAL_ADDRESS)
    if "@" in address or "?" in address:
        raise BadInput(f"--address: an address is printed and logged, so it must hold no secret. {TOKEN_ADVICE}")
    if not re.fullmatch(r"https?://(\[[\da-fA-F:.]+\]|[\w.-]+)(:\d{1,5})?(/\S*)?", address):
        raise BadInput(f"--address {address}: must be that of the head's dashboard, as in {USUAL_ADDRESS}.")
    return address


def copy_command(address: str, job: str, results: str) -> str:
    """A command that brings a job's results here, into a folder of their own."""
    host = urlsplit(address).hostname or ""
    host = "HEAD" if host in ("127.0.0.1", "localhost", "::1") else f"[{host}]" if ":" in host else host
    return shlex.join(["rsync", "-as", f"{host}:{results.removeprefix('~/')}/", job])


def submit(address: str, bundle: Bundle, python: str) -> str:
    """Upload the bundle, start it with the head's `python`, and return the job's id."""
    name = re.sub(r"[^\w-]+", "_", bundle.name, flags=re.ASCII)[:40]
    with _client(address) as client, tempfile.TemporaryDirectory() as scratch:
        bundle.write(Path(scratch, "job"))
        return client.submit_job(
            entrypoint=shlex.join(["exec", python, START]),
            submission_id=f"moealab-{name}-{secrets.token_hex(4)}",
            runtime_env={
                "working_dir": shutil.make_archive(f"{scratch}/job", "zip", f"{scratch}/job"),
                "env_vars": {"RAY_JOB_STOP_WAIT_TIME_S": str(SECONDS_TO_STOP)},
            },
            metadata={RESULTS: bundle.output},
        )


def follow(address: str, job: str) -> Outcome:
    """Print a job's log from its beginning until the job ends."""

    async def echo(client: Any) -> None:
        async for text in client.tail_job_logs(job):
            print(text, end="", flush=True)

    with _client(address) as client:
        _require(client, job)
        asyncio.run(echo(client))
        return _outcome(client, job)


def stop(address: str, job: str) -> Outcome:
    """Tell a job to stop, and wait until it has."""
    with _client(address) as client:
        _require(client, job)
        client.stop_job(job)
        return _outcome(client, job)


def _require(client: Any, job: str) -> None:
    """Refuse a job that is not a moealab study, so that a mistyped id cannot stop somebody's other job."""
    studies = [found for found in client.list_jobs() if found.submission_id and RESULTS in (found.metadata or {})]
    if job not in (study.submission_id for study in studies):
        latest = sorted(studies, key=lambda study: -study.start_time)[:10]
        listed = ", ".join(f"{study.submission_id} ({study.status.value.lower()})" for study in latest)
        raise BadInput(f"the cluster has no study '{job}'. Its latest are: {listed or 'none'}.")


def _outcome(client: Any, job: str) -> Outcome:
    while not (found := client.get_job_info(job)).status.is_terminal():
        time.sleep(0.5)
    state, status = found.status.value.lower(), found.driver_exit_code
    reason = found.message if state == "failed" and status is None else ""
    return Outcome(state, status, reason, found.metadata[RESULTS])


@contextmanager
def _client(address: str) -> Iterator[Any]:
    if not all(map(find_spec, ("aiohttp", "pydantic", "requests"))):
        raise BadInput("the Jobs API needs more of Ray. Install it with `pip install 'ray[default]'`.")
    from aiohttp import ClientError
    from ray.exceptions import AuthenticationError
    from ray.job_submission import JobSubmissionClient

    logging.getLogger("ray.dashboard.modules.dashboard_sdk").setLevel(logging.WARNING)
    try:
        with environment(dict.fromkeys(ADDRESS_VARIABLES)):
            client = JobSubmissionClient(address)
        yield client
    except AuthenticationError:
        raise BadInput(f"no valid token for the Jobs server at {address}. {TOKEN_ADVICE}") from None
    except BrokenPipeError:
        raise
    except (OSError, RuntimeError, ClientError) as error:
        raise BadInput(f"cannot use the Jobs server at {address}: {' '.join(str(error).split())[:400]}") from None
