"""The keywords' types, for editors and type checkers. A test keeps them in step with the flags."""

import datetime
import os
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias, TypedDict

from .result import Result


class DataFrame(Protocol):
    def itertuples(self, *args: Any, **kwargs: Any) -> Any: ...


Path: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = Path | DataFrame | Iterable[Mapping[Any, Any]]
Line: TypeAlias = Table | Result
Time: TypeAlias = float | str | datetime.timedelta
Share: TypeAlias = float | str
Counts: TypeAlias = int | str | Iterable[int]
Limits: TypeAlias = int | str | Iterable[int | None]
Words: TypeAlias = str | Iterable[str]


class _Reading(TypedDict, total=False):
    sheet: Words
    encoding: str


class _Line(_Reading, total=False):
    day: str
    speed: float


class _Control(_Line, total=False):
    limit: int | None
    supervisor: Words


class _Runs(TypedDict, total=False):
    out: Path | None
    runs: int | None
    seed: int
    threads: int | None


class _Precise(_Runs, total=False):
    precision: Share | None


class _Railway(_Control, _Runs, total=False):
    dispatch: Words
    horizon: Time
    distribution: str
    spread: float
    separation: Time


class _Modelled(_Railway, _Precise, total=False):
    timing: str
    model: str
    entry: Time
    station_rules: str
    points_time: Time


class _Services(_Modelled, total=False):
    exact: bool
    vary: float
    sets: int
    raw: bool | Path
    limits: Limits


class _Plan(TypedDict, total=False):
    timetable: Line | Iterable[Line] | None
    running: str
    tolerance: Time
    supplement: Share
    turnaround: Time


class _Timetable(_Railway, _Plan, total=False):
    late_share: Share
    late_mean: Time
    incidents_per_hour: float
    incident_mean: Time
    day_spread: float


class _Graph(TypedDict, total=False):
    start: Time
    duration: Time
    between: Words


class _Net(_Reading, total=False):
    set: Mapping[str, float]
    net: str


class Study(_Services, total=False):
    opposing: Counts
    service: str


class Compare(_Services, total=False):
    trains_per_hour: float
    duration: Time
    warm_up: Time
    lateness: Time
    max_mean: Time
    max_p95: Time


class Import(_Reading, total=False):
    between: Iterable[str]
    via: Words
    date: str | datetime.date
    known: Table
    route_types: Counts
    day: str
    out: Path | None


class Check(_Line, _Plan, _Graph, total=False):
    separation: Time
    out: Path | None


class Calibrate(_Timetable, total=False):
    observed: Table
    on_time: Share
    lateness: Time


class Punctuality(_Timetable, _Precise, _Graph, total=False):
    raw: bool | Path
    limits: Limits
    lateness: Time
    as_planned: bool


class Schedule(_Timetable, _Precise, _Graph, total=False):
    add: Line | None
    buffer: Time
    round: Time
    effort: float
    lateness: Time


class Capacity(_Timetable, _Modelled, total=False):
    trains_per_hour: float
    max_delay: Time
    min_on_time: Share
    lateness: Time


class Improve(_Timetable, _Modelled, total=False):
    trains_per_hour: float
    changes: Words
    steps: int
    costs: str | Mapping[str, float]


class Verify(_Control, _Net, total=False):
    model: str
    timetable: Table | None
    station_rules: str
    max_markings: int


class Solve(_Net, total=False):
    out: Path | None
    stop: str


class Simulate(_Net, _Precise, total=False):
    stop: str
    exact: bool
    until: float
    warm_up: float
