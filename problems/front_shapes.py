"""The shapes of front that the scalable suites share.

Each takes a position `a` in [0, 1]^(m-1) to m objectives `f`. It reads a[j] before it writes f[m-1-j], so a kernel
with no other room may keep the position in `f[:0:-1]`.
"""

import math

import numpy as np

from moealab.core.compiler import kernel

QUARTER_TURN = math.pi / 2


@kernel
def linear(a: np.ndarray, f: np.ndarray, size: float) -> None:
    """The simplex on which the objectives sum to `size`."""
    for j in range(len(f) - 1):
        f[len(f) - 1 - j], size = size * (1 - a[j]), size * a[j]
    f[0] = size


@kernel
def sphere(a: np.ndarray, f: np.ndarray, size: float) -> None:
    """The sphere of radius `size`, as DTLZ has it: a = 0 is on the first axis."""
    for j in range(len(f) - 1):
        angle = a[j] * QUARTER_TURN
        f[len(f) - 1 - j], size = size * math.sin(angle), size * math.cos(angle)
    f[0] = size


@kernel
def concave(a: np.ndarray, f: np.ndarray, size: float) -> None:
    """The same sphere, as WFG has it: a = 0 is on the last axis."""
    for j in range(len(f) - 1):
        angle = a[j] * QUARTER_TURN
        f[len(f) - 1 - j], size = size * math.cos(angle), size * math.sin(angle)
    f[0] = size


@kernel
def convex(a: np.ndarray, f: np.ndarray, size: float) -> None:
    """WFG's convex shape, which meets each axis at `size`."""
    for j in range(len(f) - 1):
        angle = a[j] * QUARTER_TURN
        f[len(f) - 1 - j], size = size * (1 - math.sin(angle)), size * (1 - math.cos(angle))
    f[0] = size
