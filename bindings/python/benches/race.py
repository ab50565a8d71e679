"""The package beside its peers and beside Rust, on one thread and from data in memory.

They take turns, and the best round counts.

PARETO_HULL_DATA=... RAYON_NUM_THREADS=1 python bindings/python/benches/race.py
"""

import contextlib
import os
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import igraph
import numpy as np
import rustworkx
import scipy.sparse
from skimage.graph import route_through_array

import pareto_hull as ph

DATA = Path(os.environ["PARETO_HULL_DATA"]).resolve()
Timer = Callable[[], float]


def timed(work: Callable[..., Any], calls: Sequence[Any] = ((),)) -> Timer:
    """The seconds that one of some calls takes."""

    def seconds() -> float:
        start = time.perf_counter()
        for arguments in calls:
            with contextlib.suppress(ph.NoRouteError):
                work(*arguments)
        return (time.perf_counter() - start) / len(calls)

    return seconds


def race(title: str, timers: Mapping[str, Timer], rounds: int) -> None:
    best = np.min([[timer() for timer in timers.values()] for _ in range(rounds)], axis=0)
    print(title)
    for name, seconds in zip(timers, best, strict=True):
        print(f"  {name:<32} {1e3 * seconds:>9.3f} ms {seconds / best[0]:>8.2f}×")


def power_line(in_rust: Timer) -> None:
    land, slope = (np.loadtxt(DATA / "corridor" / name, skiprows=6) for name in ("landcover.asc", "slope.asc"))
    trip, both = ((125, 125), (249_875, 249_875)), (land + slope) / 2
    peers = {
        "building a map, and a hull": timed(lambda: ph.Map(cost=land, risk=slope, cell_size=250).routes(*trip, eps=1)),
        "one route by scikit-image": timed(lambda: route_through_array(both, (999, 0), (0, 999))),
    }
    race("The power line", peers, 7)
    ground = ph.Map(cost=land, risk=slope, cell_size=250)
    race("A call on that map", {"Rust": in_rust, "Python": timed(lambda: ground.routes(*trip, eps=1))}, 15)


def bay(in_rust: Timer) -> None:
    first, second = (np.loadtxt(DATA / f"roads/bay/cost{n}.gr", int, ("c", "p"), usecols=(1, 2, 3)) for n in (1, 2))
    ends, weights = first[:, :2] - 1, (first[:, 2] + second[:, 2]) / 2
    trips = (np.loadtxt(DATA / "roads/bay/queries.txt", int) - 1).tolist()
    roads = ph.Graph(ends[:, 0], ends[:, 1], first[:, 2], second[:, 2])
    roads.build_index()
    of_igraph = igraph.Graph(ends.tolist(), directed=True, edge_attrs={"weight": weights.tolist()})
    of_rustworkx: Any = rustworkx.PyDiGraph()
    of_rustworkx.extend_from_weighted_edge_list(list(zip(*ends.T.tolist(), weights.tolist(), strict=True)))
    matrix = scipy.sparse.csr_array((weights, tuple(ends.T)))
    hull = timed(lambda a, b: roads.routes(a, b, eps=0, eta=0), trips)
    peers = {
        "a hull": hull,
        "with every route's nodes": timed(lambda a, b: [r.nodes for r in roads.routes(a, b, eps=0, eta=0)], trips),
        "one path by igraph": timed(lambda a, b: of_igraph.get_shortest_path(a, b, "weight"), trips),
        "one path by rustworkx": timed(
            lambda a, b: rustworkx.dijkstra_shortest_paths(of_rustworkx, a, b, float), trips
        ),
        "one path by scipy": timed(lambda a, _: scipy.sparse.csgraph.dijkstra(matrix, True, a, True), trips),
    }
    race("The bay, with an index", peers, 3)
    race("A call on that graph", {"Rust": in_rust, "Python": hull}, 100)


def main() -> None:
    command = ["cargo", "bench", "--quiet", "--bench", "in_rust"]
    environment = os.environ | {"PARETO_HULL_DATA": str(DATA)}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=Path(__file__).parent, env=environment, **pipes) as rust:

        def in_rust(name: str) -> float:
            assert rust.stdin and rust.stdout
            print(name, file=rust.stdin, flush=True)
            return float(rust.stdout.readline())

        # Its first answer shows that it has been built.
        in_rust("bay")
        power_line(lambda: in_rust("line"))
        bay(lambda: in_rust("bay"))


if __name__ == "__main__":
    main()
