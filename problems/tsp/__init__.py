"""The multi-objective travelling salesman problem."""
