"""The subcommands of `moealab submit`. Each checks a study, sends it to a cluster, and prints what to do next."""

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
from moealab.store.checkpoints import SECRET, SECRET_FILE, Signer
from .exit_status import BAD_INPUT, DONE, FAILED, INTERRUPTED

#: How many of a bundle's files the message names.
NAMED_FILES = 10


def to_jobs(args: argparse.Namespace) -> int:
    address, study = jobs.server_address(args.address), compose_study(_overrides(args))
    bundle = _checked_bundle(study, remote_output(study, jobs.RESULTS_ROOT))
    if args.dry_run:
        print(bundle.study, end="")
        return DONE
    # The head's home folder may not outlast the job, so the job gets a secret for signing checkpoints. That secret is
    # valid for this results folder alone, and does not reveal the user's own.
    bundle = replace(bundle, variables={SECRET: Signer(_log).sign(f"job {bundle.output}")})
    args.job = job = jobs.submit(address, bundle, args.python)
    print(f"Submitted {job}. It runs on when this terminal is closed. Its results go to {bundle.output} on the head.")
    _print_commands(
        follow=_job_command(address, "follow", job),
        stop=_job_command(address, "stop", job),
        results=jobs.copy_command(address, job, bundle.output),
    )
    return follow(args) if args.follow else DONE


def follow(args: argparse.Namespace) -> int:
    address = jobs.server_address(args.address)
    try:
        outcome = jobs.follow(address, args.job)
    except KeyboardInterrupt:
        print(f"\nThe job runs on. To stop it: {_job_command(address, 'stop', args.job)}", file=sys.stderr)
        return INTERRUPTED
    _print_outcome(address, args.job, outcome)
    return outcome.status if outcome.status in (DONE, BAD_INPUT) else FAILED


def stop(args: argparse.Namespace) -> int:
    address = jobs.server_address(args.address)
    _print_outcome(address, args.job, jobs.stop(address, args.job))
    return DONE


def to_slurm(args: argparse.Namespace) -> int:
    plan = plan_study(_overrides(args), args.command_line)
    study = plan.study
    _check_node_size(study, args)
    allocation = slurm.Allocation(args.nodes, args.node_cpus, args.node_memory, args.time, args.sbatch)
    batch = slurm.BatchScript(study.name, args.overrides, allocation, study.output / "slurm")
    batch.check_folder()
    script = batch.script()
    _log(*plan.notices, f"{study.name}: {counted(plan.runs, 'run')}; {plan.to_run:,} to run, into {study.output}.")
    if args.dry_run:
        print(script, end="")
    elif not plan.to_run:
        _log("Nothing is submitted.")
        _print_commands(report=shlex.join(["moealab", "report", str(study.output)]))
    else:
        Signer(_log).secret()  # created here, since the nodes may be unable to write in the home folder
        job = batch.submit()
        nodes = counted(args.nodes, "node" if args.node_cpus else "whole node")
        each = f" of {counted(args.node_cpus, 'CPU')}" if args.node_cpus else ""
        print(f"Submitted the Slurm job {job}, for {nodes}{each}. Its script and log are in {batch.folder}.")
        _print_commands(
            queue=f"squeue --job {job}",
            follow=shlex.join(["moealab", "status", str(study.output)]),
            stop=f"scancel --batch --signal=USR1 {job}",
            resume=shlex.join(["sbatch", str(batch.path)]),
        )
    return DONE


def to_kuberay(args: argparse.Namespace) -> int:
    study = compose_study(_overrides(args))
    _check_node_size(study, args)
    output = PurePosixPath(remote_output(study, kuberay.RESULTS_ROOT))
    if PurePosixPath(kuberay.RESULTS_ROOT) not in output.parents or ".." in output.parts:
        raise BadInput(f"output={study.options.output}: must be a relative path, which then starts at the volume.")
    pods = kuberay.Pods(args.nodes, args.node_cpus, args.node_memory, args.image, args.storage, args.package)
    # Only the volume outlasts a pod. The secret is kept there, outside the results, so no image or copy contains it.
    secret = {SECRET_FILE: f"{kuberay.RESULTS_ROOT}/.moealab-secret"}
    bundle = replace(_checked_bundle(study, str(output)), variables=secret)
    files = kuberay.write(bundle, pods, None if args.dry_run else Path(args.into).expanduser())
    if args.dry_run:
        print(files.manifest, end="")
        return DONE

    def kubectl(verb: str, *names: str) -> str:
        return shlex.join(["kubectl", verb, *(word for name in names for word in ("-f", str(files.folder / name)))])

    print(f"Wrote {files.folder}. Nothing is submitted until you run:")
    _print_commands(
        build=shlex.join(["docker", "build", "-t", files.image, str(files.folder)])
        + (f" && docker push {files.image}" if args.image else ""),
        submit=kubectl("apply", "volume.yaml", "rayjob.yaml"),
        follow=f"kubectl logs -f job/{files.job}",
        stop=kubectl("delete", "rayjob.yaml"),
        results=f"{kubectl('apply', 'reader.yaml')} && kubectl wait --for=condition=Ready pod/{files.reader} && "
        f"{shlex.join(['kubectl', 'cp', f'{files.reader}:{output}', files.job])} && {kubectl('delete', 'reader.yaml')}",
    )
    return DONE


def _overrides(args: argparse.Namespace) -> dict[str, list[Any]]:
    overrides = parse(args.overrides)
    for key, values in overrides.items():
        if key.partition(".")[0] == "executor" and (key, values) != ("executor", ["cluster"]):
            raise BadInput(f"{key}: a submitted study runs on the cluster that it is sent to. Leave this key out.")
    return overrides | {"executor": ["cluster"]}


def _checked_bundle(study: Study, output: str) -> Bundle:
    runs = len(check_study(study)) * len(study.seeds)
    bundle = bundle_of(study, output)
    names = [path.name for path in bundle.files[:NAMED_FILES]] + ["..."] * (len(bundle.files) > NAMED_FILES)
    files = f", with {counted(len(bundle.files), 'file')} of {bundle.size:,} bytes: {', '.join(names)}" if names else ""
    _log(f"{study.name}: {counted(runs, 'run')}{files}.")
    return bundle


def _check_node_size(study: Study, args: argparse.Namespace) -> None:
    """Refuse a task that is larger than a node. It would wait until the job's time is up."""
    for key, available in (("cpus", args.node_cpus), ("memory", args.node_memory)):
        needed = getattr(study.options, key)
        if needed and available and needed > available:
            raise BadInput(f"{key}={needed:g}: a task would not fit on a node, with --node-{key} {available:g}.")


def _print_outcome(address: str, job: str, outcome: jobs.Outcome) -> None:
    print(f"{job} has {outcome.state}.", *outcome.reason.splitlines()[-1:])
    if outcome.status != BAD_INPUT and not outcome.reason:
        again = "" if outcome.status == DONE else " Submitting the study again carries on."
        print(f"What is done is in {outcome.results} on the head.{again}")
        _print_commands(results=jobs.copy_command(address, job, outcome.results))


def _job_command(address: str, verb: str, job: str) -> str:
    return shlex.join(["moealab", "submit", verb, job, "--address", address])


def _print_commands(**commands: str) -> None:
    for purpose, command in commands.items():
        print(f"  {purpose + ':':9}{command}", flush=True)


def _log(*lines: str) -> None:
    """Print to standard error, so that the standard output of a dry run can be saved as a file."""
    print(*map(printable, lines), sep="\n", file=sys.stderr)
