"""The keywords of maps, graphs and queries, for type checkers. Most are the command's flags."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypedDict

from ._core import Step

Path = str | PathLike[str]
Cost = str | Callable[[Step], float]


class Limits(TypedDict, total=False):
    """When a query stops with what it has: after seconds, nodes scanned, or MiB."""

    timeout: float | None
    max_work: int | None
    max_memory: float | None


class Trip(Limits, total=False):
    """Where a route must go."""

    via: Sequence[Any] | None
    within: float | None
    simplify: bool


class Query(Trip, total=False):
    """Which routes are wanted."""

    method: Literal["hull", "front"]
    eps: float | None
    eta: float | None
    drop_below: float | None
    max_detour: float | None
    negligible_risk: float | None
    keep_ends: bool
    max_risk: float | None
    min_survival: float | None
    max_length: float | None
    threads: int | None


class Common(TypedDict, total=False):
    """What a map and a graph both take."""

    names: Sequence[str] | None
    crs: Any
    units: Literal["metres", "feet", "degrees", "web-mercator"] | None
    max_items: int | None


class GraphKeywords(Common, total=False):
    """How edges are taken."""

    undirected: bool
    probability: bool


class Ground(Common, total=False):
    """The layers, the vehicle and the estimator of a map."""

    cost: Any
    risk: Any
    probability_per: float | None
    cost_table: Mapping[Any, Any] | Path | None
    risk_table: Mapping[Any, Any] | Path | None
    keep_out: Any
    neighbours: Literal[8, 16]
    costs: Sequence[Cost] | None
    max_grade: float | None
    cell_size: float | None
    height_scale: float | None
    band: int | None
    spacing: float | None
    turning: Literal["free", "spot"] | float | None
    reverse: float | None
    footprint: Sequence[float] | None
    outline: Sequence[Sequence[float]] | None
    tracking_error: float | None
    fill_holes: float | None
    certain_above: float | None
    robot_radius: float | None
    unknown: float | None
    estimator: Callable[[Any], Any] | Path | None
    pixels: int | None
    patch_size: float | None
    reference_distance: float | None
    calibration: Path | None
    no_guard: bool
    max_climb: float | None
    max_descent: float | None
    max_tilt: float | None
    max_step: float | None
    max_drop: float | None
    max_roughness: float | None


class FileKeywords(Ground, total=False):
    """What only files need."""

    cost_raster: Any
    risk_raster: Any
    probability_raster: Any
    probability: Any
    undirected: bool
    robot_height: float | None
    colours: Literal["terrain-rgb", "terrarium"] | None
    ground_classes: Sequence[int] | None
    ignore_classes: Sequence[int] | None
    z_range: Sequence[float] | None
    encoding: str | None
    ends: Sequence[str] | None
    column: Mapping[str, str] | None
