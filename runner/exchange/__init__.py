"""Moves data in and out: imports fronts, exports results, downloads instances and bundles studies for clusters."""
