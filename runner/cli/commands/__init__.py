"""The commands, one in each file.

Each file has `HELP_ORDER`, its position in `--help`; `add_command(commands)`, which declares its arguments; and
`act(args)`, which runs it and returns the exit status. Heavy imports stay inside `act`, so that help comes at once.
"""

EXAMPLES = """examples:
  moealab run study=zdt
  moealab run algorithm=moead,nsga2 problem=zdt1,zdt4 seeds=30 evaluations=25000
  moealab run algorithm=moead algorithm.neighbours=10,11,20,21 problem=zdt1
  moealab run algorithm=moead problem=beam.py:beam
  moealab run study=my/study.yaml --dry-run

`moealab list` shows the names and keys.
Exit status: 0 done, 1 some runs failed, 2 bad input, 130 interrupted."""
