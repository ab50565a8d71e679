"""The ROS 2 example's conversions, on messages that have been serialised. No node is started."""

import math
from typing import Any

import numpy as np
import planning
import pytest
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

import pareto_hull as ph

STORE = get_typestore(Stores.ROS2_HUMBLE)
FIELDS = {
    "GridMapInfo": "float64 resolution;float64 length_x;float64 length_y;geometry_msgs/Pose pose",
    "GridMap": "std_msgs/Header header;GridMapInfo info;string[] layers;string[] basic_layers;"
    "std_msgs/Float32MultiArray[] data;uint16 outer_start_index;uint16 inner_start_index",
}
for kind, fields in FIELDS.items():
    STORE.register(get_types_from_msg(fields.replace(";", "\n"), f"grid_map_msgs/msg/{kind}"))
PACKAGES = ("builtin_interfaces", "std_msgs", "geometry_msgs", "nav_msgs", "grid_map_msgs")
T: dict[str, Any] = {name.split("/")[-1]: kind for name, kind in STORE.types.items() if name.startswith(PACKAGES)}


def sent(message: Any) -> Any:
    return STORE.deserialize_cdr(STORE.serialize_cdr(message, message.__msgtype__), message.__msgtype__)


def header(frame: str = "map") -> Any:
    return T["Header"](T["Time"](1, 0), frame)


def pose(x: float, y: float, degrees: float = 0) -> Any:
    half = math.radians(degrees) / 2
    return T["Pose"](T["Point"](x, y, 0.0), T["Quaternion"](0.0, 0.0, math.sin(half), math.cos(half)))


def test_paths_on_a_turned_occupancy_grid_go_through_its_door() -> None:
    # The grid's own x runs north from (10, 20). Its wall lies 3 m along that, with a door 0.5 to 1.5 m to the west.
    cells = np.zeros((40, 60), np.int8)
    cells[:5, 30], cells[15:, 30] = 100, -1
    info = T["MapMetaData"](T["Time"](0, 0), 0.1, 60, 40, pose(10, 20, 90))
    ground = planning.of_occupancy_grid(sent(T["OccupancyGrid"](header(), info, cells.ravel())), turning="spot")
    start, goal = (sent(T["PoseStamped"](header(), end)) for end in (pose(7, 21), pose(7, 25, 180)))
    paths = [sent(path) for path in planning.plan(ground, "map", start, goal, T)]
    assert paths
    for path in paths:
        x, y, degrees = np.array([planning.place_of(stamped.pose) for stamped in path.poses]).T
        assert (x[0], y[0], x[-1], y[-1]) == pytest.approx((7, 21, 7, 25), abs=0.15)
        assert 8.7 <= x[np.abs(y - 23.05).argmin()] <= 9.3 and abs(degrees[-1]) == pytest.approx(180)
    with pytest.raises(ph.Error, match="odom"):
        planning.plan(ground, "map", T["PoseStamped"](header("odom"), pose(7, 21)), goal, T)


def test_a_grid_map_that_has_moved_has_each_height_in_its_place() -> None:
    rows, columns, start, stored = 30, 20, (7, 13), np.zeros(600, np.float32)
    for row in range(rows):
        for column in range(columns):
            x, y = 5 + 3 - 0.2 * (row + 0.5), -1 + 2 - 0.2 * (column + 0.5)
            stored[(column + start[1]) % columns * rows + (row + start[0]) % rows] = 0.1 * x + 0.03 * y
    dimensions = [
        T["MultiArrayDimension"]("column_index", columns, 600),
        T["MultiArrayDimension"]("row_index", rows, rows),
    ]
    layer = T["Float32MultiArray"](T["MultiArrayLayout"](dimensions, 0), stored)
    message = sent(
        T["GridMap"](header(), T["GridMapInfo"](0.2, 6.0, 4.0, pose(5, -1)), ["elevation"], [], [layer], *start)
    )
    ends = [T["PoseStamped"](header(), end) for end in (pose(3, -2), pose(7, 0))]
    path = sent(planning.plan(planning.of_grid_map(message), "map", ends[0], ends[1], T)[0])
    points = [stamped.pose.position for stamped in path.poses]
    assert len(points) > 10
    assert [point.z for point in points] == pytest.approx(
        [0.1 * point.x + 0.03 * point.y for point in points], abs=1e-5
    )
