"""A −log10 p axis on which one extreme value does not flatten the rest."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from diggof.arrays import Floats
from diggof.report.figures.style import GREY, MINUS_LOG_P

_UPPER_SHARE = 0.5  # height of the logarithmic part, relative to the linear part


@dataclass(frozen=True)
class Scale:
    """Linear from 0 to `knee`, and logarithmic from there to `top`."""

    knee: float
    top: float

    @classmethod
    def fit(cls, largest: float, keep: float) -> "Scale":
        """A scale that reaches `largest` and stays linear at least as far as `keep`."""
        knee = max(10.0, 5.0 * math.ceil(keep / 5))
        top = max(largest, keep, 1.0)
        return cls(top, top) if top <= 2 * knee else cls(knee, top)

    def __call__(self, values: ArrayLike) -> Floats:
        """The heights at which to draw `values`."""
        heights = np.asarray(values, dtype=float)
        if self.top == self.knee:
            return heights
        above = np.log(np.maximum(heights, self.knee) / self.knee) / math.log(self.top / self.knee)
        return np.minimum(heights, self.knee) + _UPPER_SHARE * self.knee * above

    def dress(self, axes: Axes, label: str = MINUS_LOG_P, headroom: float = 0.06) -> None:
        """Set the limits, ticks and label of the y axis, and mark where the scale changes."""
        ceiling = float(self(self.top)) * (1 + headroom)
        linear = ceiling if self.top == self.knee else self.knee
        steps = MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]).tick_values(0, linear)
        ticks = [float(tick) for tick in steps if 0 <= tick <= linear]
        if self.top > self.knee:
            ticks += self._upper_ticks(ceiling)
            axes.axhline(self.knee, color=GREY, linewidth=0.5, dashes=(1, 3), zorder=0)
            label += f" (log scale above {self.knee:g})"
        axes.set_yticks(self(ticks), [f"{tick / 1000:g}k" if tick >= 1e4 else f"{tick:g}" for tick in ticks])
        axes.set_ylim(-0.015 * ceiling, ceiling)
        axes.set_ylabel(label)

    def _upper_ticks(self, ceiling: float) -> list[float]:
        """Round values above the knee, from the highest down, far enough apart to read."""
        gap, ticks, last = 0.13 * self.knee, [], math.inf
        for power in range(math.ceil(math.log10(self.top)), 0, -1):
            for tick in (5.0 * 10**power, 3.0 * 10**power, 2.0 * 10**power, 1.0 * 10**power):
                height = float(self(tick))
                if self.knee + gap <= height <= min(ceiling, last - gap) and tick <= 1.1 * self.top:
                    ticks.append(tick)
                    last = height
        return ticks[::-1]
