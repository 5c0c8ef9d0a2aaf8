"""The keywords' types, for editors and type checkers. A test keeps them in step with the flags."""

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias, TypedDict


class DataFrame(Protocol):
    def itertuples(self, *args: Any, **kwargs: Any) -> Any: ...


Path: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = Path | DataFrame | Iterable[Mapping[Any, Any]]
Time: TypeAlias = float | str | datetime.timedelta
Share: TypeAlias = float | str
Counts: TypeAlias = int | str | Iterable[int]
Words: TypeAlias = str | Iterable[str]


class _Reading(TypedDict, total=False):
    sheet: Words
    encoding: str


class _Layout(_Reading, total=False):
    limit: int | None
    supervisor: Words
    model: str
    day: str
    speed: float
    timetable: Table | None


class _Runs(TypedDict, total=False):
    out: Path | None
    runs: int | None
    precision: Share | None
    seed: int
    threads: int | None


class _Railway(_Layout, _Runs, total=False):
    timing: str
    dispatch: Words
    horizon: Time
    distribution: str
    spread: float
    entry: Time
    separation: Time


class _Detailed(TypedDict, total=False):
    station_rules: str
    points_time: Time


class _Services(_Railway, _Detailed, total=False):
    exact: bool
    vary: float
    sets: int
    raw: bool | Path


class _Timetable(_Railway, total=False):
    trains_per_hour: float
    running: str
    tolerance: Time
    supplement: Share
    late_share: Share
    late_mean: Time
    incidents_per_hour: float
    incident_mean: Time
    day_spread: float
    turnaround: Time


class _Net(_Reading, total=False):
    set: Mapping[str, float]
    net: str


class Study(_Services, total=False):
    opposing: Counts
    limits: Counts
    service: str


class Compare(_Services, total=False):
    limits: Counts
    trains_per_hour: float
    duration: Time
    warm_up: Time
    lateness: Time
    max_mean: Time
    max_p95: Time


class Punctuality(_Timetable, total=False):
    raw: bool | Path
    limits: int | str | Iterable[int | None]
    lateness: Time
    as_planned: bool
    start: Time
    duration: Time
    between: Words


class Capacity(_Timetable, _Detailed, total=False):
    max_delay: Time
    min_on_time: Share
    lateness: Time


class Improve(_Timetable, _Detailed, total=False):
    changes: Words
    steps: int
    costs: str | Mapping[str, float]


class Verify(_Layout, _Net, total=False):
    station_rules: str
    max_markings: int


class Solve(_Net, total=False):
    out: Path | None
    stop: str


class Simulate(_Net, _Runs, total=False):
    stop: str
    exact: bool
    until: float
    warm_up: float
