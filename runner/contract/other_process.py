"""Makes or resumes a run in a new process, as a worker does."""

import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from moealab.algorithms.engine.batch import begin
from moealab.algorithms.engine.recording import Outcome
from moealab.algorithms.engine.snapshots import restore
from moealab.algorithms.parts.algorithm import Algorithm
from moealab.core.kernel_cache import cache_folder
from moealab.core.pickling import dumps
from moealab.runner.execution.retries import BatchError
from moealab.runner.usercode.debugger import without_terminal
from moealab.runner.usercode.loading import running
from .problems import Bowls
from .trial import RECORDING, Broken, explained, finish

START_CODE = f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); from {__name__} import main; main(sys.argv[2])"


def run_once(algorithm: Algorithm, bowls: Bowls, seed: int, budget: int) -> Outcome:
    with running(algorithm, None):
        batch = begin(algorithm, bowls.problem(), [seed], budget, RECORDING)
    return finish(batch, 1)[0]


def resume(algorithm: Algorithm, bowls: Bowls, checkpoint: bytes) -> Outcome:
    with running(algorithm, None):
        batch = restore([checkpoint], bowls.problem())
    return finish(batch, 1)[0]


def in_another_process(function: Callable[..., Outcome], *arguments: object) -> Outcome:
    """Call one of the functions above. The new process hashes strings differently, as every worker does."""
    variables = {**os.environ, "PYTHONHASHSEED": "random", "MOEALAB_CACHE": str(cache_folder())}
    with tempfile.TemporaryDirectory(prefix="moealab-check-") as folder:
        file = Path(folder, "message")
        file.write_bytes(dumps((function, arguments)))
        command = [sys.executable, "-BP", "-c", START_CODE, json.dumps(list(map(str, sys.path))), str(file)]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, env=variables, check=False)
        reply = BatchError.from_exit(done.returncode, "").error if done.returncode else pickle.loads(file.read_bytes())
    if not isinstance(reply, Outcome):
        raise Broken(f"In another process: {reply}")
    return reply


def main(file: str) -> None:
    """The new process. It replaces the request in the file with the outcome, or with the text of an error."""
    try:
        with without_terminal():
            function, arguments = pickle.loads(Path(file).read_bytes())
            reply = function(*arguments)
    except (Exception, SystemExit) as error:
        reply = explained(error)
    Path(file).write_bytes(pickle.dumps(reply))
    os._exit(0)  # the user's code may have left threads
