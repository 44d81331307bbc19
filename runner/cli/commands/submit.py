"""Hands a study to a cluster."""

import argparse
from typing import Any

PLACE = 15
MOST_NODES = 10_000
EXAMPLES = """examples:
  moealab submit jobs study=zdt seeds=100 --address http://head.example:8265 --follow
  moealab submit slurm study=irregular --nodes 4 --node-cpus 32 --time 8:00:00 --sbatch partition=short
  moealab submit kuberay study=zdt --nodes 8 --image registry.example/ada/zdt"""


def describe(commands: Any) -> None:
    command = commands.add_parser(
        "submit",
        help="hand a study to the Ray Jobs API, Slurm or KubeRay",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    ways = command.add_subparsers(dest="way", metavar="WAY", required=True)

    jobs = _way(ways, "jobs", "run on a Ray cluster, through its Jobs API", "the study file")
    jobs.add_argument("--follow", action="store_true", help="show the log until the job ends")
    jobs.add_argument("--python", default="python", metavar="PATH", help="the head's Python, if not `python`")

    slurm = _way(ways, "slurm", "write a batch script and submit it", "the script")
    _nodes(slurm, "nodes", 1, "without it, whole nodes", "without it, the cluster's default")
    slurm.add_argument("--time", metavar="LIMIT", help="the job's time limit, as in 8:00:00")
    slurm.add_argument(
        "--sbatch",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="another option of sbatch, as in partition=short; may be repeated",
    )

    kuberay = _way(ways, "kuberay", "write a RayJob manifest and a Dockerfile", "the manifest")
    _nodes(kuberay, "worker pods", 2, "default 4", "default 8")
    kuberay.set_defaults(node_cpus=4, node_memory=8.0)
    kuberay.add_argument("--image", metavar="NAME", help="where the image is to be pushed, without a tag")
    kuberay.add_argument("--storage", type=gigabytes, default=20.0, metavar="GB", help="the volume's size; default 20")
    kuberay.add_argument(
        "--package", action="append", default=[], metavar="NAME", help="a library that your code needs; may be repeated"
    )
    kuberay.add_argument("--into", default="kuberay", metavar="DIR", help="where to write; default kuberay")

    follow = ways.add_parser("follow", help="show the log of a job of the Jobs API until it ends")
    stop = ways.add_parser("stop", help="stop a job of the Jobs API; what is done is kept")
    for way in (follow, stop):
        way.add_argument("job", metavar="JOB")
    for way in (jobs, follow, stop):
        way.add_argument(
            "--address",
            metavar="URL",
            help="the head's dashboard; default RAY_API_SERVER_ADDRESS, or else http://127.0.0.1:8265",
        )
    command.set_defaults(action=act)


def _way(ways: Any, name: str, purpose: str, written: str) -> Any:
    way = ways.add_parser(name, help=purpose)
    way.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="as for run")
    way.add_argument("--dry-run", action="store_true", help=f"check the plan and print {written}; submit nothing")
    way.add_argument("-m", "--multirun", action="store_true", help="accepted and not needed: a sweep is one study")
    return way


def _nodes(way: Any, noun: str, usual: int, cpus: str, memory: str) -> None:
    way.add_argument("--nodes", type=count, default=usual, metavar="N", help=f"how many {noun}; default {usual}")
    way.add_argument("--node-cpus", type=count, metavar="N", help=f"the CPUs of each; {cpus}")
    way.add_argument("--node-memory", type=gigabytes, metavar="GB", help=f"the memory of each; {memory}")


def count(text: str) -> int:
    if not 1 <= (number := int(text)) <= MOST_NODES:
        raise argparse.ArgumentTypeError(f"{text} must be from 1 to {MOST_NODES:,}")
    return number


def gigabytes(text: str) -> float:
    if not 0.1 <= (number := float(text)) <= 1e6:
        raise argparse.ArgumentTypeError(f"{text} must be from 0.1 to 1,000,000")
    return number


def act(given: argparse.Namespace) -> int:
    from moealab.runner.cli.submitting import follow, stop, to_jobs, to_kuberay, to_slurm

    return {"jobs": to_jobs, "slurm": to_slurm, "kuberay": to_kuberay, "follow": follow, "stop": stop}[given.way](given)
