"""From the maps and poses of ROS 2 to a `Path` for each route.

It needs no `rclpy`, and takes any objects that have the fields of the messages.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

import pareto_hull as ph


def yaw_of(orientation: Any) -> float:
    """The degrees by which a quaternion turns about z."""
    x, y, z, w = orientation.x, orientation.y, orientation.z, orientation.w
    return math.degrees(math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)))


def place_of(pose: Any) -> tuple[float, float, float]:
    return pose.position.x, pose.position.y, yaw_of(pose.orientation)


def of_occupancy_grid(message: Any, **robot: Any) -> ph.Map:
    """The rows of an `OccupancyGrid` run from its origin up, and a map's from the top down."""
    info = message.info
    cells = np.asarray(message.data).reshape(info.height, info.width)[::-1]
    return ph.Map(occupancy=cells, cell_size=info.resolution, origin=place_of(info.origin), **robot)


def of_grid_map(message: Any, layer: str = "elevation", **robot: Any) -> ph.Map:
    """A `GridMap` is a ring buffer around its pose. Its row index runs against x, and its column index against y."""
    if layer not in message.layers:
        raise ph.Error(f"the map has no layer {layer!r}, only {list(message.layers)}")
    info, array = message.info, message.data[list(message.layers).index(layer)]
    outer, inner = array.layout.dim
    stored = np.asarray(array.data).reshape(outer.size, inner.size)
    by_column = stored if outer.label == "column_index" else stored.T
    unrolled = np.roll(by_column, (-int(message.inner_start_index), -int(message.outer_start_index)), axis=(0, 1))
    corner = info.pose.position.x - info.length_x / 2, info.pose.position.y - info.length_y / 2
    return ph.Map(unrolled[:, ::-1], cell_size=info.resolution, origin=corner, height_scale=1, **robot)


def path_of(route: ph.Route, header: Any, types: Mapping[str, Any]) -> Any:
    """`types` has the classes `Path`, `PoseStamped`, `Pose`, `Point` and `Quaternion`."""
    assert route.points is not None and route.headings is not None
    poses = []
    for (x, y, z), heading in zip(route.points.tolist(), route.headings.tolist(), strict=True):
        orientation = types["Quaternion"](x=0.0, y=0.0, z=math.sin(heading / 2), w=math.cos(heading / 2))
        pose = types["Pose"](position=types["Point"](x=x, y=y, z=z), orientation=orientation)
        poses.append(types["PoseStamped"](header=header, pose=pose))
    return types["Path"](header=header, poses=poses)


def plan(ground: ph.Map, frame: str, start: Any, goal: Any, types: Mapping[str, Any], **query: Any) -> list[Any]:
    """The paths between two `PoseStamped`s on a map in this `frame`, from the shortest to the safest."""
    for pose in (start, goal):
        if pose.header.frame_id != frame:
            raise ph.Error(f"a pose is in the frame {pose.header.frame_id!r}, and the map in {frame!r}")
    routes = ground.routes(place_of(start.pose), place_of(goal.pose), **query)
    return [path_of(route, goal.header, types) for route in routes]
