"""A ROS 2 node that publishes a `Path` for each route worth choosing between, on `route_0` and so on.

It listens to `map` (an `OccupancyGrid`) or `grid_map`, to `pose` for where the robot is, and to `goal_pose`.
"""

from __future__ import annotations

from typing import Any

import planning
import rclpy
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from grid_map_msgs.msg import GridMap
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.qos import DurabilityPolicy, QoSProfile

import pareto_hull as ph

TYPES = {kind.__name__: kind for kind in (Path, PoseStamped, Pose, Point, Quaternion)}
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Planner:
    def __init__(self, node: Any) -> None:
        self.node = node
        self.latest: dict[str, Any] = {}
        self.publishers: list[Any] = []
        node.create_subscription(OccupancyGrid, "map", lambda message: self.latest.update(map=message), LATCHED)
        node.create_subscription(GridMap, "grid_map", lambda message: self.latest.update(map=message), 1)
        node.create_subscription(PoseStamped, "pose", lambda message: self.latest.update(pose=message), 1)
        node.create_subscription(PoseStamped, "goal_pose", self.on_goal, 1)

    def on_goal(self, goal: Any) -> None:
        try:
            paths = self.plan(goal)
        except ph.Error as error:
            self.node.get_logger().warning(str(error))
            paths = []
        while len(self.publishers) < len(paths):
            self.publishers.append(self.node.create_publisher(Path, f"route_{len(self.publishers)}", LATCHED))
        # An empty path takes back a route to an earlier goal.
        for number, publisher in enumerate(self.publishers):
            publisher.publish(paths[number] if number < len(paths) else Path(header=goal.header))

    def plan(self, goal: Any) -> list[Any]:
        if "map" not in self.latest or "pose" not in self.latest:
            raise ph.Error("no map or no pose has arrived yet")
        message = self.latest["map"]
        convert = planning.of_grid_map if isinstance(message, GridMap) else planning.of_occupancy_grid
        ground = convert(message, turning="spot")
        return planning.plan(ground, message.header.frame_id, self.latest["pose"], goal, TYPES, timeout=5)


if __name__ == "__main__":
    rclpy.init()
    rclpy.spin(Planner(rclpy.create_node("pareto_hull")).node)
