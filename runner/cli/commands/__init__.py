"""The commands, a file each, with `PLACE` in the help, `describe(commands)` and `act(given)`.

`act` imports what it needs when it runs, so that the light commands answer at once. It returns the exit status.
"""

EXAMPLES = """examples:
  moealab run study=zdt
  moealab run algorithm=moead,nsga2 problem=zdt1,zdt4 seeds=30 evaluations=25000
  moealab run algorithm=moead algorithm.neighbours=10,11,20,21 problem=zdt1
  moealab run algorithm=moead problem=beam.py:beam
  moealab run study=my/study.yaml --dry-run

`moealab list` shows the names and keys.
Exit status: 0 done, 1 some runs failed, 2 bad input, 130 interrupted."""
