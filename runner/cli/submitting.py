"""What `moealab submit` does: checks a study, hands it over, and tells the user what comes next."""

import argparse
import shlex
import sys
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from moealab.cluster import jobs_api as jobs
from moealab.cluster import kuberay, slurm
from moealab.cluster.bundle import Bundle
from moealab.core.errors import BadInput
from moealab.core.wording import counted
from moealab.runner.console.terminal import printable
from moealab.runner.driver import plan_study
from moealab.runner.exchange.bundling import bundle_of, remote_output
from moealab.runner.study.overrides import parse
from moealab.runner.study.plan import check_study
from moealab.runner.study.study import Study, compose_study
from moealab.store.signing import SECRET, SECRET_FILE, Signer
from .exit_status import BAD_INPUT, DONE, FAILED, INTERRUPTED

#: Of the files that are sent, how many are named.
NAMED_FILES = 10


def to_jobs(given: argparse.Namespace) -> int:
    address, study = jobs.server_address(given.address), compose_study(_overrides(given))
    parcel = _checked(study, remote_output(study, jobs.RESULTS_ROOT))
    if given.dry_run:
        print(parcel.study, end="")
        return DONE
    # The head's home may not outlast the job. Its secret is for this folder alone, and does not reveal the user's.
    parcel = replace(parcel, variables={SECRET: Signer(_tell).sign(f"job {parcel.output}")})
    given.job = job = jobs.submit(address, parcel, given.python)
    print(f"Submitted {job}. It runs on when this terminal is closed. Its results go to {parcel.output} on the head.")
    _advise(
        follow=_about(address, "follow", job),
        stop=_about(address, "stop", job),
        results=jobs.copy_command(address, job, parcel.output),
    )
    return follow(given) if given.follow else DONE


def follow(given: argparse.Namespace) -> int:
    address = jobs.server_address(given.address)
    try:
        outcome = jobs.follow(address, given.job)
    except KeyboardInterrupt:
        print(f"\nThe job runs on. To stop it: {_about(address, 'stop', given.job)}", file=sys.stderr)
        return INTERRUPTED
    _conclude(address, given.job, outcome)
    return outcome.status if outcome.status in (DONE, BAD_INPUT) else FAILED


def stop(given: argparse.Namespace) -> int:
    address = jobs.server_address(given.address)
    _conclude(address, given.job, jobs.stop(address, given.job))
    return DONE


def to_slurm(given: argparse.Namespace) -> int:
    plan = plan_study(_overrides(given), shlex.join(["moealab", *given.typed]))
    study = plan.study
    _check_fit(study, given)
    allocation = slurm.Allocation(given.nodes, given.node_cpus, given.node_memory, given.time, given.sbatch)
    batch = slurm.BatchScript(study.name, given.overrides, allocation, study.output / "slurm")
    batch.check_folder()
    script = batch.script()
    _tell(*plan.notices, f"{study.name}: {counted(plan.runs, 'run')}; {plan.to_run:,} to run, into {study.output}.")
    if given.dry_run:
        print(script, end="")
    elif not plan.to_run:
        _tell("Nothing is submitted.")
        _advise(report=shlex.join(["moealab", "report", str(study.output)]))
    else:
        Signer(_tell).secret()  # is made here, since the nodes may be unable to write in the home
        job = batch.submit()
        nodes = counted(given.nodes, "node" if given.node_cpus else "whole node")
        each = f" of {counted(given.node_cpus, 'CPU')}" if given.node_cpus else ""
        print(f"Submitted the Slurm job {job}, for {nodes}{each}. Its script and log are in {batch.folder}.")
        _advise(
            queue=f"squeue --job {job}",
            follow=shlex.join(["moealab", "status", str(study.output)]),
            stop=f"scancel --batch --signal=USR1 {job}",
            resume=shlex.join(["sbatch", str(batch.path)]),
        )
    return DONE


def to_kuberay(given: argparse.Namespace) -> int:
    study = compose_study(_overrides(given))
    _check_fit(study, given)
    output = PurePosixPath(remote_output(study, kuberay.RESULTS_ROOT))
    if PurePosixPath(kuberay.RESULTS_ROOT) not in output.parents or ".." in output.parts:
        raise BadInput(f"output={study.options.output}: must be a relative path, which then starts at the volume.")
    pods = kuberay.Pods(given.nodes, given.node_cpus, given.node_memory, given.image, given.storage, given.package)
    # Only the volume outlasts a pod. The secret lies there outside the results, so it is in no image and in no copy.
    parcel = replace(_checked(study, str(output)), variables={SECRET_FILE: f"{kuberay.RESULTS_ROOT}/.moealab-secret"})
    made = kuberay.write(parcel, pods, None if given.dry_run else Path(given.into).expanduser())
    if given.dry_run:
        print(made.manifest, end="")
        return DONE

    def kubectl(verb: str, *files: str) -> str:
        return shlex.join(["kubectl", verb, *(word for file in files for word in ("-f", str(made.folder / file)))])

    print(f"Wrote {made.folder}. Nothing is submitted until you run:")
    _advise(
        build=shlex.join(["docker", "build", "-t", made.image, str(made.folder)])
        + (f" && docker push {made.image}" if given.image else ""),
        submit=kubectl("apply", "volume.yaml", "rayjob.yaml"),
        follow=f"kubectl logs -f job/{made.job}",
        stop=kubectl("delete", "rayjob.yaml"),
        results=f"{kubectl('apply', 'reader.yaml')} && kubectl wait --for=condition=Ready pod/{made.reader} && "
        f"{shlex.join(['kubectl', 'cp', f'{made.reader}:{output}', made.job])} && {kubectl('delete', 'reader.yaml')}",
    )
    return DONE


def _overrides(given: argparse.Namespace) -> dict[str, list[Any]]:
    overrides = parse(given.overrides)
    for key, values in overrides.items():
        if key.partition(".")[0] == "executor" and (key, values) != ("executor", ["cluster"]):
            raise BadInput(f"{key}: a submitted study runs on the cluster that it is sent to. Leave this key out.")
    return overrides | {"executor": ["cluster"]}


def _checked(study: Study, output: str) -> Bundle:
    runs = len(check_study(study)) * len(study.seeds)
    parcel = bundle_of(study, output)
    names = [path.name for path in parcel.files[:NAMED_FILES]] + ["..."] * (len(parcel.files) > NAMED_FILES)
    files = f", with {counted(len(parcel.files), 'file')} of {parcel.size:,} bytes: {', '.join(names)}" if names else ""
    _tell(f"{study.name}: {counted(runs, 'run')}{files}.")
    return parcel


def _check_fit(study: Study, given: argparse.Namespace) -> None:
    """A task that no node can hold would wait until the job's time is up."""
    for key, needed, held in (
        ("cpus", study.options.cpus, given.node_cpus),
        ("memory", study.options.memory, given.node_memory),
    ):
        if needed and held and needed > held:
            raise BadInput(f"{key}={needed:g}: a task would not fit on a node, with --node-{key} {held:g}.")


def _conclude(address: str, job: str, outcome: jobs.Outcome) -> None:
    print(f"{job} has {outcome.state}.", *outcome.reason.splitlines()[-1:])
    if outcome.status != BAD_INPUT and not outcome.reason:
        again = "" if outcome.status == DONE else " Submitting the study again carries on."
        print(f"What is done is in {outcome.results} on the head.{again}")
        _advise(results=jobs.copy_command(address, job, outcome.results))


def _about(address: str, verb: str, job: str) -> str:
    return shlex.join(["moealab", "submit", verb, job, "--address", address])


def _advise(**commands: str) -> None:
    for purpose, command in commands.items():
        print(f"  {purpose + ':':9}{command}", flush=True)


def _tell(*lines: str) -> None:
    """On standard error, so that what a dry run prints can be saved as a file."""
    print(*map(printable, lines), sep="\n", file=sys.stderr)
