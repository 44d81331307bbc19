"""`moealab new`: writes a working algorithm, problem or study for the user to change."""

import argparse

from moealab.runner.console.terminal import console

HELP = "write a working algorithm, problem or study for you to change"
EXAMPLES = """examples:
  moealab new algorithm mine
  moealab new algorithm my_idea --from moead_de
  moealab new problem beam
  moealab new study comparison

The file is written in the working directory. An existing file is never overwritten."""


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.epilog = EXAMPLES
    kinds = command.add_subparsers(dest="what", metavar="KIND", required=True)
    algorithm = kinds.add_parser("algorithm", help="write a small algorithm in numpy, or a copy of a shipped one")
    algorithm.add_argument("name", metavar="NAME", help="my_idea gives the class MyIdea in my_idea.py")
    algorithm.add_argument("--from", dest="host", metavar="HOST", help="the shipped algorithm to copy, such as moead")
    problem = kinds.add_parser("problem", help="write a small problem in numpy")
    problem.add_argument("name", metavar="NAME", help="beam gives the problem beam in beam.py")
    study = kinds.add_parser("study", help="write a small study file")
    study.add_argument("name", metavar="NAME", help="comparison gives comparison.yaml")


def act(args: argparse.Namespace) -> None:
    from moealab.runner.scaffold.files import new_algorithm, new_problem, new_study

    if args.what == "algorithm":
        file = new_algorithm(args.name, args.host)
    else:
        file = (new_problem if args.what == "problem" else new_study)(args.name)
    file.write()
    console().print("\n  ".join([f"Wrote {file.name}. Next:", *file.commands]))
