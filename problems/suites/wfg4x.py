"""WFG41 to WFG48: the landscape of WFG4 under eight shapes of front.

Wang, Purshouse and Fleming, EJOR 243(2), 2015, as their authors' MATLAB function defines them.
"""

import math
from typing import ClassVar

import numpy as np

from moealab.core.compiler import allocating_kernel, kernel
from moealab.problems.front_sampling import cube, even_sample, record_lows
from moealab.problems.front_shapes import QUARTER_TURN, concave, convex, linear
from .wfg import WFG, multimodal, scale_and_shift


@kernel
def shape(t: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> None:
    """The objectives of a position and a distance. The parameters are k and the problem's number."""
    number = int(parameters[1])
    if number in (43, 44):
        size = 1.0
        for j in range(len(f) - 1):
            sine, cosine = math.sin(t[j] * QUARTER_TURN), math.cos(t[j] * QUARTER_TURN)
            last = math.sqrt(math.sqrt(cosine)) if number == 43 else 1 - math.sqrt(math.sqrt(sine))
            # 1 - cos, in a form that does not round to 0 where the fourth root still falls steeply.
            f[len(f) - 1 - j], size = size * last, size * (sine if number == 43 else sine**2 / (1 + cosine))
        f[0] = size
    elif number in (42, 48):
        convex(t, f, 1.0)
    elif number == 46:
        linear(t, f, 1.0)
    else:
        concave(t, f, 1.0)
    if number == 45:
        f[-1] = 1 - t[0] + math.sin(4 * math.pi * t[0]) / (4 * math.pi)
    elif number in (47, 48):
        f[-1] = 1 - math.sqrt(t[0]) * math.cos(2 * math.pi * math.sqrt(t[0])) ** 2
    scale_and_shift(f, t[len(f) - 1])


@allocating_kernel
def wfg4x(z: np.ndarray, f: np.ndarray, parameters: np.ndarray) -> None:
    shape(multimodal(z, len(f), int(parameters[0])), f, parameters)


class WFG4x(WFG):
    number: ClassVar[int]
    point = wfg4x

    def constants(self) -> list[float]:
        return [self.number]

    def front(self) -> np.ndarray:
        # Each coordinate multiplies all later objectives, so without these roots the points would crowd at one axis.
        positions = cube(self.objectives) ** (1 / np.arange(self.objectives - 1, 0, -1))
        if self.number == 43:  # the fourth roots are steep at one end, and need finer steps there
            positions = np.concatenate([positions[::2], 1 - (1 - positions[1::2]) ** 4, positions[-1:]])
        elif self.number == 44:
            positions = np.concatenate([positions[::2], positions[1::2] ** 4, positions[-1:]])
        elif self.number in (47, 48):
            positions[:, 0] = record_lows(lambda a: -np.sqrt(a) * np.cos(2 * np.pi * np.sqrt(a)) ** 2, positions[:, 0])
        return even_sample(self.on(shape, positions))


class WFG41(WFG4x):
    """Any number of objectives, a concave front: the same as WFG4."""

    number = 41


class WFG42(WFG4x):
    """Any number of objectives, a convex front."""

    number = 42


class WFG43(WFG4x):
    """Any number of objectives, a sharply concave front."""

    number = 43


class WFG44(WFG4x):
    """Any number of objectives, a sharply convex front."""

    number = 44


class WFG45(WFG4x):
    """Any number of objectives, a front with convex and concave parts."""

    number = 45


class WFG46(WFG4x):
    """Any number of objectives, a flat front."""

    number = 46


class WFG47(WFG4x):
    """Any number of objectives, a concave front in three pieces."""

    number = 47


class WFG48(WFG4x):
    """Any number of objectives, a convex front in three pieces."""

    number = 48
