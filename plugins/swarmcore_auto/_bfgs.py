"""The arithmetic of the quasi-Newton search. Slopes, steps and directions are in units of the widths."""

import math

import numpy as np

from swarmcore.kernels import kernel
from swarmcore.parts import Array


@kernel
def displace(
    points: Array, axes: Array, low: Array, high: Array, step: tuple[float, float, float], spans: Array
) -> None:
    """Move copies of a point along one axis each, within the box: two copies per axis, or one."""
    relative, absolute, widest = step
    for k in range(len(axes)):
        j = axes[k]
        x, width = points[k, j], high[j] - low[j]
        h = relative * (abs(x) if abs(x) < width else width) + 1e-15 * abs(x)
        h += absolute * (width if width < widest else widest)
        ahead, behind = x + h if x + h < high[j] else high[j], x - h if x - h > low[j] else low[j]
        if len(points) > len(axes):
            points[len(axes) + k, j] = behind
        else:
            ahead, behind = ahead if x + h <= high[j] else behind, x
        points[k, j], spans[k] = ahead, (ahead - behind) / width


@kernel
def differentiate(
    value: Array, violation: Array, score: Array, spans: Array, slopes: Array, first: int
) -> None:
    """Fill in the slopes from `first` on, given the scores of what `displace` made. An unusable one is 0."""
    n = len(spans)
    for k in range(n):
        of_value = (value[k] - (value[n + k] if len(value) > n else score[0])) / spans[k]
        of_violation = (violation[k] - (violation[n + k] if len(value) > n else score[1])) / spans[k]
        usable = math.isfinite(of_value + of_violation)
        slopes[0, first + k], slopes[1, first + k] = (of_value, of_violation) if usable else (0.0, 0.0)


@kernel
def descend(
    point: Array,
    axes: Array,
    low: Array,
    high: Array,
    slopes: Array,
    weight: float,
    old_slopes: Array,
    step: Array,
    inverse: Array,
    direction: Array,
) -> tuple[float, float]:
    """Learn from the last step and set the next direction. Returns the slope along it, and its longest entry.

    An inverse Hessian of zeros is yet to be scaled. BFGS shrinks one that is too large far sooner than it
    grows one that is too small, so both the first scale and the later corrections err on the large side.
    """
    n = len(axes)
    s, y, gradient, image = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    curvature = squares = steepest = ratio = 0.0
    for k in range(n):
        j, g = axes[k], slopes[0, k] + weight * slopes[1, k]
        s[k] = step[j]
        y[k] = g - old_slopes[0, k] - weight * old_slopes[1, k] if step[j] != 0 else 0.0
        gradient[k] = 0.0 if (point[j] <= low[j] if g > 0 else point[j] >= high[j]) else g
        curvature, squares = curvature + s[k] * y[k], squares + s[k] * s[k]
        steepest = abs(gradient[k]) if abs(gradient[k]) > steepest else steepest
    if curvature > 0:
        fresh = inverse[0, 0] == 0
        for k in range(n):
            if fresh:
                inverse[k, k] = 10 * squares / curvature
            image[k] = _dot(inverse, k, y)
            ratio += y[k] * image[k] / curvature
        growth = 1.0 if weight > 0 or ratio >= 1 else 1 / ratio if ratio > 0.1 else 10.0
        for k in range(n):
            image[k] = ((1 + growth * ratio) / 2 * s[k] - growth * image[k]) / curvature
        for k in range(n):
            for m in range(n):
                inverse[k, m] = growth * inverse[k, m] + (s[k] * image[m] + image[k] * s[m])
    slope = longest = 0.0
    for k in range(n):
        j, d = axes[k], -_dot(inverse, k, gradient) if inverse[0, 0] else -0.1 * gradient[k] / steepest
        held = gradient[k] == 0 and not low[j] < point[j] < high[j]
        if not (held or (point[j] <= low[j] if d < 0 else point[j] >= high[j])):
            direction[j], slope = d, slope + d * gradient[k]
            longest = abs(d) if abs(d) > longest else longest
    return slope, longest


@kernel
def _dot(matrix: Array, row: int, vector: Array) -> float:
    total = 0.0
    for k in range(len(vector)):
        total += matrix[row, k] * vector[k]
    return total


@kernel
def follow(point: Array, direction: Array, lengths: Array, low: Array, high: Array, points: Array) -> None:
    """Set a point for each length along the direction, stopping each coordinate at its bound."""
    for i in range(len(lengths)):
        for j in range(len(point)):
            x = point[j] + lengths[i] * direction[j] * (high[j] - low[j])
            points[i, j] = low[j] if x < low[j] else high[j] if x > high[j] else x
