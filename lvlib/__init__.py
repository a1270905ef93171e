"""Predator-prey models to simulate, analyze, draw, explore and fit."""

import importlib
import typing

from lvlib.data.records import fiume_sharks, hudson_bay, mackenzie_lynx
from lvlib.errors import DataError, FitWarning, SimulationWarning
from lvlib.explorers.controls import Slider
from lvlib.explorers.explorer import sliders
from lvlib.explorers.phase_plane import explore
from lvlib.models.builtin import Classic, Dimensionless, DiscreteMap, LogisticPrey
from lvlib.models.custom import model
from lvlib.models.sweep import bifurcation
from lvlib.plots.marks import Area, Arrows, Heatmap, Line, Points, Text, band, guide
from lvlib.plots.panel import Panel
from lvlib.plots.picture import Picture
from lvlib.plots.usual import plot
from lvlib.plots.views import phase_panel, time_panel
from lvlib.series import Series

if typing.TYPE_CHECKING:  # for editors; a program gets these from __getattr__, below
    from lvlib.checks.sheet import Sheet
    from lvlib.data.read import read_series
    from lvlib.fitting.bayes import posterior
    from lvlib.fitting.compare import compare
    from lvlib.fitting.result import fit

__version__ = "1.1.0"

__all__ = [
    "Area",
    "Arrows",
    "Classic",
    "DataError",
    "Dimensionless",
    "DiscreteMap",
    "FitWarning",
    "Heatmap",
    "Line",
    "LogisticPrey",
    "Panel",
    "Picture",
    "Points",
    "Series",
    "Sheet",
    "SimulationWarning",
    "Slider",
    "Text",
    "band",
    "bifurcation",
    "compare",
    "explore",
    "fit",
    "fiume_sharks",
    "guide",
    "hudson_bay",
    "mackenzie_lynx",
    "model",
    "phase_panel",
    "plot",
    "posterior",
    "read_series",
    "sliders",
    "time_panel",
]

# Loaded on first use, since most lessons need none of them.
_HOMES = {
    "Sheet": "checks.sheet",
    "compare": "fitting.compare",
    "fit": "fitting.result",
    "posterior": "fitting.bayes",
    "read_series": "data.read",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'lvlib' has no attribute {name!r}")
    return getattr(importlib.import_module(f"lvlib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
