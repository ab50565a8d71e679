"""Arrays, rasterio's datasets and rioxarray's arrays, as the files in memory that the library reads."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
from numpy.typing import NDArray

from ._errors import Error


def numbers(values: Any, name: str) -> NDArray[np.floating[Any]]:
    """Any array of numbers as floats that hold them, with NaN where it is masked. It may share their memory."""
    try:
        array = np.ma.asanyarray(values.detach().cpu() if hasattr(values, "detach") else values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"its type is {array.dtype}")
        return np.asarray(
            array.astype(np.float32 if array.dtype.itemsize <= 2 else np.float64, copy=False).filled(np.nan)
        )
    except (TypeError, ValueError) as error:
        raise Error(f"{name} is no array of numbers: {error}") from error


def number(value: Any, name: str) -> float:
    return _finite([value], 1, name)[0]


def system(crs: Any) -> str | None:
    """The text of a coordinate system that is given as a code, as text, or as an object of pyproj or rasterio."""
    if isinstance(crs, (int, np.integer)):
        return f"EPSG:{crs}"
    return None if not crs else str(crs.to_wkt() if hasattr(crs, "to_wkt") else crs)


@dataclass(frozen=True)
class Raster:
    """Values, and what is known of where they lie. A transform is `(a, b, c, d, e, f)`, as rasterio's."""

    values: NDArray[np.floating[Any]]
    transform: Sequence[float] | None = None
    crs: str | None = None
    unit: str | None = None

    @staticmethod
    def of(given: Any, name: str, band: int | None = None) -> Raster:
        """From an array, a dataset or a `DataArray`. Without a `band`, all bands are kept."""
        if hasattr(given, "read") and hasattr(given, "transform"):
            raster = _of_dataset(given, name, band)
        elif hasattr(given, "dims") and hasattr(given, "coords"):
            raster = _of_data_array(given, name)
        else:
            raster = Raster(numbers(given, name))
        values = raster.values
        if values.ndim == 3 and band is not None and not hasattr(given, "read"):
            if not 1 <= band <= len(values):
                raise Error(f"{name} has no band {band}, only {len(values)}")
            values = values[band - 1]
        return replace(raster, values=values[0] if values.ndim == 3 and len(values) == 1 else values)

    def placed(self, cell_size: float | None, origin: Any, transform: Any) -> Raster:
        """With a `transform`, or with its lower-left corner at an `origin`."""
        if transform is not None and origin is not None:
            raise Error("give either a transform or an origin")
        if transform is not None:
            return replace(self, transform=_finite(list(transform)[:6], 6, "transform"))
        if origin is None:
            return self
        (x, y), size = _finite(origin, 2, "origin"), number(cell_size, "with an origin, cell_size")
        if size <= 0:
            raise Error(f"cell_size is {size}; it must be above zero")
        return replace(self, transform=(size, 0, x, 0, -size, y + size * self.values.shape[-2]))

    def narrowed(self) -> Raster:
        """In single precision, which is all that a layer keeps. What is too large for that is infinite."""
        with np.errstate(over="ignore"):
            return replace(self, values=self.values.astype(np.float32, copy=False))

    def files(self, name: str) -> dict[str, bytes]:
        """A `.npy`, and beside it an `.aux.xml` that places it."""
        if self.transform is None:
            return {name: _npy(self.values)}
        a, b, c, d, e, f = map(float, self.transform)
        parts = [f"<GeoTransform>{c},{a},{b},{f},{d},{e}</GeoTransform>"]
        if self.crs:
            parts.append(f"<SRS>{escape(self.crs)}</SRS>")
        if self.unit:
            parts.append(f'<PAMRasterBand band="1"><UnitType>{escape(self.unit)}</UnitType></PAMRasterBand>')
        return {name: _npy(self.values), f"{name}.aux.xml": f"<PAMDataset>{''.join(parts)}</PAMDataset>".encode()}


def floor_plan(name: str, occupancy: Any, cell_size: float | None, origin: Any) -> dict[str, bytes]:
    """The two files of a ROS map, for cells from 0 to 100 that are negative or missing where they are unknown."""
    cells = numbers(occupancy, "occupancy")
    if cells.ndim != 2 or (cells > 100).any():
        raise Error("occupancy must have rows and columns of numbers up to 100")
    if np.asarray(occupancy).dtype == bool:
        cells = 100 * cells
    elif ((cells > 0) & (cells < 1)).any():
        raise Error("occupancy is in percent, from 0 to 100, and this has fractions of 1")
    pose = [*(origin if origin is not None else (0, 0)), 0][:3]
    (x, y, degrees), size = _finite(pose, 3, "origin"), number(cell_size, "with an occupancy, cell_size")
    image = np.where(cells >= 0, np.round(cells), 255).astype(np.uint8)
    description = (
        f"image: {name}.pgm\nmode: raw\nresolution: {size}\norigin: [{x}, {y}, {math.radians(degrees)}]\n"
        "negate: 0\nfree_thresh: 0.25\noccupied_thresh: 0.65\n"
    )
    header = f"P5 {image.shape[1]} {image.shape[0]} 255\n"
    return {name: description.encode(), f"{name}.pgm": header.encode() + image.tobytes()}


def _npy(values: NDArray[np.floating[Any]]) -> bytes:
    """As `numpy.save` writes it, which would copy the values twice."""
    header, values = io.BytesIO(), np.ascontiguousarray(values)
    np.lib.format.write_array_header_1_0(header, np.lib.format.header_data_from_array_1_0(values))
    return b"".join([header.getvalue(), values.data])


def _finite(values: Any, count: int, name: str) -> list[float]:
    array = numbers(values, name)
    if array.shape != (count,) or not np.isfinite(array).all():
        raise Error(f"{name} must be {'a finite number' if count == 1 else f'{count} finite numbers'}")
    return [float(value) for value in array]


def _of_dataset(dataset: Any, name: str, band: int | None) -> Raster:
    if band is not None and band not in dataset.indexes:
        raise Error(f"{name} has no band {band}, only {dataset.count}")
    shown = [index for index in dataset.indexes if dataset.colorinterp[index - 1].name != "alpha"]
    bands = [band] if band is not None else shown
    scales, offsets = (
        np.array([each[i - 1] for i in bands])[:, None, None] for each in (dataset.scales, dataset.offsets)
    )
    values = numbers(dataset.read(bands, masked=True), name) * scales + offsets
    transform = None if dataset.transform.is_identity else tuple(dataset.transform)[:6]
    return Raster(values, transform, system(dataset.crs), dataset.units[bands[0] - 1])


def _of_data_array(array: Any, name: str) -> Raster:
    if not hasattr(array, "rio"):
        raise Error(f"{name} is a DataArray; import rioxarray to place it, or give its values")
    array = array.transpose(..., array.rio.y_dim, array.rio.x_dim)
    values = numbers(array.values, name)
    if array.rio.nodata is not None:
        values = np.where(array.values == array.rio.nodata, np.nan, values)
    values = values * array.attrs.get("scale_factor", 1) + array.attrs.get("add_offset", 0)
    unit = array.attrs.get("units")
    transform = tuple(array.rio.transform(recalc=True))[:6]
    return Raster(values, transform, system(array.rio.crs), unit if isinstance(unit, str) else None)
