"""`moealab submit`: the arguments for sending a study to a cluster. The work is done in `cli/submitting.py`."""

import argparse
from typing import Any

HELP = "send a study to the Ray Jobs API, Slurm or KubeRay"
MOST_NODES = 10_000
EXAMPLES = """examples:
  moealab submit jobs study=zdt seeds=100 --address http://head.example:8265 --follow
  moealab submit slurm study=irregular --nodes 4 --node-cpus 32 --time 8:00:00 --sbatch partition=short
  moealab submit kuberay study=zdt --nodes 8 --image registry.example/ada/zdt"""


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.epilog = EXAMPLES
    subcommands = command.add_subparsers(dest="subcommand", metavar="SUBCOMMAND", required=True)

    jobs = _add_backend(subcommands, "jobs", "run on a Ray cluster, through its Jobs API", "the study file")
    jobs.add_argument("--follow", action="store_true", help="show the log until the job ends")
    jobs.add_argument("--python", default="python", metavar="PATH", help="the head node's Python; default python")

    slurm = _add_backend(subcommands, "slurm", "write a Slurm batch script and submit it", "the script")
    _add_node_options(slurm, "nodes", 1, "by default whole nodes are requested", "by default Slurm decides")
    slurm.add_argument("--time", metavar="LIMIT", help="the job's time limit, as in 8:00:00")
    slurm.add_argument(
        "--sbatch",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="another option of sbatch, as in partition=short; may be repeated",
    )

    kuberay = _add_backend(subcommands, "kuberay", "write a RayJob manifest and a Dockerfile", "the manifest")
    _add_node_options(kuberay, "worker pods", 2, "default 4", "default 8")
    kuberay.set_defaults(node_cpus=4, node_memory=8.0)
    kuberay.add_argument("--image", metavar="NAME", help="the name to push the image to, without a tag")
    kuberay.add_argument("--storage", type=gigabytes, default=20.0, metavar="GB", help="the volume's size; default 20")
    kuberay.add_argument(
        "--package", action="append", default=[], metavar="NAME", help="a library that your code needs; may be repeated"
    )
    kuberay.add_argument("--into", default="kuberay", metavar="DIR", help="the folder to write; default kuberay")

    follow = subcommands.add_parser("follow", help="show the log of a job of the Jobs API until it ends")
    stop = subcommands.add_parser("stop", help="stop a job of the Jobs API; its finished runs are kept")
    for subcommand in (follow, stop):
        subcommand.add_argument("job", metavar="JOB", help="the id that `submit jobs` printed")
    for subcommand in (jobs, follow, stop):
        subcommand.add_argument(
            "--address",
            metavar="URL",
            help="the head node's dashboard; default RAY_API_SERVER_ADDRESS, or else http://127.0.0.1:8265",
        )


def _add_backend(subcommands: Any, name: str, purpose: str, written: str) -> Any:
    backend = subcommands.add_parser(name, help=purpose)
    backend.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="Hydra overrides, as for run")
    backend.add_argument("--dry-run", action="store_true", help=f"check the plan, print {written}, and submit nothing")
    backend.add_argument("-m", "--multirun", action="store_true", help="has no effect: sweeps work without it")
    return backend


def _add_node_options(backend: Any, noun: str, nodes: int, cpus: str, memory: str) -> None:
    backend.add_argument("--nodes", type=count, default=nodes, metavar="N", help=f"how many {noun}; default {nodes}")
    backend.add_argument("--node-cpus", type=count, metavar="N", help=f"the CPUs of each node; {cpus}")
    backend.add_argument("--node-memory", type=gigabytes, metavar="GB", help=f"the memory of each node; {memory}")


def count(text: str) -> int:
    if not 1 <= (number := int(text)) <= MOST_NODES:
        raise argparse.ArgumentTypeError(f"{text} must be from 1 to {MOST_NODES:,}")
    return number


def gigabytes(text: str) -> float:
    if not 0.1 <= (number := float(text)) <= 1e6:
        raise argparse.ArgumentTypeError(f"{text} must be from 0.1 to 1,000,000")
    return number


def act(args: argparse.Namespace) -> int:
    from moealab.runner.cli.submitting import follow, stop, to_jobs, to_kuberay, to_slurm

    actions = {"jobs": to_jobs, "slurm": to_slurm, "kuberay": to_kuberay, "follow": follow, "stop": stop}
    return actions[args.subcommand](args)
