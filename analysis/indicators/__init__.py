"""Quality indicators, one file each. A study computes those that are listed in `registry`."""
