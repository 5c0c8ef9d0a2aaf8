"""What a call from Python costs beyond its runs. Run it where railnet is installed."""

import timeit
from functools import partial

import railnet

LINE: list[dict[str, object]] = [
    {"station": "A", "tracks": 2, "minutes_to_next": 12},
    {"station": "B", "tracks": 2, "minutes_to_next": 9},
    {"station": "C", "tracks": 2},
]
CALLS = 200

for name, line in [("the reference line", None), ("a list of dicts", LINE)]:
    study = partial(railnet.study, line, opposing=[0, 1], runs=2)
    milliseconds = 1000 * min(timeit.repeat(study, number=CALLS, repeat=3)) / CALLS
    print(
        f"{name}: {milliseconds:.2f} ms a call, target 5 or less: {'met' if milliseconds <= 5 else 'MISSED'}"
    )
