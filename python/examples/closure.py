"""The least harmful hour to start a four-hour closure, with the trials spread over Dask. Writes closure.png.

It uses this machine's cores. For a cluster, make a `dask.distributed.Client` first and leave out `scheduler`.
"""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import dask
import matplotlib.pyplot as plt

import railnet

VALLEY = Path(__file__).resolve().parents[2] / "scenarios/valley"
SECTION = "Birchley-Coldwell"
HOURS = range(6, 17)


def delay_with_closure(files: dict[str, str], hour: int) -> dict[str, Any]:
    """The files travel with the task, so the workers need no shared folder."""
    closure = f'\n[[closure]]\nsection = "{SECTION}"\nfrom = "{hour}:00"\nto = "{hour + 4}:00"\n'
    # Trains are timetabled into the closure, which is the point here.
    warnings.filterwarnings("ignore", "the timetable has .* of its own")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(
                text + closure if name == "scenario.toml" else text, encoding="utf-8"
            )
        return railnet.punctuality(Path(folder, "scenario.toml"), runs=200, threads=1).rows[0]


def main() -> None:
    day = railnet.schedule(VALLEY / "line.csv", timetable=VALLEY / "wishes.csv", buffer=1)
    tasks = [dask.delayed(delay_with_closure)(day.files, hour) for hour in HOURS]
    rows = dask.compute(*tasks, scheduler="processes")
    delays, widths = ([row[column] for row in rows] for column in ("disruption_min", "disruption_ci95"))
    least, hour = min(zip(delays, HOURS, strict=True))
    print(f"Close {SECTION} at {hour}:00. That adds {least:.1f} min to the mean delay.")

    figure, axes = plt.subplots()
    axes.errorbar(HOURS, delays, yerr=widths, marker="o")
    axes.set(xlabel="hour at which the closure starts", ylabel="added to the mean delay (min)")
    figure.savefig("closure.png")


if __name__ == "__main__":
    main()
