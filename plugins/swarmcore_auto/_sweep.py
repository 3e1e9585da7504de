"""A search along one coordinate at a time, over its whole range."""

import math

import attrs
import numpy as np

from swarmcore.parts import Array, Rounds, State, number
from swarmcore_auto._discrete import snap
from swarmcore_auto._shared import record, scores

_ZOOMS = (4, 3, 2, 1)  # how many of the line's dips each further round looks into


@attrs.frozen
class Sweep:
    """Scans the whole range of each variable in turn, through the best point, and zooms in on the dips.

    It solves separable objectives in any number of dimensions, and tries the other options of a `Choice`.
    An attempt visits every variable once, or fewer if none of the first few gains anything.
    """

    share: float = number(0.04, low=1e-6)

    def begin(self, state: State, attempt: int, left: int) -> Rounds[bool]:
        width = state.space.width
        state.sweep_axes = state.uniform("sweep order", width)[0].argsort()
        state.sweep_points = min(32 << min(attempt, 2), max(left // (2 * width) - 20, 8))
        state.sweep_done = state.sweep_gains = 0
        yield from ()
        return True

    def advance(self, state: State, left: int) -> Rounds[bool]:
        j, before = int(state.sweep_axes[state.sweep_done]), record(state)
        point, count = state.best_point[0].copy(), state.sweep_points
        low, high, discrete = state.space.low[j], state.space.high[j], state.space.discrete[j]
        here = snap(state, point[j : j + 1], j).item() if discrete else point[j].item()
        line = {here: before}
        codes = low + (np.arange(count) + state.uniform("sweep", 1).item()) * ((high - low) / count)
        for dips in (*_ZOOMS[0 if count > 16 else 2 :], 0):
            codes = snap(state, codes, j) if discrete else np.minimum(np.maximum(codes, low), high)
            fresh = sorted(set(codes.tolist()) - line.keys())
            if not fresh:
                break
            points = point[None].repeat(len(fresh), axis=0)
            points[:, j] = fresh
            value, violation = yield from scores(state, points)
            line.update(zip(fresh, zip(violation.tolist(), value.tolist(), strict=True), strict=True))
            codes = _closer(line, dips, float(low), float(high))
        state.sweep_done += 1
        state.sweep_gains += record(state) < before
        hopeless = state.sweep_gains == 0 and state.sweep_done >= 5 + len(point) // 4 and not state.auto_mixed
        return state.sweep_done < len(point) and not hopeless


def _closer(line: dict[float, tuple[float, float]], dips: int, low: float, high: float) -> Array:
    """Codes around the line's best local minima: a parabola's lowest point, and the wider side's middle."""
    x = sorted(line)
    y = [line[code] for code in x]
    last = len(x) - 1
    minima = [i for i in range(last + 1) if (i == 0 or y[i] < y[i - 1]) and (i == last or y[i] <= y[i + 1])]
    codes = []
    for i in sorted(minima, key=y.__getitem__)[:dips]:
        left, right = x[i] - (x[i - 1] if i else low), (x[i + 1] if i < last else high) - x[i]
        codes.append(x[i] + (right if right > left else -left) / 2)
        if not 0 < i < last:
            codes.append(high if i else low)
            continue
        fall, rise = (y[i - 1][1] - y[i][1]) / left, (y[i + 1][1] - y[i][1]) / right
        if fall > 0 and rise >= 0 and math.isfinite(fall + rise):
            codes.append(x[i] + (fall / (fall + rise) * (left + right) - left) / 2)
        else:
            codes.append(x[i] + (right if right <= left else -left) / 2)
    return np.array(codes)
