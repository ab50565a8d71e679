"""The answers that have a value for every node."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import Error
from ._routes import Climb, Routes, as_image

Floats = NDArray[np.floating[Any]]


class Surface(NamedTuple):
    """A value for each node of a map, with NaN where there is none."""

    values: Floats
    transform: tuple[float, ...]
    """Where the nodes' cells lie, as rasterio's `(a, b, c, d, e, f)`."""


def surface(packed: tuple[bytearray, tuple[int, int], list[float]]) -> Surface:
    values, shape, transform = packed
    return Surface(np.frombuffer(values, np.float32).reshape(shape), tuple(transform))


@dataclass(eq=False)
class Reach:
    """The best route from some starts to every node.

    On a map each array has rows and columns. On a graph it follows `Graph.nodes`. NaN is for a node that was not
    reached.
    """

    costs: tuple[Floats, Floats]
    """The two costs of that route."""
    survival: Floats
    weighted: Floats | None
    """With a weighting `k`, the least `(1-k)·first + k·second`."""
    source: Floats | None
    """On a graph or with a weighting, the place from 0 of the start that the route leaves from."""
    transform: tuple[float, ...] | None
    """On a map, where the arrays lie."""
    routes: Routes
    """The route to each goal, and the limit that stopped the search."""
    _draw: Callable[[str], str] | None = field(default=None, repr=False)

    def to_svg(self, title: str = "") -> str:
        """The picture. One that has been pickled has none."""
        if self._draw is None:
            raise Error("a reach that has been pickled cannot be drawn")
        return self._draw(title)

    def _repr_html_(self) -> str | None:
        return as_image(self.to_svg()) if self._draw else None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_draw": None}


@dataclass(eq=False)
class Corridor:
    """The ground that the nearly best routes for one weighting pass."""

    percent: Floats
    """By how many percent the best route through each node exceeds the best of all. NaN outside the corridor."""
    transform: tuple[float, ...]
    routes: Routes
    """The best route."""
    stopped: str | None
    """The limit that has left it incomplete, if one has."""


@dataclass
class Assessment:
    """What a given route costs. The second cost is infinite if it is impassable."""

    costs: tuple[float, float]
    metres: float
    worst: tuple[float, float]
    """Where its riskiest stretch lies."""
    worst_risk: float
    climb: Climb | None

    @property
    def survival(self) -> float:
        """The chance of getting through."""
        return math.exp(-self.costs[1])
