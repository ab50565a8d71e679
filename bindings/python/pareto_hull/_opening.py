"""From the keywords of a map to the paths, the files in memory and the plain keywords that the library takes."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import _core
from ._errors import Error
from ._rasters import Raster, floor_plan, numbers, system

LAYERS = ("cost", "risk", "probability")


def is_path(given: Any) -> bool:
    return isinstance(given, (str, os.PathLike))


class Opening:
    """A router being opened. The first array that it meets is the map, and gets the `origin` or the `transform`."""

    def __init__(self, keywords: Mapping[str, Any], origin: Any = None, transform: Any = None) -> None:
        self.keywords = {key: value for key, value in keywords.items() if value is not None}
        self.paths: list[Any] = []
        self.files: dict[str, bytes] = {}
        self.origin, self.transform = origin, transform
        self.has_a_map = False

    def add_paths(self, paths: list[Any]) -> None:
        self.paths, self.has_a_map = paths, bool(paths)

    def add_heights(self, heights: Any) -> None:
        if is_path(heights):
            return self.add_paths([heights])
        raster = Raster.of(heights, "<heights>", self.keywords.pop("band", None))
        self.add_paths([self._raster("<heights>", raster, dimensions=2)])

    def add_occupancy(self, occupancy: Any) -> None:
        if self.has_a_map or self.transform is not None:
            raise Error("an occupancy cannot go with heights, nor with a transform; it takes an origin")
        self.files |= floor_plan("<occupancy>", occupancy, self.keywords.pop("cell_size", None), self.origin)
        self.add_paths(["<occupancy>"])
        self.origin = None

    def open(self) -> _core.Router:
        for layer in LAYERS:
            self._add_layer(layer)
        if not self.has_a_map:
            raise Error(
                "there is nothing to plan on: give heights, an occupancy, a cost, a risk, a probability or a file"
            )
        if self.origin is not None or self.transform is not None:
            raise Error("an origin or a transform places an array, and the map is none")
        for key in ("cost_table", "risk_table"):
            if hasattr(self.keywords.get(key), "items"):
                self.keywords[key] = self._hold(f"<{key}>.csv", _table(self.keywords[key]))
        if "keep_out" in self.keywords:
            given = self.keywords["keep_out"]
            areas = given if isinstance(given, (list, tuple)) else [given]
            self.keywords["keep_out"] = [self._area(f"<keep_out {at}>", area) for at, area in enumerate(areas)]
        if callable(self.keywords.get("estimator")):
            self.keywords["estimator"] = _on_bytes(self.keywords["estimator"])
        self.keywords["crs"] = system(self.keywords.get("crs"))
        return _core.Router.open(self.paths, self.files, self.keywords)

    def _hold(self, name: str, text: str) -> str:
        self.files[name] = text.encode()
        return name

    def _raster(self, name: str, raster: Raster, dimensions: int) -> str:
        if not 2 <= raster.values.ndim <= dimensions or raster.values.size == 0:
            advice = "; band picks one of several" if raster.values.ndim == 3 else ""
            raise Error(f"{name} has the shape {raster.values.shape}, and needs rows and columns{advice}")
        if not self.has_a_map:
            size = self.keywords.pop("cell_size", None) if self.origin is not None else None
            raster = raster.placed(size, self.origin, self.transform)
            if raster.transform is None and "crs" in self.keywords:
                raise Error(f"{name} needs a transform or an origin to lie in a coordinate system")
            if self.origin is not None and "crs" not in self.keywords:
                self.keywords.setdefault("units", "metres")
            self.origin = self.transform = None
        self.files |= raster.files(name)
        return name

    def _add_layer(self, layer: str) -> None:
        """Takes `cost` or `cost_raster`, and so on. A pair is a raster and its band."""
        keys = [key for key in (layer, f"{layer}_raster") if not isinstance(self.keywords.get(key, False), bool)]
        if len(keys) > 1:
            raise Error(f"give either {keys[0]} or {keys[1]}")
        for key in keys:
            given, band = self.keywords.pop(key), None
            if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], int):
                given, band = given
            if not is_path(given):
                raster = Raster.of(given, f"<{layer}>", band)
                if layer in ("cost", "risk") and f"{layer}_table" not in self.keywords:
                    raster = raster.narrowed()
                given, band = self._raster(f"<{layer}>", raster, dimensions=3 if layer == "probability" else 2), None
            self.keywords[f"{layer}_raster"], self.has_a_map = (given, band), True

    def _area(self, name: str, given: Any) -> Any:
        if is_path(given):
            return given
        if hasattr(given, "geometry") and hasattr(given, "crs"):
            # The other columns of a table may hold what JSON cannot.
            shapes = [shape.__geo_interface__ for shape in given.geometry if shape is not None and not shape.is_empty]
            features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
            named = {"crs": {"type": "name", "properties": {"name": system(given.crs)}}} if given.crs else {}
            return self._hold(name, json.dumps({"type": "FeatureCollection", "features": features} | named))
        if hasattr(given, "__geo_interface__") or isinstance(given, Mapping):
            return self._hold(name, json.dumps(getattr(given, "__geo_interface__", given), default=_plain))
        return self._raster(name, Raster.of(given, name, None), dimensions=2)


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _table(classes: Any) -> str:
    """A table of classes, from the cost of each code or of each range `(from, to)`."""
    has_ranges = any(isinstance(code, tuple) for code in classes.keys())
    rows = []
    for code, cost in classes.items():
        codes = code if isinstance(code, tuple) else (code, code) if has_ranges else (code,)
        values = numbers([*codes, np.inf if cost is None or cost == "impassable" else cost], "a table of classes")
        rows.append(",".join(np.format_float_scientific(value) for value in values))
    return "\n".join(["from,to,cost" if has_ranges else "code,cost", *rows, ""])


def _on_bytes(estimator: Callable[[Any], Any]) -> Callable[[bytearray, int], list[float]]:
    """An estimator of an array of patches, as the library calls it."""

    def estimate(pixels: bytearray, side: int) -> list[float]:
        patches = np.frombuffer(pixels, np.float32).reshape(-1, 1, side, side)
        chances = numbers(estimator(patches), "the estimator's answer")
        if chances.size != len(patches):
            raise Error(
                f"the estimator gave the shape {chances.shape} for {len(patches)} patches; each needs one number"
            )
        if not ((chances >= 0) & (chances <= 1)).all():
            raise Error(
                f"the estimator gave numbers from {chances.min()} to {chances.max()}; a probability is from 0 to 1"
            )
        answers: list[float] = chances.ravel().tolist()
        return answers

    return estimate
