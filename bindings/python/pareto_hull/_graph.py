"""Graphs with two costs on each edge."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core, _edges
from ._errors import Error, PlaceError, warn, warn_of_stop
from ._rasters import system
from ._routes import Route
from ._space import Space, is_a_position, position_of
from ._surfaces import Floats

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import GraphKeywords, Limits, Path


class Graph(Space):
    """A directed graph, from the `sources`, the `targets` and the two costs of its edges.

    Nodes are numbers or any other labels, and a route's edges are their places in these arrays. A cost is zero or more,
    and an infinite one closes its edge. Whole numbers stay exact. With `positions`, a place can also be `(x, y)`.

    A tuple is a node if there is one such, and otherwise a position. A list is several places.
    """

    def __init__(
        self,
        sources: Any,
        targets: Any,
        first: Any,
        second: Any,
        *,
        positions: Any = None,
        **keywords: Unpack[GraphKeywords],
    ) -> None:
        edges = _edges.of_arrays(sources, targets, [first, second])
        edges.positions = positions
        self._build(edges, keywords)

    @classmethod
    def from_networkx(
        cls, graph: Any, costs: Sequence[str] = ("length", "risk"), **keywords: Unpack[GraphKeywords]
    ) -> Graph:
        """From any graph of networkx or OSMnx, with two attributes of its edges as the `costs`.

        A route's edges are `(u, v, key)` in the way that it takes them, with the key 0 unless it is a multigraph. Nodes
        with `x` and `y` or `pos`, edges with a `geometry` and the graph's `crs` place it.
        """
        edges = _edges.of_networkx(graph, _two(costs))
        own = {"crs": graph.graph.get("crs"), "undirected": not graph.is_directed()}
        return cls._of(edges, own | _named(costs, keywords))

    @classmethod
    def from_table(
        cls,
        table: Any,
        costs: Sequence[str] = ("length", "risk"),
        *,
        ends: Sequence[str] | None = None,
        **keywords: Unpack[GraphKeywords],
    ) -> Graph:
        """From a DataFrame, a GeoDataFrame or a dict of columns, with a row for each edge.

        The `ends` are the columns `source` and `target`, `from` and `to`, or `u` and `v`, unless they are named. A
        route's edges are labels of the table's index.
        """
        edges = _edges.of_table(table, _two(costs), _two(ends) if ends else None)
        return cls._of(edges, {"crs": getattr(table, "crs", None) if edges.shapes else None} | _named(costs, keywords))

    @classmethod
    def from_scipy(cls, first: Any, second: Any, **keywords: Unpack[GraphKeywords]) -> Graph:
        """From two sparse matrices. Each entry that the first stores is an edge, which routes call `(row, column)`."""
        return cls._of(_edges.of_matrices(first, second), keywords)

    @property
    def nodes(self) -> Sequence[Hashable]:
        """All nodes, in the order of a reach's arrays."""
        return self._nodes

    def build_index(self, **limits: Unpack[Limits]) -> bool:
        """Builds an index, which makes queries on roads over ten times as fast. It returns whether there is one now."""
        stopped, declined = self._router.build_index(dict(limits))
        warn_of_stop("the index", stopped)
        return _has_paid(declined) and not stopped

    def save_index(self, path: Path) -> None:
        """Saves the index, whole or not at all."""
        self._router.save_index(path)

    def open_index(self, path: Path) -> bool:
        """Plans with a saved index of this very graph from now on. It returns whether that holds one."""
        return _has_paid(self._router.open_index(path))

    def __repr__(self) -> str:
        return f"Graph({len(self._nodes)} nodes, costs={self.cost_names})"

    @classmethod
    def _of(cls, edges: _edges.Edges, keywords: Mapping[str, Any]) -> Graph:
        graph = cls.__new__(cls)
        graph._build(edges, keywords)
        return graph

    @classmethod
    def _of_file(cls, router: _core.Router, names: list[str], are_numbers: bool) -> Graph:
        """A file's nodes and edges are called as the command calls them."""
        graph = cls.__new__(cls)
        graph._know(router, range(1, len(names) + 1) if are_numbers else names, names, None)
        return graph

    def _build(self, edges: _edges.Edges, keywords: Mapping[str, Any]) -> None:
        first, second = (
            _edges.column_of(cost, f"the {name} cost", len(edges.ends))
            for cost, name in zip(edges.costs, ["first", "second"], strict=True)
        )
        positions = _edges.positions_of(edges)
        if isinstance(edges.nodes, range) and positions:
            edges.nodes = range(len(positions) // 16)
        names = _names(edges.nodes)
        keywords = {**keywords, "crs": system(keywords.get("crs"))}
        ends = edges.ends.astype(np.uint32).tobytes()
        router = _core.Router.on_graph(names, positions, ends, first, second, edges.shapes, keywords)
        self._know(
            router, edges.nodes, names, _edges.Edges((), edges.ends[:0], (), edges.labels, edges.has_ends_in_labels)
        )

    def _know(
        self, router: _core.Router, nodes: Sequence[Hashable], names: list[str], edges: _edges.Edges | None
    ) -> None:
        self._nodes, self._names, self._edges = nodes, dict(zip(nodes, names, strict=True)), edges
        self._take(router)

    def _place(self, given: Any) -> Any:
        if isinstance(given, Hashable) and given in self._names:
            return self._names[given]
        if self._edges is None and isinstance(given, (str, int, np.integer)):
            return str(given)
        if isinstance(place := position_of(given), (tuple, np.ndarray)) and is_a_position(place):
            return [float(part) for part in place]
        raise PlaceError(f"node {given!r} is not in the graph")

    def _places(self, given: Any) -> list[Any]:
        if isinstance(given, (list, set, range)) or isinstance(given, np.ndarray) and given.dtype.kind != "f":
            return [self._place(place) for place in given]
        return [self._place(place) for place in (given if getattr(given, "ndim", 0) == 2 else [given])]

    def _arrays(self, found: _core.Reach) -> tuple[list[Floats], list[Floats | None], tuple[float, ...] | None]:
        arrivals = np.frombuffer(found.arrivals()).reshape(-1, 4)
        first, second, source = columns = np.full((3, len(self._nodes)), np.nan)
        columns[:, arrivals[:, 0].astype(int)] = arrivals[:, 1:].T
        weighted = None if found.k is None else (1 - found.k) * first + found.k * second
        return [first, second, np.exp(-second)], [weighted, source - 1], None

    def _spell_out(self, route: Route, nodes: bytearray, edges: bytearray) -> tuple[list[Hashable], list[Any]]:
        path = [self._nodes[number] for number in memoryview(nodes).cast("I")]
        if self._edges is None:
            return path, route._details["rows" if isinstance(self._nodes, range) else "edges"]
        rows, labels = self._router.rows(bytes(edges)), self._edges.labels
        named = rows if labels is None else [labels[row] for row in rows]
        return path, list(zip(path, path[1:], named, strict=False)) if self._edges.has_ends_in_labels else named


def _two(names: Sequence[str]) -> Sequence[str]:
    if isinstance(names, str) or len(names) != 2:
        raise Error(f"{names!r} must be two names")
    return names


def _named(costs: Sequence[str], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords, with the costs called as their columns are. A chance becomes a risk."""
    first, second = str(costs[0]), "risk" if keywords.get("probability") else str(costs[1])
    return {"names": (first, second) if first != second else None, **keywords}


def _names(nodes: Sequence[Hashable]) -> list[str]:
    """A different text for each node, for messages and files."""
    names = list(map(str, nodes))
    return names if len(set(names)) == len(names) else [f"{node!r} ({number})" for number, node in enumerate(nodes)]


def _has_paid(declined: str | None) -> bool:
    if declined:
        warn([f"an index does not pay, since {declined}; planning goes on without"])
    return not declined
