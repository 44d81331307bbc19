"""Imports other tools' fronts, exports ours, and gathers files from or for another machine."""
