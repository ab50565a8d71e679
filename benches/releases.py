"""Times whole commands of two builds in turns, on one thread, and compares the routes of their cars.

Usage: python benches/releases.py OLD NEW FOLDER, with two commands and the folder of the reference data.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean
from typing import Any

ROUNDS = 3
TRIPS = 30

Route = dict[str, Any]


def run(command: str, line: str) -> tuple[float, list[Any]]:
    """The seconds that a command takes, and each line of its JSON."""
    start = time.perf_counter()
    done = subprocess.run([command, *line.split(), "--json"], check=False, capture_output=True, text=True)
    return time.perf_counter() - start, [json.loads(answer) for answer in done.stdout.splitlines()]


def race(name: str, commands: list[str], line: str) -> None:
    """Prints the least time of each command, and the safest route that it finds."""
    rounds = [[run(command, f"{line} --threads 1") for command in commands] for _ in range(ROUNDS)]
    old, new = (min(each[side][0] for each in rounds) for side in range(2))
    routes = [answers[0]["routes"][-1] for _, answers in rounds[0]]
    costs = " and ".join(f"({route['length']:.2f}, {route['risk']:.3f})" for route in routes)
    print(f"{name}: {old:.2f} s and {new:.2f} s, {old / new:.2f}×; routes {costs}")


def price(name: str, command: str, line: str, flags: str) -> None:
    """Prints how many times as long a command takes with some more flags."""
    rounds = [[run(command, f"{line} {more} --threads 1")[0] for more in ["", flags]] for _ in range(2 * ROUNDS)]
    plain, dearer = (min(each[side] for each in rounds) for side in range(2))
    print(f"{name} with {flags}: {dearer:.2f} s, {dearer / plain:.2f}× the time without")


def assessed(command: str, ground: str, routes: list[Route], folder: Path) -> list[Route]:
    """Some routes as `assess` judges them, with a pose in every cell."""
    rows = [f"{number},{x},{y}" for number, route in enumerate(routes) for x, y, _ in route["path"]]
    (folder / "routes.csv").write_text("\n".join(["route,x,y", *rows]))
    return run(command, f"assess {ground} --spacing 0.02 --routes {folder / 'routes.csv'}")[1]


def compare_routes(commands: list[str], ground: str, turning: str, folder: Path) -> None:
    """Plans trips at random with both commands. It compares the safest route of each."""
    dice = random.Random(1)
    places = [f"{dice.uniform(2, 30):.1f},{dice.uniform(2, 22):.1f}" for _ in range(2 * TRIPS)]
    (folder / "trips.txt").write_text("".join(f"{a} {b}\n" for a, b in zip(places[::2], places[1::2], strict=True)))
    line = f"plan {ground} --turning {turning} --queries {folder / 'trips.txt'} --drop-below 0.1"
    old, new = ([answer["routes"] for answer in run(command, line)[1]] for command in commands)
    both = [(a[-1], b[-1]) for a, b in zip(old, new, strict=True) if a and b]
    safest = [list(side) for side in zip(*both, strict=True)]
    survivals = [mean(route["survival"] for route in assessed(commands[1], ground, side, folder)) for side in safest]
    longer = math.exp(mean(math.log(b["length"] / a["length"]) for a, b in both))
    print(f"turning {turning}: {sum(map(bool, old))} and {sum(map(bool, new))} of {TRIPS} trips have a route")
    print(f"    the safest is {longer:.3f}× as long, with true survivals of {survivals[0]:.3f} and {survivals[1]:.3f}")


def race_on_roads(commands: list[str], name: str, files: list[Path], trips: int, folder: Path) -> None:
    """Times a batch of hulls with paths, for which the new command has a saved index. Reading the files counts."""
    graph, dice = " ".join(map(str, files)), random.Random(1)
    nodes = run(commands[1], f"info {graph}")[1][0]["nodes"]
    (folder / "pairs").write_text("".join(f"{dice.randint(1, nodes)} {dice.randint(1, nodes)}\n" for _ in range(trips)))
    subprocess.run([commands[1], "index", *files, "--out", folder / "index"], check=True, capture_output=True)
    line = f"plan {graph} --queries {folder / 'pairs'} --eps 0 --eta 0 --json --threads 1"

    def seconds(command: str) -> float:
        start = time.perf_counter()
        subprocess.run(command.split(), check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start

    lines = [f"{commands[0]} {line}", f"{commands[1]} {line} --index {folder / 'index'}"]
    old, new = map(min, zip(*([seconds(each) for each in lines] for _ in range(ROUNDS)), strict=True))
    print(f"{trips} hulls on {name}: {old:.2f} s and {new:.2f} s, {old / new:.1f}×")


def main(commands: list[str], data: Path) -> None:
    car = "--footprint 0.9,0.6"
    quarry = f"{data / 'quarry/height.png'} --cell-size 0.02 --height-scale 10"
    across = "--from 13.2,13.2 --to 2.8,25.8"
    depot = f"{data / 'files/ros/depot/depot.yaml'} --from 2,7,0 --to 28.8,2,90"
    layers = f"--cost-raster {data / 'corridor/landcover.asc'} --risk-raster {data / 'corridor/slope.asc'}"
    corners = "--units metres --from=-9999875,4250125 --to=-9750125,4499875 --eps 1"
    robots = {
        "a car in the depot": f"plan {depot} --turning 0.8 {car}",
        "a point in the depot": f"plan {depot}",
        "a car in the quarry": f"plan {quarry} {across} --turning 1.5 {car} --drop-below 0.5",
        "a point in the quarry": f"plan {quarry} {across}",
    }
    price("a car in the depot", commands[1], robots["a car in the depot"], "--reverse 2")
    for name, line in robots.items():
        price(name, commands[1], line, "--tracking-error 0.1")
    for name, line in robots.items():
        race(name, commands, line)
    race("the power line", commands, f"plan {layers} {corners}")
    race("the same with sixteen neighbours", commands, f"plan {layers} {corners} --neighbours 16")
    stop = "--units metres --from=-9924875,4325125 --to=-9825125,4424875 --via=-9900125,4400125"
    race("the power line with a stop", commands, f"plan {layers} {stop}")
    race("the same within a window", commands, f"plan {layers} {stop} --max-detour 2")
    with tempfile.TemporaryDirectory() as folder:
        for turning in ["spot", "1.5"]:
            compare_routes(commands, f"{quarry} {car}", turning, Path(folder))
        for name, trips in [("bay", 10000), ("colorado", 10000), ("porto", 2000)]:
            race_on_roads(commands, name, sorted((data / "roads" / name).glob("cost*")), trips, Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:3], Path(sys.argv[3]))
