"""Turns a configuration into a plan of runs: config, entries, grid, plan."""
