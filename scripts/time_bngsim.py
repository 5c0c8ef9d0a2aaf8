"""Time railnet and bngsim in turn on a ring of 500 places and 250 tokens, on one thread each.

pip install bngsim
python3 scripts/time_bngsim.py target/release/railnet
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import bngsim

PLACES = 500
TOKENS = PLACES // 2
FIRINGS = 25_000_000
UNTIL = FIRINGS // TOKENS


def ring_as_pnpro() -> str:
    nodes = "".join(f'<place name="p{i}" marking="{i % 2}"/><transition name="t{i}"/>' for i in range(PLACES))
    arcs = "".join(
        f'<arc tail="p{i}" head="t{i}" kind="INPUT"/><arc tail="t{i}" head="p{(i + 1) % PLACES}" kind="OUTPUT"/>'
        for i in range(PLACES)
    )
    return f"<project><gspn><nodes>{nodes}</nodes><edges>{arcs}</edges></gspn></project>"


def ring_as_reactions() -> str:
    blocks = {
        "parameters": ["1 k 1"],
        "species": [f"{i + 1} P{i}() {i % 2}" for i in range(PLACES)],
        "reactions": [f"{i + 1} {i + 1} {(i + 1) % PLACES + 1} k" for i in range(PLACES)],
    }
    return "".join("\n".join([f"begin {name}", *lines, f"end {name}\n"]) for name, lines in blocks.items())


def millions_a_second(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return FIRINGS / (time.perf_counter() - start) / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "ring.pnpro").write_text(ring_as_pnpro())
        (folder / "ring.net").write_text(ring_as_reactions())
        flags = f"simulate ring.pnpro --runs 1 --until {UNTIL} --warm-up 0 --threads 1"
        command = [str(Path(sys.argv[1]).resolve()), *flags.split()]
        # bngsim's loading and set-up are not timed. railnet's are.
        simulator = bngsim.Simulator(bngsim.Model.from_net(str(folder / "ring.net")), method="ssa")
        ours = theirs = 0.0
        for _ in range(3):
            ours = max(
                ours,
                millions_a_second(
                    lambda: subprocess.run(command, cwd=folder, capture_output=True, check=True)
                ),
            )
            theirs = max(
                theirs, millions_a_second(lambda: simulator.run((0, UNTIL), 2, seed=1, start="initial"))
            )
    print(f"million firings a second: railnet {ours:.1f}, bngsim {theirs:.1f}; ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
