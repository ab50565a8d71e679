"""The queries that maps and graphs share."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _core
from ._errors import Error, taking, warn
from ._rasters import number
from ._routes import Route, Routes
from ._surfaces import Floats, Reach

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import Limits, Query


class Facts(NamedTuple):
    """What results need to know of where they were found."""

    names: tuple[str, ...]
    headings: tuple[str, ...]
    has_survival: bool
    crs: str | None


class Space:
    """Something to plan in. Threads can share one."""

    def _take(self, router: _core.Router) -> None:
        warnings, names, headings, has_survival, crs = router.facts()
        self._router, self._facts = router, Facts(tuple(names), tuple(headings), has_survival, crs)
        warn(warnings)

    @property
    def cost_names(self) -> tuple[str, ...]:
        """What the two costs are called."""
        return self._facts.names

    @property
    def crs(self) -> str | None:
        """The coordinate system of places and routes, as a code or as WKT."""
        return self._facts.crs

    def routes(self, start: Any, goal: Any, **query: Unpack[Query]) -> Routes:
        """The routes worth choosing between.

        A place is `(x, y)`, `(x, y, degrees)` or a node. With a list of places, a route may start or end at any.

        For every weighting of the two costs, a route is within `(1+eps)(1+eta)` of the best. Both are 0.1 by default.
        `method="front"` gives every Pareto-optimal route, and `max_risk`, `min_survival` or `max_length` just one.

        Raises `NoRouteError` if there is none.
        """
        return Routes(self._router.plan(self._places(start), self._places(goal), self._query(query)), self)

    def routes_many(self, trips: Iterable[Any], **query: Unpack[Query]) -> list[Routes]:
        """The routes of each `(start, goal)`, on all cores. A trip without any has an `error` that says why.

        A graph is prepared or indexed first, if that pays. The limits are for each trip.
        """
        with taking("a list of trips (start, goal)"):
            ends = [[self._places(end) for end in trip] for trip in trips]
        if any(len(trip) != 2 for trip in ends):
            raise Error("each trip must be a start and a goal")
        return [Routes(answer, self, error) for answer, error in self._router.plan_many(ends, self._query(query))]

    def reach(self, start: Any, goal: Any = None, *, k: float | None = None, **limits: Unpack[Limits]) -> Reach:
        """The safest route from a start, or from any of a list, to everywhere, and to each goal as a `Route`.

        With `k`, it is the route of the least `(1-k)·first + k·second`.
        """
        goals = [] if goal is None else self._places(goal)
        found = self._router.reach(
            self._places(start), goals, None if k is None else number(k, "k"), self._query(limits)
        )
        (first, second, survival), (weighted, source), transform = self._arrays(found)
        routes = Routes(found.answer(), self)
        return Reach(
            (first, second),
            survival,
            weighted,
            source,
            transform,
            routes,
            lambda title: found.draw(self._router, title),
        )

    def _query(self, query: Mapping[str, Any]) -> dict[str, Any]:
        stops = query.get("via")
        return dict(query) if stops is None else {**query, "via": self._places(stops)}

    def _places(self, given: Any) -> list[Any]:
        """One place or several, as the library takes them."""
        raise NotImplementedError

    def _arrays(self, found: _core.Reach) -> tuple[list[Floats], list[Floats | None], tuple[float, ...] | None]:
        """The costs and the survival of a reach, its weighted cost and its starts, and their transform."""
        raise NotImplementedError

    def _spell_out(self, route: Route, nodes: bytearray, edges: bytearray) -> tuple[list[Hashable], list[Any]]:
        """The nodes and the edges with these numbers."""
        raise NotImplementedError


def is_a_position(given: Any) -> bool:
    """Whether something is two or three numbers."""
    return hasattr(given, "__len__") and len(given) in (2, 3) and all(_is_a_number(part) for part in given)


def position_of(given: Any) -> Any:
    """The coordinates of a point of shapely or the like. Anything else stays as it is."""
    shape = getattr(given, "__geo_interface__", None)
    return shape["coordinates"][:2] if shape and shape["type"] == "Point" else given


def _is_a_number(given: Any) -> bool:
    return hasattr(given, "__float__") and getattr(given, "ndim", 0) == 0
