"""Algorithms, their parts, and the engine that runs them. Reach them by name through `moealab.runner`."""
