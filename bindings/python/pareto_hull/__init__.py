"""The few routes worth choosing between, on a map or a graph with two costs.

>>> import pareto_hull as ph
>>> roads = ph.Graph([0, 0, 1], [2, 1, 2], [100, 90, 80], [2.3, 0.0, 0.1])
>>> [route.nodes for route in roads.routes(0, 2)]
[[0, 2], [0, 1, 2]]
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ._core import Step
from ._errors import Error, FileError, KeywordError, NoRouteError, PlaceError, RouteWarning
from ._graph import Graph
from ._map import Map
from ._opening import Opening as _Opening
from ._opening import is_path as _is_path
from ._routes import Climb, Route, Routes
from ._surfaces import Assessment, Corridor, Reach, Surface

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import FileKeywords, Path

__all__ = [
    "Assessment",
    "Climb",
    "Corridor",
    "Error",
    "FileError",
    "Graph",
    "KeywordError",
    "Map",
    "NoRouteError",
    "PlaceError",
    "Reach",
    "Route",
    "RouteWarning",
    "Routes",
    "Step",
    "Surface",
    "open",
]


def open(*paths: Path | Sequence[Path], index: Path | None = None, **keywords: Unpack[FileKeywords]) -> Any:
    """A `Map` or a `Graph` from any file of the command's: one, the tiles of one, or two of DIMACS.

    The keywords are the command's flags. A layer or an area can be a path, or anything that `Map` takes. `(path, 2)` is
    a layer's second band.
    """
    files = [path for given in paths for path in (given if isinstance(given, (list, tuple)) else [given])]
    if not all(map(_is_path, files)):
        raise Error("open takes paths; Map and Graph take what is in memory")
    opening = _Opening(keywords)
    opening.add_paths(files)
    router = opening.open()
    if index is not None:
        router.open_index(index)
    if nodes := router.nodes():
        return Graph._of_file(router, *nodes)
    ground = Map.__new__(Map)
    ground._take(router)
    return ground
