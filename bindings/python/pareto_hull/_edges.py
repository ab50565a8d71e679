"""The edges of networkx's graphs, of tables and of sparse matrices, as arrays."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error, taking
from ._rasters import numbers


@dataclass
class Edges:
    """A graph whose nodes have been numbered."""

    nodes: Sequence[Hashable]
    ends: NDArray[np.integer[Any]]
    """The numbers of two nodes for each edge."""
    costs: Sequence[Any]
    labels: Sequence[Any] | None = None
    """What routes call the edges, unless that is their places."""
    has_ends_in_labels: bool = False
    """Whether those are only keys, which follow the two nodes in the order that a route meets them."""
    positions: Any = None
    shapes: dict[int, list[Any]] = field(default_factory=dict)


@taking("two lists of nodes")
def of_arrays(sources: Any, targets: Any, costs: Sequence[Any]) -> Edges:
    """Whole numbers from 0 on are their own numbers, unless most would then be unused."""
    sources, targets = _labels(sources, "sources"), _labels(targets, "targets")
    if len(sources) != len(targets):
        raise Error(f"there are {len(sources)} sources and {len(targets)} targets")
    if isinstance(sources, np.ndarray) and isinstance(targets, np.ndarray) and len(sources):
        lowest, highest = min(sources.min(), targets.min()), int(max(sources.max(), targets.max()))
        if lowest >= 0 and highest < 4 * len(sources) + 1000:
            return Edges(range(highest + 1), np.column_stack([sources, targets]).astype(np.uint32), costs)
    numbers_of: dict[Hashable, int] = {}
    plain = (each.tolist() if isinstance(each, np.ndarray) else each for each in (sources, targets))
    ends = [numbers_of.setdefault(node, len(numbers_of)) for edge in zip(*plain, strict=True) for node in edge]
    if any(node is None or node != node for node in numbers_of):
        raise Error("an edge has no source or no target")
    return Edges(list(numbers_of), np.array(ends, np.uint32).reshape(-1, 2), costs)


@taking("a graph of networkx")
def of_networkx(graph: Any, costs: Sequence[str]) -> Edges:
    nodes = list(graph)
    numbers_of = {node: number for number, node in enumerate(nodes)}
    is_multiple = graph.is_multigraph()
    rows = list(graph.edges(keys=True, data=True) if is_multiple else graph.edges(data=True))
    for name in costs:
        if lacking := next((row for row in rows if row[-1].get(name) is None), None):
            raise Error(f"the edge {lacking[:-1]} has no {name!r}, only {sorted(map(str, lacking[-1]))}")
    ends = np.array([(numbers_of[row[0]], numbers_of[row[1]]) for row in rows], np.uint32).reshape(-1, 2)
    columns = [[row[-1][name] for row in rows] for name in costs]
    edges = Edges(nodes, ends, columns, [row[2] if is_multiple else 0 for row in rows], has_ends_in_labels=True)
    places = [
        (data["x"], data["y"]) if "x" in data and "y" in data else data.get("pos") for data in graph.nodes.values()
    ]
    if all(place is not None for place in places):
        edges.positions = [[_number(part) for part in place] for place in places]
    edges.shapes = _shapes([row[-1].get("geometry") for row in rows])
    return edges


@taking("a table of edges")
def of_table(table: Any, costs: Sequence[str], ends: Sequence[str] | None) -> Edges:
    """From a DataFrame, whose index may hold the ends as OSMnx's does, or from a mapping of columns."""
    levels = [name for name in getattr(getattr(table, "index", None), "names", []) if name is not None]
    names = [*getattr(table, "columns", table), *levels]
    usual = [("source", "target"), ("from", "to"), ("u", "v")]
    fitting = [pair for pair in ([ends] if ends else usual) if all(name in names for name in pair)]
    if len(fitting) != 1:
        raise Error(f"it is not clear which columns hold the nodes, among {names}; ends names two")
    if lacking := [name for name in costs if name not in names]:
        raise Error(f"there is no column {lacking[0]!r}, only {names}; costs names two")

    def column(name: str) -> Any:
        return table.index.get_level_values(name) if name in levels else table[name]

    sources, targets = map(column, fitting[0])
    edges = of_arrays(sources, targets, [column(name) for name in costs])
    edges.labels = list(table.index) if hasattr(table, "index") else None
    edges.shapes = _shapes(list(table["geometry"])) if "geometry" in names else {}
    return edges


def of_matrices(first: Any, second: Any) -> Edges:
    """The first matrix has the edges, as its stored entries. The second is zero where it stores none."""
    if not all(hasattr(matrix, "tocsr") for matrix in (first, second)):
        raise Error("both costs must be sparse matrices of scipy")
    if first.shape != second.shape or first.shape[0] != first.shape[1]:
        raise Error(f"the matrices have the shapes {first.shape} and {second.shape}; they must be square and alike")
    first, second = first.tocsr(copy=True), second.tocsr(copy=True)
    first.sum_duplicates()
    second.sum_duplicates()
    entries = first.tocoo()
    risks = np.asarray(second[entries.row, entries.col]).ravel() if entries.nnz else np.zeros(0)
    if np.count_nonzero(risks) != second.count_nonzero():
        raise Error("the second matrix has an entry where the first has no edge")
    ends = np.column_stack([entries.row, entries.col])
    return Edges(range(first.shape[0]), ends, [entries.data, risks], list(map(tuple, ends.tolist())))


def column_of(values: Any, name: str, count: int) -> tuple[bytes, bool]:
    """The bytes of a cost, and whether it is in whole numbers."""
    if isinstance(values, (list, tuple)):
        values = [_number(value) for value in values]
        # Of whole numbers that need all 64 bits, numpy would make floats.
        if all(type(value) is int and 0 <= value < 2**64 for value in values):
            values = np.array(values, np.uint64)
    array = np.asarray(values) if not np.ma.is_masked(values) else numbers(values, name)
    if array.shape != (count,):
        raise Error(f"{name} has the shape {array.shape}, and there are {count} edges")
    if array.dtype.kind in "biu" and not (array < 0).any():
        return array.astype(np.uint64).tobytes(), True
    return numbers(array, name).astype(np.float64).tobytes(), False


def positions_of(edges: Edges) -> bytes:
    """The bytes of x and y for each node, from a mapping or from an array in the nodes' order."""
    given = edges.positions
    if given is None:
        return b""
    if isinstance(given, Mapping):
        given = [given.get(node, (np.nan, np.nan)) for node in edges.nodes]
    elif not isinstance(edges.nodes, range) and not edges.has_ends_in_labels:
        raise Error("these nodes are not numbered from 0, so positions must be a mapping from each to (x, y)")
    array = numbers(given, "positions").astype(np.float64)
    if array.ndim != 2 or array.shape[1] < 2 or len(array) < len(edges.nodes) or not np.isfinite(array).all():
        raise Error(f"positions must have a finite x and y for each of {len(edges.nodes)} nodes")
    return array[:, :2].tobytes()


def _labels(given: Any, name: str) -> Any:
    """An array if they are whole numbers, and otherwise a list."""
    if not hasattr(given, "__len__") or isinstance(given, str) or getattr(given, "ndim", 1) != 1:
        raise Error(f"{name} must be a list or an array of nodes")
    if hasattr(given, "dtype"):
        array = np.asarray(given)
        return array if array.dtype.kind in "iu" else array.tolist()
    are_numbers = all(isinstance(node, (int, np.integer)) and abs(int(node)) < 2**63 for node in given)
    return np.array(given, np.int64) if are_numbers else list(given)


def _number(value: Any) -> Any:
    """GraphML without types holds numbers as text."""
    if not isinstance(value, str):
        return value
    try:
        return int(value) if value.isdigit() else float(value)
    except ValueError:
        raise Error(f"{value!r} is no number") from None


def _shapes(geometries: Sequence[Any]) -> dict[int, list[Any]]:
    shapes = ((place, getattr(geometry, "__geo_interface__", None)) for place, geometry in enumerate(geometries))
    lines = ((place, shape["coordinates"]) for place, shape in shapes if shape and shape["type"] == "LineString")
    return {place: [point[:2] for point in line] for place, line in lines}
