"""Times the whole command on the power line's rasters, beside one route by scikit-image.

Usage: python benches/layers.py COMMAND FOLDER, where the folder holds landcover.asc, slope.asc and expected.jsonl.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from skimage.graph import route_through_array

ROUNDS = 7
CELL = 250.0
WEST, NORTH = -10_000_000.0, 4_500_000.0


def fastest(jobs: list[Callable[[], object]]) -> list[float]:
    """The least seconds of each job. They take turns, so that all meet the same load."""
    times = [float("inf")] * len(jobs)
    for _ in range(ROUNDS):
        for place, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            times[place] = min(times[place], time.perf_counter() - start)
    return times


def main(command: str, folder: Path) -> None:
    rasters = [folder / "landcover.asc", folder / "slope.asc"]
    costs = sum(np.loadtxt(raster, skiprows=6) for raster in rasters) / 2
    trips = [json.loads(line) for line in (folder / "expected.jsonl").read_text().splitlines()]
    for ends in [(trip["from"], trip["to"]) for trip in trips if trip["neighbours"] == 8]:
        cells = [(int((NORTH - y) / CELL), int((x - WEST) / CELL)) for x, y in ends]
        places = [f"--{flag}={x},{y}" for flag, (x, y) in zip(["from", "to"], ends, strict=True)]
        line = [command, "plan", f"--cost-raster={rasters[0]}", f"--risk-raster={rasters[1]}", "--threads=1", *places]
        run = partial(subprocess.run, check=True, capture_output=True)
        settings = [["--eps=1"], ["--eps=0"], ["--eps=1", "--neighbours=16"]]
        jobs: list[Callable[[], object]] = [partial(run, line + flags) for flags in settings]
        theirs, *ours = fastest([partial(route_through_array, costs, *cells), *jobs])
        print(f"{cells[0]} to {cells[1]}: scikit-image {theirs:.3f} s")
        for flags, seconds in zip(settings, ours, strict=True):
            print(f"    {' '.join(flags)}: {seconds:.3f} s, {seconds / theirs:.2f} of that")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
