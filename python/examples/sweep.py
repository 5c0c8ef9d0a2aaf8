"""How a made-up timetable's punctuality falls as its trains start later. Writes sweep.png."""

from pathlib import Path

import matplotlib.pyplot as plt

import railnet

VALLEY = Path(__file__).resolve().parents[2] / "scenarios/valley.toml"
LATE_MEANS = [1, 2, 4, 8, 16]

figure, axes = plt.subplots()
for dispatch in ["first-come", "give-way"]:
    rows = [
        railnet.punctuality(VALLEY, dispatch=dispatch, late_mean=minutes).rows[0] for minutes in LATE_MEANS
    ]
    delays = [row["weighted_delay_min"] for row in rows]
    widths = [row["weighted_delay_ci95"] for row in rows]
    axes.errorbar(LATE_MEANS, delays, yerr=widths, marker="o", label=dispatch)
axes.set(xlabel="mean lateness of a late start (min)", ylabel="weighted delay (min)")
axes.legend()
figure.savefig("sweep.png")
