"""Graphs, against networkx, scipy and the command."""

import json
import pickle
import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import pareto_hull as ph


def town(kind: Any, seed: int) -> Any:
    """A grid of streets with random costs, some of them twice. Its nodes are tuples."""
    generator, graph = random.Random(seed), kind()
    streets = list(nx.grid_2d_graph(6, 6).to_directed().edges)
    for u, v in streets + generator.sample(streets, 20):
        graph.add_edge(u, v, length=generator.randint(1, 30), stress=generator.randint(0, 30))
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("has_index", [False, True])
@pytest.mark.filterwarnings("ignore:an index does not pay")
def test_the_hull_has_networkx_s_best_route_for_every_weighting(kind: Any, has_index: bool) -> None:
    graph = town(kind, 3)
    roads = ph.Graph.from_networkx(graph, costs=("length", "stress"))
    if has_index:
        roads.build_index()
    routes = roads.routes((5, 0), (0, 5), eps=0, eta=0)
    for k in range(11):
        for *_, edge in graph.edges(data=True):
            edge["weight"] = (10 - k) * edge["length"] + k * edge["stress"]
        best = nx.dijkstra_path_length(graph, (5, 0), (0, 5))
        assert min((10 - k) * route.costs[0] + k * route.costs[1] for route in routes) == best
    for route in routes:
        assert route.edges and route.nodes == [(5, 0)] + [v for _, v, _ in route.edges]
        edges = [graph.edges[edge if graph.is_multigraph() else edge[:2]] for edge in route.edges]
        assert route.costs == (sum(edge["length"] for edge in edges), sum(edge["stress"] for edge in edges))


def test_whole_numbers_stay_exact() -> None:
    for first in ([2**62 + 1, 2**63], np.array([2**62 + 1, 2**63], np.uint64)):
        (route,) = ph.Graph([0, 1], [1, 2], first, [1, 2]).routes(0, 2, max_length=2**63 + 2**62 + 1)
        assert (route.costs, route.nodes, route.edges) == ((2**63 + 2**62 + 1, 3), [0, 1, 2], [0, 1])


def test_tables_and_matrices_give_the_same_routes() -> None:
    columns = {"source": [0, 0, 1], "target": [2, 1, 2], "length": [100, 90, 80], "risk": [2.5, 0, 0.25]}
    table = pd.DataFrame(columns, index=["a", "b", "c"])
    ends = (columns["source"], columns["target"])
    matrices = [scipy.sparse.coo_array((columns[cost], ends), shape=(3, 3)) for cost in ("length", "risk")]
    graphs = [
        (ph.Graph.from_table(columns), [1, 2]),
        (ph.Graph.from_table(table), ["b", "c"]),
        (ph.Graph.from_table(table.set_index(["source", "target"])), [(0, 1), (1, 2)]),
        (ph.Graph.from_scipy(*matrices), [(0, 1), (1, 2)]),
    ]
    for graph, edges in graphs:
        routes = graph.routes(0, 2)
        assert [route.costs for route in routes] == [(100, 2.5), (170, 0.25)] and routes[1].edges == edges


def test_a_reach_is_scipy_s() -> None:
    first, second = (nx.to_scipy_sparse_array(town(nx.DiGraph, 1), weight=cost) for cost in ("length", "stress"))
    reach = ph.Graph.from_scipy(first, second).reach([0, 35], 17, k=0.25)
    expected = scipy.sparse.csgraph.dijkstra(0.75 * first + 0.25 * second, indices=[0, 35])
    assert reach.weighted is not None and reach.source is not None
    np.testing.assert_allclose(reach.weighted, expected.min(axis=0))
    np.testing.assert_allclose(expected[reach.source.astype(int), range(36)], expected.min(axis=0))
    assert reach.routes[0].costs == (reach.costs[0][17], reach.costs[1][17])


def test_a_batch_keeps_its_order_and_says_why_a_trip_has_no_route() -> None:
    roads = ph.Graph(["a", "b", "c"], ["b", "c", "d"], [1, 2, 4], [0, 0, 0])
    answers = roads.routes_many([("a", "d"), ("d", "a"), ("b", ["d", "c"])] * 20)
    assert [[route.costs[0] for route in routes] for routes in answers] == [[7], [], [2]] * 20
    assert answers[1].error == "no route leads from d to a"


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: ph.Graph([0], [1], [-1], [0]), "negative"),
        (lambda: ph.Graph([0], [1], [1], [np.nan]), "NaN"),
        (lambda: ph.Graph([0], [1], [1], np.ma.array([1], mask=[True])), "NaN"),
        (lambda: ph.Graph([0, 1], [1], [1], [0]), "2 sources"),
        (lambda: ph.Graph([0], [1], [1, 2], [0]), "1 edges"),
        (lambda: ph.Graph([0], [1], [1], [0]).routes(0, 7), "node 7"),
        (lambda: ph.Graph([0], [1], [1], [0]).routes(1, 0), "no route leads from 1 to 0"),
        (lambda: ph.Graph([0], [1], [1], [0]).routes(0, []), "goal"),
        (lambda: ph.Graph([0], [1], [1], [0]).routes(0, 1, eps=-1), "eps"),
        (lambda: ph.Graph([0], [1], [1], [0]).routes(0, 1, max_risk=1, max_detour=2), "max_detour"),
        (lambda: ph.Graph([], [], [], []).routes(0, 1), "node 0"),
        (lambda: ph.Graph.from_networkx(nx.path_graph(3)), "no 'length'"),
        (lambda: ph.Graph.from_networkx(5), "not a graph of networkx"),
        (lambda: ph.Graph([0], [1], [1], [0]).routes_many([0, 1]), "not a list of trips"),
        (lambda: ph.Graph.from_table({"a": [0], "b": [1]}), "ends"),
    ],
)
def test_bad_input_is_named(build: Callable[[], Any], words: str) -> None:
    with pytest.raises(ph.Error, match=words):
        build()


def test_an_index_is_saved_and_gives_the_reference_hulls(data: Path, command: Any, tmp_path: Path) -> None:
    files = [data / "roads/bay/cost1.gr", data / "roads/bay/cost2.gr"]
    roads = ph.open(*files)
    assert roads.build_index()
    roads.save_index(tmp_path / "bay.index")
    routes = ph.open(files, index=tmp_path / "bay.index").routes(8806, 37304, eps=0, eta=0)
    expected = command("plan", *files, "--from 8806 --to 37304 --eps 0 --eta 0")["routes"]
    found = [(*route.costs, route.nodes, route.edges) for route in pickle.loads(pickle.dumps(routes))]
    assert found == [(route["length"], route["risk"], route["path"], route["edges"]) for route in expected]
    with pytest.raises(ph.FileError, match="index"):
        ph.Graph([0], [1], [1], [1]).open_index(tmp_path / "bay.index")


def test_a_placed_graph_takes_positions_and_follows_its_streets() -> None:
    import shapely

    graph = nx.MultiDiGraph(crs="EPSG:32633")
    graph.add_nodes_from([(7, {"x": 500000, "y": 0}), (9, {"x": 500100, "y": 0})])
    graph.add_edge(7, 9, length=141, risk=0, geometry=shapely.LineString([(500000, 0), (500050, 50), (500100, 0)]))
    routes = ph.Graph.from_networkx(graph).routes((500003.0, 4.0), 9)
    assert routes.snaps == [("start", "7", 5.0)]
    table = routes.to_geodataframe()
    assert table.crs.to_epsg() == 32633 and table.geometry[0].length == pytest.approx(100 * 2**0.5)
    assert json.loads(routes.to_geojson())["features"][0]["geometry"]["coordinates"][0][:2] == pytest.approx([15, 0])
