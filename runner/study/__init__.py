"""Turns a configuration into a plan of runs, in this order: overrides, config, entries, study, grid, plan."""
