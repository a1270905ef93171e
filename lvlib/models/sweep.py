"""Sweep one parameter: the equilibria, what attracts in the long run, and the thresholds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from lvlib.analysis.equilibria import Equilibrium
from lvlib.analysis.search import NotIsolated
from lvlib.errors import Array, Point, as_number, as_start
from lvlib.models.base import Map, Model, as_model, check_names

MAX_VALUES = 5000
MAP_SAMPLES = 120


@dataclass(frozen=True, eq=False)
class Branch:
    """One equilibrium, followed for as long as its stability stays the same."""

    values: Array
    prey: Array
    predator: Array
    stable: bool | None


@dataclass(frozen=True, eq=False, repr=False)
class Bifurcation:
    """What a model does as `parameter` runs through `values`.

    `prey` and `predator` have a row for each value. For a map it holds late points of the
    orbit; otherwise the lowest and highest point of a stable limit cycle. NaN means none.
    At each of the `thresholds` an equilibrium appears, vanishes or changes its stability.
    """

    model: Model
    parameter: str
    values: Array
    branches: tuple[Branch, ...]
    thresholds: tuple[float, ...]
    prey: Array
    predator: Array

    def __repr__(self) -> str:
        thresholds = ", ".join(f"{value:.6g}" for value in self.thresholds) or "none"
        span = f"from {self.values[0]:g} to {self.values[-1]:g}"
        return f"Bifurcation diagram for {self.parameter} {span}; thresholds: {thresholds}"


def bifurcation(model: Any, parameter: str, values: Any, start: Point | None = None) -> Bifurcation:
    """Sweep `parameter` over `values`, which is a range (low, high) or a list of values.

    Long-run motion is followed from `start`, or else from beside a repelling equilibrium.
    """
    model = as_model(model)
    check_names(type(model), [parameter])
    if np.ndim(values) != 1 or not 2 <= len(values) <= MAX_VALUES or len(set(values)) < 2:
        raise ValueError(f"values must be a range (low, high), or 3 to {MAX_VALUES:,} values.")
    values = np.unique([as_number(value, f"Each value of {parameter}") for value in values])
    if len(values) == 2:
        values = np.linspace(values[0], values[1], 401 if isinstance(model, Map) else 101)
    start = None if start is None else as_start(start)

    @cache
    def equilibria(value: float) -> list[Equilibrium]:
        try:
            return model.replace(**{parameter: value}).equilibria()
        except NotIsolated:
            return []

    def pattern(value: float) -> list[Any]:
        return [(e.point[0] > 0, e.point[1] > 0, e.stable) for e in equilibria(value)]

    brackets = _changes(pattern, values.tolist())
    grid = sorted({*values.tolist(), *(end for bracket in brackets for end in bracket)})
    branches = []
    for stretch in np.split(grid, np.searchsorted(grid, [right for _, right in brackets])):
        for followed in zip(*map(equilibria, stretch), strict=True):
            x, y = np.transpose([e.point for e in followed])
            if np.ptp(stretch) > _sliver(stretch[-1], values):
                branches.append(Branch(stretch, x, y, followed[0].stable))

    settle = _late_points if isinstance(model, Map) else _limit_cycle
    late = np.array([settle(model.replace(**{parameter: v}), equilibria(v), start) for v in values])
    thresholds = _merge(brackets, values)
    return Bifurcation(model, parameter, values, tuple(branches), thresholds, *late.swapaxes(0, 1))


def _changes(pattern: Callable[[float], Any], values: list[float]) -> list[Point]:
    """Narrow brackets around every value at which `pattern` changes, by bisection."""
    brackets = []
    for left, end in zip(values, values[1:], strict=False):
        width = max(min(1e-8, 1e-8 * (end - left)), 1e-14 * max(abs(left), abs(end)))
        for _ in range(6):  # rounding can make the pattern flicker right at a threshold
            if pattern(left) == pattern(end):
                break
            right = end
            while right - left > width:
                middle = (left + right) / 2
                left, right = (
                    (middle, right) if pattern(middle) == pattern(left) else (left, middle)
                )
            brackets.append((left, right))
            left = right
        else:
            brackets.append((left, end))
    return brackets


def _sliver(at: Any, values: Array) -> Any:
    """How wide a stretch around a threshold may be undecided from rounding alone."""
    return 1e-5 * np.abs(at) + 1e-6 * np.ptp(values)


def _merge(brackets: list[Point], values: Array) -> tuple[float, ...]:
    """One value for each threshold. Stable, undecided, unstable is one, in the sliver's middle."""
    edges = np.array([left for left, _ in brackets])
    near = _sliver(edges, values)
    groups = np.split(edges, np.flatnonzero(np.diff(edges) > near[1:]) + 1) if brackets else []
    return tuple(float(group[0] + group[-1]) / 2 for group in groups)


def _beside_a_repeller(equilibria: list[Equilibrium]) -> Point | None:
    for e in reversed(equilibria):
        if min(e.point) > 0 and e.kind.startswith("unstable"):
            return 1.05 * e.point[0], e.point[1]
    return None


def _late_points(model: Model, equilibria: list[Equilibrium], start: Point | None) -> Array:
    if start is None and equilibria:
        x, y = equilibria[-1].point  # a map can also cycle around a saddle, or with no predators
        start = 1.01 * x, 1.02 * y
    run = model._run(start or (1.0, 1.0), 2000)
    late = np.array([run.prey, run.predator])[:, -MAP_SAMPLES:]
    return np.full((2, MAP_SAMPLES), np.nan) if run.stopped else late


def _limit_cycle(model: Model, equilibria: list[Equilibrium], start: Point | None) -> Array:
    """Run until the swings stop changing. Closed orbits around a center are no limit cycles."""
    start = start or _beside_a_repeller(equilibria)
    previous = none = np.full((2, 2), np.nan)
    if start is None or any(e.kind == "center" for e in equilibria):
        return none
    span = 3 * model._usual_span(start, equilibria)
    for _ in range(25):
        run = model._run(start, span, rough=True)
        counts = np.array([run.prey, run.predator])
        ranges = np.column_stack([counts.min(axis=1), counts.max(axis=1)])
        swing = np.ptp(ranges, axis=1)
        if run.stopped or (swing <= 1e-4 * np.abs(ranges).max(axis=1)).any():
            break
        if np.count_nonzero(np.diff(run.prey > ranges[0].mean())) < 4:
            span *= 1.5  # not two whole cycles yet
        elif (np.abs(ranges - previous).max(axis=1) < 2e-3 * swing).all():
            return ranges
        elif (swing > np.ptp(previous, axis=1)).all():
            span *= 1.2  # just past a Hopf point the swings grow very slowly
        previous, start = ranges, (float(run.prey[-1]), float(run.predator[-1]))
    return none
