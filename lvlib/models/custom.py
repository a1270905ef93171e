"""`@lv.model`: a model from a learner's plain function."""

import inspect
import re
from collections.abc import Callable
from functools import partial, wraps
from math import nan
from typing import Any, ClassVar

import numpy as np

from lvlib.analysis.integrate import UNDEFINED
from lvlib.errors import Array, as_number
from lvlib.models.base import Flow, Map, Model, check_names

EXAMPLE = "def MyModel(x, y, a=1.0, b=0.5)"


class _Custom(Model):
    """Keeps its values in a dictionary, so that a parameter may have any name, even `step`."""

    _defaults: ClassVar[dict[str, float]]
    _takes_arrays: ClassVar[bool]
    _values: dict[str, float]

    def __init__(self, /, *values: float, **named: float) -> None:
        check_names(type(self), named)
        in_order = dict(zip(self._defaults, values, strict=False))
        if len(values) > len(self._defaults) or in_order.keys() & named:
            raise TypeError(f"Give at most one value for each of: {', '.join(self._defaults)}.")
        given = self._defaults | in_order | named
        self.__dict__["_values"] = {name: as_number(value, name) for name, value in given.items()}

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self._values)

    def __getattr__(self, name: str) -> float:
        if name not in self._defaults:
            raise AttributeError(f"{type(self).__name__} has no parameter or method {name!r}.")
        return self._values[name]

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"A model cannot change. Make another: model.replace({name}=...).")

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and other._values == self._values

    def __hash__(self) -> int:
        return hash((type(self), *self._values.values()))

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self._values.items())
        return f"{type(self).__name__}({values})"

    @np.errstate(all="ignore")
    def _on_arrays(self, x: Any, y: Any) -> tuple[Any, Any]:
        x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        rule, result = self._rule(), np.empty((2, *x.shape))
        if self._takes_arrays and x.ndim:
            try:
                result[0], result[1] = rule(x.copy(), y.copy())
                return result[0], result[1]
            except UNDEFINED:
                pass  # these parameter values lead to a line that wants plain numbers
        f, g = one_by_one(rule, x.ravel(), y.ravel()).reshape(result.shape)
        return (f, g) if x.ndim else (float(f), float(g))


def one_by_one(equations: Callable[..., Any], *arrays: Array) -> Array:
    """Both results, as two rows, of equations that take plain numbers. NaN where undefined."""
    pairs: list[float] = []
    for point in zip(*(array.tolist() for array in arrays), strict=True):
        try:
            f, g = equations(*point)
            pairs += float(f), float(g)
        except UNDEFINED:
            pairs += nan, nan
    return np.reshape(pairs, (-1, 2)).T


class _AtDefaults:
    """Lets `Refuge.simulate(...)` mean `Refuge().simulate(...)`, as a learner expects."""

    def __init__(self, method: Any) -> None:
        self.method = method

    def __get__(self, model: Model | None, kind: type[Model]) -> Any:
        return self.method.__get__(kind() if model is None else model)


def model(function: Callable[..., Any] | None = None, *, discrete: bool = False) -> Any:
    """Turn a function of (x, y, parameters with defaults) into a kind of model.

    The function returns the two rates or, with `discrete=True`, the next two populations.
    Docstring lines such as "h: handling time" label the sliders.
    """
    if function is None:
        return partial(model, discrete=discrete)
    if not callable(function):
        raise TypeError("Write @lv.model, or @lv.model(discrete=True), above a def.")
    defaults, by_keyword = _read_defaults(function)

    @wraps(function)
    def with_keywords(x: Any, y: Any, *values: float) -> Any:
        return function(x, y, **dict(zip(defaults, values, strict=True)))

    equations = with_keywords if by_keyword else function
    described = dict(re.findall(r"^\s*(\w+): *(.+?)\.?\s*$", function.__doc__ or "", re.MULTILINE))
    base = Map if discrete else Flow
    public = [(n, f) for n, f in inspect.getmembers(base, inspect.isfunction) if n[0] != "_"]
    return type(
        function.__name__,
        (_Custom, base),
        {
            **{name: _AtDefaults(method) for name, method in public},
            "__doc__": function.__doc__,
            "__module__": function.__module__,
            "_equations": staticmethod(equations),
            "_defaults": defaults,
            "_meanings": {name: described.get(name, "") for name in defaults},
            "_takes_arrays": _try_out(equations, list(defaults.values())),
        },
    )


def _read_defaults(function: Callable[..., Any]) -> tuple[dict[str, float], bool]:
    """The parameters' defaults, and whether any of them must be passed by keyword."""
    arguments = list(inspect.signature(function).parameters.values())
    open_ended = any(p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD) for p in arguments)
    if open_ended or len(arguments) < 2 or arguments[1].default is not arguments[1].empty:
        raise TypeError(
            f"{function.__name__} must take the two populations and then each parameter "
            f"with its default, as in {EXAMPLE}."
        )
    for p in arguments[2:]:
        if p.default is p.empty:
            raise TypeError(
                f"The parameter {p.name} of {function.__name__} has no default. Only the two "
                f"populations go without one (there is no time argument), as in {EXAMPLE}."
            )
    defaults = {p.name: as_number(p.default, f"The default of {p.name}") for p in arguments[2:]}
    return defaults, any(p.kind is p.KEYWORD_ONLY for p in arguments)


@np.errstate(all="ignore")
def _try_out(equations: Callable[..., Any], values: list[float]) -> bool:
    """Explain any mistake now, not deep in a solver. Returns whether arrays work too."""
    name, cause = equations.__name__, "it returns NaN or infinity"
    points, results = [], []
    for x, y in [(1.3, 0.7), (0.02, 0.3), (70.0, 11.0), (3e3, 2e4), (4e7, 5e5), (2e-4, 1e-5)]:
        try:
            result = equations(x, y, *values)
        except (ArithmeticError, ValueError) as error:
            cause = f"it raises {type(error).__name__}: {error}"
            continue
        if not isinstance(result, tuple | list | np.ndarray) or np.shape(result) != (2,):
            raise TypeError(
                f"{name} must return two values, the prey's and the predator's, as in "
                f"`return dx, dy`. At ({x:g}, {y:g}) it returned {result!r}."
            )
        if np.isrealobj(result) and np.isfinite(result).all():
            points.append((x, y))
            results.append(result)
    if not points:
        raise ValueError(
            f"{name} gives no number at any population tried: {cause}. Look for a division by "
            "zero, or the root or logarithm of a negative number, at the default parameters."
        )
    try:
        together = np.broadcast_arrays(*equations(*np.array(points).T, *values))
        return len(points) > 1 and np.allclose(np.transpose(together), results, 1e-12, 0)
    except UNDEFINED:
        return False  # `if` and the math module take one number at a time
