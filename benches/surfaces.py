"""Times a cost surface beside scikit-image's, and a walk beside two cost rasters of the same size, on one thread.

Usage: python benches/surfaces.py COMMAND FOLDER, with the folder of the reference data.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from layers import fastest
from scipy.ndimage import zoom
from skimage.graph import MCP_Geometric
from skimage.io import imread

SIDE = 1000
CELL = 30.0
TRIPS = [((999, 0), (0, 999)), ((699, 300), (300, 699)), ((120, 80), (410, 930))]


def job(command: str, line: str) -> Callable[[], object]:
    return partial(subprocess.run, [command, *line.split(), "--threads=1"], check=True, capture_output=True)


def place(cell: tuple[int, int]) -> str:
    return f"{(cell[1] + 0.5) * CELL},{(SIDE - cell[0] - 0.5) * CELL}"


def main(command: str, data: Path, folder: Path) -> None:
    # Arrays take next to no time to read. The heights are Zion's, resampled to the size of the power line's rasters.
    land, slope = (np.loadtxt(data / f"corridor/{name}.asc", skiprows=6) for name in ["landcover", "slope"])
    zion = imread(data / "files/geotiff/zion_srtm.tif").astype(float)
    heights = zoom(zion, [SIDE / side for side in zion.shape], order=3)
    for name, values in [("land", land), ("slope", slope), ("heights", heights)]:
        np.save(folder / f"{name}.npy", values.astype(np.float32))
    layers = f"--cost-raster {folder / 'land.npy'} --risk-raster {folder / 'slope.npy'} --cell-size {CELL}"
    walk = f"{folder / 'heights.npy'} --cell-size {CELL} --costs time,ascent"
    read = job(command, f"info {folder / 'land.npy'} --cell-size {CELL}")

    def find_costs(start: tuple[int, int]) -> object:
        return MCP_Geometric((land + slope) / 2).find_costs([start])

    for start, goal in TRIPS:
        ends = f"--from {place(start)} --to {place(goal)}"
        reach = job(command, f"reach {layers} --from {place(start)} --k 0.5")
        theirs, ours, reading = fastest([partial(find_costs, start), reach, read])
        ours -= 2 * reading
        print(f"from {start}: find_costs {theirs:.3f} s, reach {ours:.3f} s, {theirs / ours:.2f}× as fast")
        for flags in ["", "--neighbours 16"]:
            rasters, walking = fastest([job(command, f"plan {ground} {ends} {flags}") for ground in [layers, walk]])
            print(
                f"    to {goal} {flags}: two rasters {rasters:.3f} s, a walk {walking:.3f} s, {walking / rasters:.2f}×"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(sys.argv[2]), Path(scratch))
