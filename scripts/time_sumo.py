"""Gives SUMO and railnet the same single-track line and trains, and prints what each makes of a day.

Needs `pip install eclipse-sumo`, or Debian's sumo. Usage: time_sumo.py [RAILNET]
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

TRACK_MINUTES = [8, 12, 10, 7, 11]
LOOP_METRES = 600
METRES_PER_SECOND = 20
HEADWAYS = [120, 60, 40, 30, 20]
DAY = 86_400
RAILNET_DAYS = 2000


def timed(*command: object) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True)
    return time.perf_counter() - start, done.stdout


def build_network(folder: Path) -> dict[str, list[str]]:
    """Loops with a track for each direction, joined by single tracks. Returns each direction's edges."""
    nodes, edges, x = [], [], 0
    routes: dict[str, list[str]] = {"down": [], "up": []}

    def join(name: str, left: str, right: str, shapes: dict[str, str], metres: int) -> None:
        for heading, (start, end) in {"down": (left, right), "up": (right, left)}.items():
            routes[heading].append(f"{name}_{heading}")
            edges.append(
                f'<edge id="{name}_{heading}" from="{start}" to="{end}" allow="rail" spreadType="center" '
                f'speed="{METRES_PER_SECOND}" length="{metres}" {shapes.get(heading, "")}/>'
            )

    for index, minutes in enumerate([*TRACK_MINUTES, 0]):
        left, right = x, x + LOOP_METRES
        for name, position, is_end in [(f"l{index}", left, index == 0), (f"r{index}", right, minutes == 0)]:
            nodes.append(
                f'<node id="{name}" x="{position}" y="0" type="{"dead_end" if is_end else "rail_signal"}"/>'
            )
        shapes = {
            "down": f'shape="{left},0 {left + 100},-10 {right - 100},-10 {right},0"',
            "up": f'shape="{right},0 {right - 100},10 {left + 100},10 {left},0"',
        }
        join(f"loop{index}", f"l{index}", f"r{index}", shapes, LOOP_METRES)
        metres = 60 * minutes * METRES_PER_SECOND
        if minutes:
            join(f"track{index}", f"r{index}", f"l{index + 1}", {}, metres)
        x = right + metres
    (folder / "nodes.xml").write_text(f"<nodes>{''.join(nodes)}</nodes>")
    (folder / "edges.xml").write_text(f"<edges>{''.join(edges)}</edges>")
    timed(
        "netconvert",
        "-n",
        folder / "nodes.xml",
        "-e",
        folder / "edges.xml",
        "--no-turnarounds",
        "--no-internal-links",
        "-o",
        folder / "net.xml",
    )
    routes["up"].reverse()
    return routes


def in_sumo(folder: Path, routes: dict[str, list[str]], headway: int) -> tuple[float, float, float]:
    """Seconds for the day, the trains that got through, and their mean journey in minutes."""
    flows = "".join(
        f'<flow id="{heading}" type="train" begin="0" end="{DAY}" period="{60 * headway}" departSpeed="max">'
        f'<route edges="{" ".join(edges)}"/></flow>'
        for heading, edges in routes.items()
    )
    train = '<vType id="train" vClass="rail" length="100" accel="1" decel="1" sigma="0" speedDev="0"/>'
    (folder / "routes.xml").write_text(f"<routes>{train}{flows}</routes>")
    files = ["-n", folder / "net.xml", "-r", folder / "routes.xml", "--tripinfo-output", folder / "trips.xml"]
    seconds, _ = timed("sumo", *files, "--end", DAY, "--time-to-teleport", -1, "--no-step-log")
    trips = ElementTree.parse(folder / "trips.xml").findall("tripinfo")
    journeys = [float(trip.attrib["duration"]) + float(trip.attrib["departDelay"]) for trip in trips]
    return seconds, len(journeys), sum(journeys) / len(journeys) / 60


def in_railnet(program: str, folder: Path, headway: int) -> tuple[float, float, float]:
    rows = ["name,kind,tracks,minutes"]
    for index, minutes in enumerate([*TRACK_MINUTES, 0]):
        rows.append(f"loop{index},double,,{LOOP_METRES / METRES_PER_SECOND} s")
        rows += [f"track{index},single,,{minutes}"] if minutes else []
    (folder / "line.csv").write_text("\n".join(rows))
    ends = ["loop0", f"loop{len(TRACK_MINUTES)}"]
    services = "".join(
        f'[[service]]\nname = "{name}"\nfrom = "{start}"\nto = "{end}"\nevery = {headway}\n'
        for name, (start, end) in {"down": ends, "up": ends[::-1]}.items()
    )
    (folder / "line.toml").write_text(f'line = "line.csv"\ndistribution = "fixed"\nentry = 0\n{services}')
    study = [
        program,
        "compare",
        folder / "line.toml",
        "--limits",
        100,
        "--warm-up",
        0,
        "--duration",
        "24h",
        "--threads",
        1,
        "--out",
        folder,
        "--json",
    ]
    seconds, _ = timed(*study, "--runs", RAILNET_DAYS)
    _, printed = timed(*study, "--runs", 1, "--raw")
    trains = round(24 * json.loads(printed)["rows"][-1]["trains_per_hour"])
    cells = [line.split(",") for line in (folder / "raw.csv").read_text().splitlines()[1:]]
    return seconds / RAILNET_DAYS, trains, sum(float(row[5]) - float(row[3]) for row in cells) / len(cells)


def main() -> None:
    program = sys.argv[1] if len(sys.argv) > 1 else "railnet"
    print("headway (min) | trains: SUMO, railnet | journey (min): SUMO, railnet | ms a day: SUMO, railnet")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        routes = build_network(folder)
        for headway in HEADWAYS:
            theirs, ours = in_sumo(folder, routes, headway), in_railnet(program, folder, headway)
            print(
                f"{headway} | {theirs[1]}, {ours[1]} | {theirs[2]:.1f}, {ours[2]:.1f} | "
                f"{1000 * theirs[0]:.0f}, {1000 * ours[0]:.2f}"
            )


if __name__ == "__main__":
    main()
