"""Starts Ray or joins it, and submits a study through the Jobs API, Slurm or KubeRay."""
