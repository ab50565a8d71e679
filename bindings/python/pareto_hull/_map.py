"""Maps: heights, layers of costs and probabilities, and floor plans."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._errors import Error, PlaceError, warn_of_stop
from ._opening import Opening
from ._rasters import number, numbers
from ._routes import Climb, Routes
from ._space import Space, is_a_position, position_of
from ._surfaces import Assessment, Corridor, Floats, Surface, surface

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import Ground, Limits, Trip


class Map(Space):
    """Ground to plan on. Nothing is scored until a search reaches it.

    Give `heights` in metres, or an `occupancy` from 0 to 100, or just layers: a `cost` and a `risk` for each metre, and
    the `probability` of getting one metre. Each is an array, a rasterio dataset or a rioxarray array. Masked cells and
    NaN are impassable.

    An array's row 0 is north, and its lower-left corner is the `origin`, by default (0, 0). A `transform` places it as
    in rasterio. A layer of the map's shape lies on the map's cells.

    An `estimator` can be a function from patches of `(n, 1, pixels, pixels)` to `n` probabilities, and each of the two
    `costs` a function of a `Step`. The other keywords are the command's flags.
    """

    def __init__(
        self,
        heights: Any = None,
        *,
        occupancy: Any = None,
        probability: Any = None,
        origin: Sequence[float] | None = None,
        transform: Any = None,
        **ground: Unpack[Ground],
    ) -> None:
        opening = Opening({**ground, "probability_raster": probability}, origin, transform)
        if heights is not None:
            opening.add_heights(heights)
        if occupancy is not None:
            opening.add_occupancy(occupancy)
        self._take(opening.open())
        if self._router.bounds() is None:
            raise Error("this file holds a graph, which `open` takes")

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The least x and y, and the greatest."""
        bounds = self._router.bounds()
        assert bounds is not None
        return bounds

    @property
    def heights(self) -> Surface | None:
        """A copy of the heights that it plans on, in metres, if it has any."""
        packed = self._router.heights()
        return surface(packed) if packed else None

    def corridor(self, start: Any, goal: Any, *, k: float = 0.5, percent: float = 5, **trip: Unpack[Trip]) -> Corridor:
        """The nodes on some route within so many `percent` of the least `(1-k)·first + k·second`."""
        ends = [self._places(start), self._places(goal)]
        answer, packed, stopped = self._router.corridor(
            ends, number(k, "k"), number(percent, "percent") / 100, self._query(trip)
        )
        warn_of_stop("the corridor", stopped)
        return Corridor(*surface(packed), Routes(answer, self), stopped)

    def probabilities(self, degrees: int, **limits: Unpack[Limits]) -> Surface:
        """The chance of a step from each node, so many `degrees` counter-clockwise from east."""
        if number(degrees, "degrees") % 45:
            raise Error(f"degrees is {degrees}; it must be a multiple of 45")
        packed, stopped = self._router.probabilities(int(degrees % 360 // 45), dict(limits))
        warn_of_stop("the surface", stopped)
        return surface(packed)

    def assess(self, line: Any) -> Assessment:
        """Judges any route in the map's coordinates: an array of points, or a line with `__geo_interface__`."""
        shape = getattr(line, "__geo_interface__", None)
        if shape and shape["type"] != "LineString":
            raise Error(f"a route must be a LineString, and this is a {shape['type']}")
        points = numbers(shape["coordinates"] if shape else line, "the route")
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise Error(f"the route has the shape {points.shape}, and needs a row of x and y for each point")
        costs, metres, worst, worst_risk, climb = self._router.assess(points[:, :2].tolist())
        return Assessment(costs, metres, worst, worst_risk, Climb(*climb) if climb else None)

    def update(self, heights: Any = None, *, probability: Any = None, at: Sequence[int] = (0, 0)) -> None:
        """Changes the heights or the probabilities of a window, whose top-left cell is `at` a row and a column.

        Only the ground near a change is scored again. Routes that were found before stay as they are.
        """
        if (heights is None) == (probability is None):
            raise Error("give either heights or a probability")
        values = numbers(probability if heights is None else heights, "the window").astype(np.float32)
        if values.ndim not in ((2, 3) if heights is None else (2,)) or values.size == 0:
            raise Error(f"the window has the shape {values.shape}, and needs rows and columns")
        if len(at) != 2 or not all(isinstance(part, (int, np.integer)) and 0 <= part < 2**32 for part in at):
            raise Error(f"at is {at!r}; it must be a row and a column, from 0 on")
        (row, column), (rows, columns) = at, values.shape[-2:]
        if heights is None:
            self._router.update_probabilities(values.tobytes(), [at, (row + rows - 1, column + columns - 1)])
        else:
            self._router.update_heights(values.tobytes(), at, columns)

    def centre_on(self, place: Any) -> None:
        """Slides a map of heights by whole cells until a place is at its centre. The new cells are unknown."""
        self._router.centre_on(self._place(place)[:2])

    def __repr__(self) -> str:
        return f"Map(bounds={self.bounds}, costs={self.cost_names})"

    def _place(self, given: Any) -> list[float]:
        if not is_a_position(place := position_of(given)):
            raise PlaceError(f"{given!r} is no place such as (x, y) or (x, y, degrees)")
        return [float(part) for part in place]

    def _places(self, given: Any) -> list[Any]:
        is_one = is_a_position(position_of(given)) or isinstance(given, str) or not hasattr(given, "__iter__")
        return [self._place(place) for place in ([given] if is_one else given)]

    def _arrays(self, found: _core.Reach) -> tuple[list[Floats], list[Floats | None], tuple[float, ...] | None]:
        first, second, survival, weighted, source = (surface(band) if band else None for band in found.rasters())
        assert first and second and survival
        optional = [weighted.values if weighted else None, source.values - 1 if source else None]
        return [first.values, second.values, survival.values], optional, survival.transform
