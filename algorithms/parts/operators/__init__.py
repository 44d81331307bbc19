"""Crossover and mutation. SBX, differential evolution and polynomial mutation are in `real`."""
