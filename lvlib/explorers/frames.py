"""Turn marks into strokes in pixels, which is all that the browser's canvas knows about."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from lvlib.errors import Array, Point
from lvlib.plots import marks
from lvlib.plots.marks import DASHES, Mark
from lvlib.plots.panel import Panel, View, ticks

LEFT, RIGHT, TOP, BOTTOM = 66, 14, 24, 44  # room for labels around a panel


@dataclass(frozen=True)
class Box:
    """Where a panel lies on the canvas, and which values its edges stand for."""

    left: float
    top: float
    width: float
    height: float
    view: View
    log: str

    @property
    def rectangle(self) -> list[float]:
        return [self.left, self.top, self.width, self.height]

    def pixels(self, x: Any, y: Any) -> Array:
        across, up = self._fraction(x, 0), self._fraction(y, 1)
        xy = np.empty((max(np.size(across), np.size(up)), 2))
        xy[:, 0], xy[:, 1] = self.left + self.width * across, self.top + self.height * (1 - up)
        return xy.clip(-2e4, 2e4)

    def holds(self, pixel: Point) -> bool:
        return 0 <= pixel[0] - self.left <= self.width and 0 <= pixel[1] - self.top <= self.height

    def values(self, pixel: Point) -> Point:
        """The point under `pixel`, or the nearest one in view."""
        fractions = (pixel[0] - self.left) / self.width, 1 - (pixel[1] - self.top) / self.height
        x, y = (
            low * (high / low) ** f if axis in self.log else low + (high - low) * f
            for axis, (low, high), f in zip("xy", self.view, np.clip(fractions, 0, 1), strict=True)
        )
        return float(x), float(y)

    @np.errstate(all="ignore")
    def _fraction(self, values: Any, i: int) -> Any:
        low, high = self.view[i]
        if "xy"[i] in self.log:
            return np.log(np.divide(values, low)) / np.log(high / low)
        return np.subtract(values, low) / (high - low)


def lay_out(panels: Sequence[Panel], views: Sequence[View], width: int) -> tuple[list[Box], int]:
    """A box for each panel, side by side where there is room, and the height of them all."""
    columns = min(2 if len(panels) == 4 else 3, len(panels), max(1, width // 255))
    cell = width / columns if len(panels) > 1 else min(width, 720)
    height = round(min(max(0.62 * cell, 200), 290 if len(panels) <= columns else 220))
    boxes = []
    for i, (panel, view) in enumerate(zip(panels, views, strict=True)):
        left, top = round(i % columns * cell), i // columns * (height + TOP + BOTTOM)
        size = [round(cell) - LEFT - RIGHT, height]
        size = [min(size)] * 2 if panel.square else size
        boxes.append(Box(left + LEFT, top + TOP, size[0], size[1], view, panel.log))
    return boxes, ceil(len(panels) / columns) * (height + TOP + BOTTOM)


@dataclass
class Strokes:
    """Drawing instructions. Their numbers travel apart, as one block of binary data."""

    steps: list[dict[str, Any]] = field(default_factory=list)
    legend: dict[str, dict[str, Any]] = field(default_factory=dict)
    data: bytearray = field(default_factory=bytearray)

    def pack(self, **more: Any) -> dict[str, Any]:
        text = json.dumps({"steps": self.steps, "legend": list(self.legend.items()), **more})
        return {"json": text, "data": bytes(self.data)}

    def add(self, kind: str, numbers: Any, **look: Any) -> dict[str, Any]:
        block = np.asarray(numbers, dtype="u1" if kind == "image" else "<f4").tobytes()
        self.steps.append({"kind": kind, "at": len(self.data), "bytes": len(block), **look})
        self.data += block
        return self.steps[-1]

    def add_axes(self, panel: Panel, box: Box) -> None:
        left, top, width, height = box.rectangle
        bottom, middle = top + height, left + width / 2
        edge = [(left, top), (left, bottom), (left + width, bottom)]
        for place, label in zip(*ticks(box.view[0], "x" in box.log), strict=True):
            x = box.pixels(place, 1)[0, 0]
            edge += [(np.nan, np.nan), (x, bottom), (x, bottom + 4)]
            x = min(x, left + width + RIGHT - 4 * len(label))  # a long last label must fit
            self.add("text", [x, bottom + 14], text=label, size=12)
        for place, label in zip(*ticks(box.view[1], "y" in box.log), strict=True):
            y = box.pixels(1, place)[0, 1]
            edge += [(np.nan, np.nan), (left, y), (left - 4, y)]
            self.add("text", [left - 7, y], text=label, size=12, align="right", room=LEFT - 24)
        self.add("line", edge, color="gray", width=1)
        self.add("text", [middle, bottom + 33], text=panel.xlabel, room=width)
        self.add("text", [middle, top - 12], text=panel.title, room=width + 2 * RIGHT)
        upright = [left - LEFT + 9, top + height / 2]
        self.add("text", upright, text=panel.ylabel, upright=True, room=height + 2 * TOP)

    def add_mark(self, mark: Mark, box: Box) -> None:
        look: dict[str, Any] = {"color": mark.color, "opacity": float(mark.opacity)}
        look["clip"] = box.rectangle
        if isinstance(mark, marks.Heatmap):
            return self._add_heatmap(mark, box)
        if not mark.x.size or getattr(mark, "size", 1) == 0:
            return None
        xy, kind = box.pixels(mark.x, mark.y), type(mark).__name__.lower()
        match mark:
            case marks.Line():
                width = float(mark.width)
                look |= {"width": width, "dash": [width * d for d in DASHES[mark.style]]}
                xy = _thinned(xy)
            case marks.Points():
                look |= {"shape": mark.shape, "size": float(mark.size), "open": not mark.filled}
            case marks.Arrows():
                xy, kind = _arrow_outlines(mark, xy, box), "line"
                look["width"] = float(mark.width)
            case marks.Text():
                look |= {"text": str(mark.text), "align": mark.align, "size": 13, "clip": None}
        step = self.add(kind, xy, **look)
        if mark.label:
            self.legend[mark.label] = step

    def _add_heatmap(self, mark: marks.Heatmap, box: Box) -> None:
        values = np.ma.masked_invalid(mark.values[::-1])
        low, high, heat = values.min(), values.max(), colormaps[marks.HEAT]
        corners = box.pixels(mark.x[[0, -1]], mark.y[[-1, 0]])
        cell = (corners[1] - corners[0]) / (np.array(values.shape[::-1]) - 1)
        place = [*corners[0] - cell / 2, *corners[1] - corners[0] + cell]
        rgba = heat((values - low) / (high - low or 1), bytes=True)
        self.add("image", rgba, columns=values.shape[1], place=place, clip=box.rectangle)
        for value, end in ((low, 0.0), (high, 1.0)):
            color = to_hex(heat(end))
            number = f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.3g}"
            self.legend[f"{mark.label} {number}".strip()] = {"kind": "area", "color": color}


def _thinned(xy: Array) -> Array:
    """A line without the points that would move it by under a fifth of a pixel."""
    points = xy.view(complex).ravel()
    for _ in range(3):
        before, middle, after = points[:-2:2], points[1:-1:2], points[2::2]
        keep = np.ones(len(points), dtype=bool)
        keep[1:-1:2] = ~(np.abs((before + after) / 2 - middle) < 0.2)  # a NaN is kept
        points = points[keep]
    return points.view(float)


@np.errstate(all="ignore")
def _arrow_outlines(mark: marks.Arrows, xy: Array, box: Box) -> Array:
    """Each arrow as two strokes of the pen: its shaft, and its head."""
    speeds = []
    for i, (at, change) in enumerate([(mark.x, mark.dx), (mark.y, mark.dy)]):
        low, high = box.view[i]
        speeds.append(change / (at * np.log(high / low) if "xy"[i] in box.log else high - low))
    way = np.asarray(box.width * speeds[0] - 1j * box.height * speeds[1])  # as complex numbers
    half, barb = mark.length / 2, (2.2 + 2 * mark.width) * np.exp(2.7j)
    outline = np.array([-half, half, np.nan, half + barb, half, half + barb.conjugate(), np.nan])
    points = (xy @ [1, 1j])[:, None] + (way / np.abs(way)).reshape(-1, 1) * outline
    return np.column_stack([points.real.ravel(), points.imag.ravel()])
