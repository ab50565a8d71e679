"""Maps, against scikit-image and the command."""

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pytest
import rasterio
import rioxarray
import shapely
from skimage.graph import MCP_Geometric

import pareto_hull as ph

LAND, SLOPE = np.random.default_rng(5).integers(1, 9, (2, 30, 40))
TRIP = (2.5, 3.5), (37.5, 26.5)


def hill() -> Any:
    """12 × 12 m in cells of 10 cm, with a steep hill in the middle."""
    y, x = np.mgrid[12:0:-0.1, 0:12:0.1]
    return 1.2 * np.exp(-((x - 6) ** 2 + (y - 6) ** 2) / 3)


def costs(routes: ph.Routes) -> list[Any]:
    return [route.costs for route in routes]


def test_the_hull_and_the_reach_have_scikit_image_s_least_costs() -> None:
    ground = ph.Map(cost=LAND, risk=SLOPE, cell_size=1)
    routes = ground.routes(*TRIP, eps=0, eta=0)
    for k in (0, 0.3, 0.5, 1):
        expected, _ = MCP_Geometric((1 - k) * LAND + k * SLOPE).find_costs([(26, 2)])
        assert min((1 - k) * first + k * second for first, second in costs(routes)) == pytest.approx(
            expected[3, 37], 1e-5
        )
        np.testing.assert_allclose(np.asarray(ground.reach(TRIP[0], k=k).weighted), expected, 1e-5)


def test_a_corridor_is_the_sum_of_two_of_scikit_image_s_surfaces() -> None:
    through: Any = sum(MCP_Geometric((LAND + SLOPE) / 2).find_costs([cell])[0] for cell in [(26, 2), (3, 37)])
    expected = 100 * (through / through.min() - 1)
    percent = ph.Map(cost=LAND, risk=SLOPE, cell_size=1).corridor(*TRIP, percent=7).percent
    np.testing.assert_allclose(percent, np.where(expected <= 7, expected, np.nan), atol=1e-3)


@pytest.mark.parametrize(
    "form",
    [
        np.asfortranarray,
        lambda array: array.astype(">i2"),
        lambda array: array.astype(np.float16),
        lambda array: np.repeat(array[::-1], 2, axis=1)[::-1, ::2],
        lambda array: array.tolist(),
        lambda array: array[None],
    ],
)
def test_any_order_type_and_stride_gives_the_same(form: Callable[[Any], Any]) -> None:
    expected = costs(ph.Map(cost=LAND, risk=SLOPE, cell_size=1).routes(*TRIP))
    assert costs(ph.Map(cost=form(LAND), risk=form(SLOPE), cell_size=1).routes(*TRIP)) == expected


def test_masked_cells_and_nan_are_impassable() -> None:
    wall = np.arange(40) == np.full((30, 1), 20)
    for land in (np.ma.array(LAND, mask=wall), np.where(wall, np.nan, LAND)):
        with pytest.raises(ph.NoRouteError):
            ph.Map(cost=land, cell_size=1).routes(*TRIP)


@pytest.mark.parametrize(
    ("keywords", "query", "flags"),
    [
        ({}, {"via": [(2, 10)], "simplify": True}, "--via 2,10 --simplify"),
        (
            {"turning": "spot", "max_climb": 15},
            {"min_survival": 0.9},
            "--turning spot --max-climb 15 --min-survival 0.9",
        ),
        (
            {"turning": 1, "reverse": 2, "footprint": (0.8, 0.5, 0.2)},
            {},
            "--turning 1 --reverse 2 --footprint 0.8,0.5,0.2",
        ),
        (
            {"costs": ("time", "ascent"), "neighbours": 16},
            {"keep_ends": True},
            "--costs time,ascent --neighbours 16 --keep-ends",
        ),
        (
            {"estimator": "pioneer-3at", "tracking_error": 0.1},
            {"max_detour": 1.5},
            "--estimator pioneer-3at --tracking-error 0.1 --max-detour 1.5",
        ),
        ({"spacing": 0.5}, {"method": "front", "eta": 0.02}, "--spacing 0.5 --method front --eta 0.02"),
    ],
)
def test_an_array_gives_what_the_command_gives(
    keywords: Any, query: Any, flags: str, command: Any, tmp_path: Path
) -> None:
    np.save(tmp_path / "hill.npy", hill())
    expected = command("plan", tmp_path / "hill.npy", "--cell-size 0.1 --from 2,2,0 --to 10,10,90", flags)["routes"]
    for ground in (
        ph.Map(hill(), cell_size=0.1, **keywords),
        ph.open(tmp_path / "hill.npy", cell_size=0.1, **keywords),
    ):
        routes = ground.routes((2, 2, 0), (10, 10, 90), **query)
        assert costs(routes) == [(route["length"], route["risk"]) for route in expected]
        assert [np.asarray(route.points).tolist() for route in routes] == [route["path"] for route in expected]


def test_datasets_bring_their_place_and_areas_come_from_any_system(command: Any, tmp_path: Path) -> None:
    path, land = tmp_path / "land.tif", np.where(np.arange(40) == 0, 255, LAND).astype(np.uint8)
    profile = {"crs": "EPSG:32633", "transform": rasterio.Affine(10, 0, 500000, 0, -10, 5000300), "nodata": 255}
    with rasterio.open(path, "w", width=40, height=30, count=1, dtype="uint8", **profile) as dataset:
        dataset.write(land, 1)
    park = shapely.box(500100, 5000020, 500250, 5000260)
    parks = geopandas.GeoDataFrame(geometry=[park], crs=32633)
    parks.to_file(tmp_path / "park.gpkg")
    trip = "--from 500025,5000035 --to 500375,5000265 --keep-out"
    expected = command("plan --cost-raster", path, trip, tmp_path / "park.gpkg")["routes"][0]["length"]
    array: Any = rioxarray.open_rasterio(path)
    given = [(rasterio.open(path), park), (array, parks.to_crs(4326)), (array.sortby("y").T, parks.to_crs(3035))]
    for raster, area in given:
        ground = ph.Map(cost=raster, keep_out=area)
        table = ground.routes((500025, 5000035), (500375, 5000265)).to_geodataframe()
        assert table.crs.to_epsg() == 32633 and table["length"][0] == pytest.approx(expected)
        assert not table.geometry[0].intersects(park) and np.isnan(ground.reach((500025, 5000035)).survival[:, 0]).all()


def test_a_table_turns_classes_into_costs() -> None:
    for table in ({1: 2, 7: 10, 9: "impassable"}, {(0, 5): 2, (5, 8): 10, (8, 9): None}):
        ground = ph.Map(cost=[[1, 1, 7, 9]], cost_table=table, cell_size=1, origin=(10, 20))
        assert ground.routes((10.5, 20.5), (12.5, 20.5))[0].costs[0] == pytest.approx(2 + 6)
        assert ground.assess([(10.5, 20.5), (13.5, 20.5)]).survival == 0


def test_a_function_gets_patches_in_batches_facing_right() -> None:
    shapes = set()

    def fears_climbing(patches: Any) -> Any:
        shapes.add(patches.shape)
        return np.where(patches[:, 0, 4, -1] > 0.03, 0.5, 1.0)

    ramp = np.tile(0.01 * np.arange(80), (40, 1))
    ground = ph.Map(ramp, cell_size=0.1, estimator=fears_climbing, pixels=9, reference_distance=1)
    up, down = (ground.assess(line) for line in ([(2, 2), (6, 2)], [(6, 2), (2, 2)]))
    assert (up.survival, down.survival) == pytest.approx((0.5**4, 1), 1e-3)
    assert ground.routes((6, 2), (2, 2))[0].survival == 1
    assert {shape[1:] for shape in shapes} == {(1, 9, 9)} and max(shapes)[0] >= 100


def test_a_function_is_a_cost() -> None:
    def energy(step: ph.Step) -> float:
        return 2 * step.run + 100 * max(step.rise, 0)

    ground = ph.Map(np.tile(0.1 * np.arange(20), (5, 1)), cell_size=1, costs=(energy, "length"))
    assert ground.cost_names == ("energy", "length")
    assert ground.routes((2.5, 2.5), (12.5, 2.5))[0].costs[0] == pytest.approx(2 * 10 + 100 * 1, 1e-4)


@pytest.mark.parametrize("role", ["estimator", "cost"])
def test_an_exception_comes_back_as_it_was_raised(role: str) -> None:
    failure, fails = KeyError("my own"), False

    def function(given: Any) -> Any:
        if fails:
            raise failure
        return np.ones(len(given)) if role == "estimator" else given.length

    keywords: Any = {"estimator": function} if role == "estimator" else {"costs": (function, "risk")}
    ground = ph.Map(hill(), cell_size=0.1, **keywords)
    fails = True
    with pytest.raises(KeyError) as caught:
        ground.routes((2, 2), (10, 10))
    assert caught.value is failure and caught.traceback[-1].name == "function"
    fails = False
    assert ground.routes((2, 2), (10, 10))


def test_an_updated_map_plans_as_a_new_one_and_earlier_routes_stay() -> None:
    heights = hill()
    ground = ph.Map(np.zeros_like(heights), cell_size=0.1)
    before = ground.routes((2, 2), (10, 10))
    ground.update(heights[:60])
    ground.update(heights[60:], at=(60, 0))
    assert costs(ground.routes((2, 2), (10, 10))) == costs(ph.Map(heights, cell_size=0.1).routes((2, 2), (10, 10)))
    assert len(before) == 1 and not np.asarray(before[0].points)[:, 2].any()
    ground.centre_on((8, 6))
    assert ground.bounds == pytest.approx((2, 0, 14, 12), abs=0.11)

    chances = ph.Map(probability=np.ones((1, 21)), cell_size=0.5)
    chances.update(probability=[[0.9] * 4], at=(0, 8))
    assert chances.routes((0.25, 0.25), (10.25, 0.25))[0].survival == pytest.approx(0.81, 1e-4)


def test_results_are_pickled_and_shown() -> None:
    ground = ph.Map(cost=LAND, risk=SLOPE, cell_size=1, names=("<b>land</b>", "slope"))
    routes, reach = ground.routes(*TRIP), ground.reach(*TRIP)
    copy, of_reach = pickle.loads(pickle.dumps([routes, reach]))
    assert (costs(copy), copy.to_csv(), repr(copy)) == (costs(routes), routes.to_csv(), repr(routes))
    assert copy[0].__geo_interface__ == routes[0].__geo_interface__
    np.testing.assert_array_equal(of_reach.weighted, reach.weighted)
    for shown in (routes._repr_html_(), copy._repr_html_()):
        assert "&lt;b&gt;land" in shown and "<b>" not in shown and "image/svg+xml" in shown


def test_what_is_assumed_or_incomplete_is_warned_of_at_the_caller_s_line() -> None:
    with pytest.warns(ph.RouteWarning, match="set cell_size") as caught:
        ground = ph.Map(cost=LAND, risk=SLOPE)
    assert caught[0].filename == __file__
    with pytest.warns(ph.RouteWarning, match="max_work"):
        assert ground.routes(*TRIP, max_work=1).stopped == "work"


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "nothing to plan on"),
        ({"heights": [1, 2]}, "rows and columns"),
        ({"heights": [["a"]]}, "numbers"),
        ({"heights": LAND + 1j}, "numbers"),
        ({"cost": -LAND}, "negative"),
        ({"cost": LAND, "risk": SLOPE[1:]}, "40 × 29"),
        ({"probability": LAND}, "from 0 to 1"),
        ({"heights": LAND, "turning": "left"}, "turning"),
        ({"heights": LAND, "reverse": 2}, "turning radius"),
        ({"heights": LAND, "max_clim": 2}, "max_clim"),
        ({"heights": LAND, "estimator": lambda patches: 1}, "each needs one"),
        ({"heights": "nowhere.tif"}, "nowhere.tif"),
    ],
)
def test_bad_input_is_named(keywords: Any, words: str) -> None:
    with pytest.raises(ph.Error, match=words):
        ph.Map(cell_size=1, **keywords).routes(*TRIP)
