"""Routes, as a query returns them."""

from __future__ import annotations

import base64
import html
import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import Error, warn, warn_of_stop

if TYPE_CHECKING:
    from ._space import Space


class Climb(NamedTuple):
    """The metres up and down along a route, and its steepest step in percent."""

    ascent: float
    descent: float
    steepest_grade: float


class Route:
    """One route. What does not apply to it, such as `nodes` on a map, is `None`."""

    costs: tuple[float, float]
    """The two costs. Whole numbers stay exact."""

    def __init__(self, costs: tuple[float, float], answer: _core.Answer, place: int, space: Space) -> None:
        self.costs, self._answer, self._place, self._space = costs, answer, place, space

    @property
    def survival(self) -> float:
        """The chance of getting through, `exp(-risk)`, where the second cost is a risk."""
        return math.exp(-self.costs[1])

    @property
    def nodes(self) -> list[Hashable] | None:
        """On a graph, the nodes from the start to the goal."""
        return self._path[0]

    @property
    def edges(self) -> list[Any] | None:
        """On a graph, the edges: as `(u, v, key)` from networkx, and otherwise as their places or labels."""
        return self._path[1]

    @property
    def points(self) -> NDArray[np.float64] | None:
        """An array of `(n, 3)` with x, y and the height, in the map's own coordinates."""
        points = self._column("points")
        return None if points is None else points.reshape(-1, 3)

    @property
    def headings(self) -> NDArray[np.float64] | None:
        """On a map, the radians that the vehicle faces at each point, counter-clockwise from east."""
        return self._on_map("headings")

    @property
    def reversing(self) -> NDArray[np.bool_] | None:
        """On a map, whether the vehicle backs from each point to the next."""
        flags = self._on_map("reversing")
        return None if flags is None else flags > 0

    @property
    def curvatures(self) -> NDArray[np.float64] | None:
        """On a map, the curvature from each point to the next."""
        return self._on_map("curvatures")

    @property
    def risks(self) -> NDArray[np.float64] | None:
        """On a map, the risk so far at each point."""
        return self._on_map("risks")

    @property
    def metres(self) -> float | None:
        """The plain length, where the first cost is something else."""
        metres: float | None = self._details["metres"]
        return metres

    @property
    def climb(self) -> Climb | None:
        """On heights, how the route rises and falls."""
        return Climb(*self._details["climb"]) if self._details["climb"] else None

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A line in the map's own coordinates, as shapely and geopandas take it."""
        if self.points is None:
            raise AttributeError("the graph's nodes have no positions")
        line = [tuple(point) for point in self.points.tolist()]
        return {"type": "LineString", "coordinates": line * 2 if len(line) == 1 else line}

    def __repr__(self) -> str:
        return f"Route(costs={self.costs})"

    def __getstate__(self) -> dict[str, Any]:
        return {"costs": self.costs, "_path": self._path, "_details": self._details}

    @cached_property
    def _path(self) -> tuple[list[Hashable] | None, list[Any] | None]:
        path = self._answer.path(self._place)
        return self._space._spell_out(self, *path) if path else (None, None)

    @cached_property
    def _details(self) -> dict[str, Any]:
        return self._answer.details(self._place)

    def _column(self, name: str) -> NDArray[np.float64] | None:
        return np.frombuffer(self._details[name]) if self._details[name] else None

    def _on_map(self, name: str) -> NDArray[np.float64] | None:
        return self._column(name) if self.nodes is None else None


class Routes(Sequence[Route]):
    """The routes of one query, by rising first cost. In a notebook they show as a table and a picture."""

    stopped: str | None
    """The limit that stopped the query, if one did: `time`, `work` or `memory`."""
    suboptimality: float | None
    """For a stopped query, the share by which a route here may miss the best at any weighting."""
    error: str | None
    """In a batch, why a trip has no route."""

    def __init__(self, answer: _core.Answer | None, space: Space, error: str | None = None) -> None:
        self._answer = answer or _core.Answer("[]", None)
        self._count, self.stopped, self.suboptimality, warnings = self._answer.summary()
        self._space: Space | None = space
        self._facts, self.error = space._facts, error
        if warnings or self.stopped:
            warn(warnings)
            warn_of_stop("the result", self.stopped)

    @property
    def complete(self) -> bool:
        """Whether no limit has stopped the query."""
        return self.stopped is None

    @cached_property
    def snaps(self) -> list[tuple[str, str, float]]:
        """On a graph, each position that was moved to a node: its role, that node's name, and the metres."""
        return self._answer.snaps()

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Route: ...
    @overload
    def __getitem__(self, index: slice) -> list[Route]: ...
    def __getitem__(self, index: int | slice) -> Route | list[Route]:
        return self._routes[index]

    def __iter__(self) -> Iterator[Route]:
        return iter(self._routes)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A collection of features in the map's own coordinates."""
        features = [
            {"type": "Feature", "properties": figures, "geometry": getattr(route, "__geo_interface__", None)}
            for route, figures in zip(self, self._figures(), strict=True)
        ]
        return {"type": "FeatureCollection", "features": features}

    def to_geodataframe(self) -> Any:
        """A row for each route, in the map's coordinate system. It needs geopandas."""
        import geopandas

        if not self:
            return geopandas.GeoDataFrame(geometry=[], crs=self._facts.crs)
        return geopandas.GeoDataFrame.from_features(self, crs=self._facts.crs)

    def to_geojson(self) -> str:
        """What the command's `--geojson` writes: in longitude and latitude, where those are known."""
        return self._export("geojson")

    def to_csv(self) -> str:
        """What the command's `--csv` writes: a row for each waypoint."""
        return self._export("csv")

    def to_gpx(self) -> str:
        """What the command's `--gpx` writes. It needs longitude and latitude."""
        return self._export("gpx")

    def to_svg(self, title: str = "", chart: Literal["survival", "risk", "profile"] | None = None) -> str:
        """The picture, on the ground as it is now. Routes that have been pickled come without their ground."""
        return self._answer.draw(self._space._router if self._space else None, title, chart)

    def __repr__(self) -> str:
        rows = self._table()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows)
        return "\n".join(lines) if self else f"no routes: {self.error or 'the query found none'}"

    def _repr_html_(self) -> str:
        if not self:
            return html.escape(repr(self))
        header, *rows = self._table()
        lines = [_html_row("th", header), *(_html_row("td", row) for row in rows)]
        return f"<table>{''.join(lines)}</table>{as_image(self.to_svg())}"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {
            "_routes": self._routes,
            "snaps": self.snaps,
            "_answer": self._answer.saved(),
            "_space": None,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _answer=_core.Answer(state["_answer"], state["_facts"].crs))

    @cached_property
    def _routes(self) -> list[Route]:
        assert self._space is not None
        return [Route(costs, self._answer, place, self._space) for place, costs in enumerate(self._answer.costs())]

    def _figures(self) -> Iterator[dict[str, float]]:
        for number, route in enumerate(self, 1):
            figures: dict[str, float] = {"route": number} | (route.climb._asdict() if route.climb else {})
            figures |= {"metres": route.metres} if route.metres is not None else {}
            figures |= {"survival": route.survival} if self._facts.has_survival else {}
            yield {"route": number} | dict(zip(self._facts.names, route.costs, strict=True)) | figures

    def _table(self) -> list[list[str]]:
        rows = [["route", *self._facts.headings, "survival"]]
        for number, route in enumerate(self, 1):
            costs = (str(cost) if isinstance(cost, int) else f"{cost:.6g}" for cost in route.costs)
            rows.append([str(number), *costs, f"{route.survival:.3f}"])
        return [row if self._facts.has_survival else row[:-1] for row in rows]

    def _export(self, kind: str) -> str:
        text, why_not_degrees = self._answer.export(kind)
        if text is None:
            raise Error(f"GPX needs longitude and latitude, and {why_not_degrees}")
        if why_not_degrees and (kind == "geojson" or self._facts.crs):
            warn([f"the routes keep the map's own coordinates, with no longitude and latitude: {why_not_degrees}"])
        return text


def as_image(svg: str) -> str:
    """A picture for a notebook. As an image, it shares no ids or styles with others on the page."""
    return f'<img alt="routes" src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">'


def _html_row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"
