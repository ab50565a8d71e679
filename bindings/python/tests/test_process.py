"""Threads, Ctrl-C and forks."""

import _thread
import multiprocessing
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pareto_hull as ph


def ground() -> ph.Map:
    land, slope = np.random.default_rng(2).integers(1, 9, (2, 60, 60))
    return ph.Map(cost=land, risk=slope, cell_size=1)


def costs_to(space: ph.Map, x: int) -> list[tuple[float, float]]:
    return [route.costs for route in space.routes((1, 1), (x, 55))]


def test_threads_share_a_map() -> None:
    shared = ground()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda x: costs_to(shared, x), range(1, 40))) == [
            costs_to(ground(), x) for x in range(1, 40)
        ]


@pytest.mark.parametrize("follows_quick_queries", [False, True])
def test_ctrl_c_stops_a_search_that_would_not_end(follows_quick_queries: bool) -> None:
    """Each of 2⁶⁰ routes is on the front. The timer's thread can only run if the search releases the GIL."""
    sources, powers = np.repeat(np.arange(60), 2), np.repeat(2 ** np.arange(60), 2)
    chain = ph.Graph(sources, sources + 1, powers * np.tile([0, 1], 60), powers * np.tile([1, 0], 60))
    for _ in range(5 * follows_quick_queries):
        chain.routes(0, 1)
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        chain.routes(0, 60, method="front", max_memory=1e6)
    assert len(chain.routes(0, 3, method="front")) == 8


def in_a_child(x: int) -> list[tuple[float, float]]:
    return costs_to(ground(), x)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_plans_too() -> None:
    expected = in_a_child(30)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(in_a_child, [30]).get(60) == expected
