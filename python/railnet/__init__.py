"""How many trains should a single-track railway admit, and what does each extra train cost?

Each function is the command of the same name, and takes its flags as keywords. A line or a
timetable is a path, a DataFrame or a list of dicts. The result of `import_feed`, `calibrate`, `schedule`
or `improve` stands for the railway that it made. Nothing is written unless `out` names a folder.

    result = railnet.compare("line.csv", limits=[5, 7], distribution="lognormal")
    result.rows
"""

from __future__ import annotations

import json
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from . import _keywords, _native, _text
from ._inputs import Inputs, one_or_several
from ._keywords import Line, Path, Table
from .errors import FailedError, InputError, InputNote, ResultWarning, TooLargeError
from .result import OF_A_RESULT, Result

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

__version__ = _native.VERSION
__all__ = [
    "FailedError",
    "InputError",
    "InputNote",
    "Result",
    "ResultWarning",
    "TooLargeError",
    "calibrate",
    "capacity",
    "check",
    "compare",
    "export",
    "import_feed",
    "improve",
    "info",
    "punctuality",
    "schedule",
    "simulate",
    "solve",
    "study",
    "supervise",
    "trace",
    "verify",
]

_Function = TypeVar("_Function", bound=Callable[..., Result])
_OF_TABLES = ("timetable", "observed", "add", "known")


def _documented(function: _Function) -> _Function:
    """Adds the help of the command's settings to a docstring."""
    described = dict(_native.describe(function.__name__.removesuffix("_feed")))
    if "out" in described:
        described["out"] = "A folder to write the command's files to [default: none are written]"
    lines = "".join(f"\n    {keyword}: {text}" for keyword, text in described.items())
    function.__doc__ = f"{function.__doc__}\n\nKeywords:{lines}"
    return function


def _call(command: str, sources: list[Any], keywords: Mapping[str, Any]) -> Result:
    sources = [one for source in sources if source is not None for one in one_or_several(source)]
    frames = [source for source in sources if _text.is_frame(source)]
    if command != "import" and any(OF_A_RESULT in getattr(frame, "attrs", ()) for frame in frames):
        text = "a line table leaves out its result's settings, such as fitted delays; give result.with_tables(line=...)"
        warnings.warn(text, ResultWarning, stacklevel=3)
    inputs = Inputs()
    # An import tells a table from a feed by its ending.
    paths = inputs.tables(sources, "timetable", ".csv") if command == "import" else inputs.lines(sources)
    given: list[tuple[str, bool | list[str]]] = []
    for name, value in keywords.items():
        if value is None:
            continue
        if name in _OF_TABLES:
            given.append((name, inputs.tables(one_or_several(value), name)))
        else:
            given.append((name, [_text.date(value)] if name == "date" else _text.flag(value)))
    # They come first, since they may explain an error.
    for text in inputs.notes:
        warnings.warn(text, InputNote, stacklevel=3)
    answer = json.loads(_native.call(command, paths, given, inputs.lent))
    for text in answer["notes"]:
        warnings.warn(text, InputNote, stacklevel=3)
    for text in answer["warnings"]:
        warnings.warn(text, ResultWarning, stacklevel=3)

    facts, extras = answer["info"] or {}, answer["extras"]
    verdict = {key: value for key, value in facts.items() if key not in ("counterexample", "findings")}
    monitors = facts.get("all_monitors", facts.get("monitors"))
    return Result(
        title=extras.get("title", facts.get("title", command)),
        rows=facts.pop("rows", ([verdict] if verdict else []) if monitors is None else monitors),
        info=facts,
        findings=facts.get("findings", []),
        warnings=answer["warnings"],
        tables=extras.get("tables", {}),
        files=extras.get("files", {}),
        _charted=extras.get("charted"),
        _picture=extras.get("picture"),
        _columns=extras.get("columns"),
        _chart_notes=extras.get("chart_notes"),
        _tail=extras.get("tail"),
    )


@_documented
def study(line: Line | None = None, **keywords: Unpack[_keywords.Study]) -> Result:
    """Traversal time against the number of opposing trains. With no line, the reference line runs."""
    return _call("study", [line], keywords)


@_documented
def compare(*lines: Line | Iterable[Line], **keywords: Unpack[_keywords.Compare]) -> Result:
    """Admission limits in the long run, on one line or several. `result["recommended"]` names the best."""
    return _call("compare", list(lines), keywords)


@_documented
def import_feed(source: Table | Iterable[Table], **keywords: Unpack[_keywords.Import]) -> Result:
    """A railway from a GTFS feed, a log of running or tables of trains. The rows are its stop table."""
    return _call("import", [source], keywords)


@_documented
def check(line: Line, **keywords: Unpack[_keywords.Check]) -> Result:
    """Whether a timetable fits its line. The rows are its problems."""
    return _call("check", [line], keywords)


@_documented
def calibrate(line: Line, **keywords: Unpack[_keywords.Calibrate]) -> Result:
    """The railway with its delays fitted to `observed` running, or to a share `on_time`."""
    return _call("calibrate", [line], keywords)


@_documented
def schedule(line: Line, **keywords: Unpack[_keywords.Schedule]) -> Result:
    """The railway with times at which no trains conflict, or with a path for the trains to `add`."""
    return _call("schedule", [line], keywords)


@_documented
def punctuality(
    line: Line | Iterable[Line] | None = None, *others: Line, **keywords: Unpack[_keywords.Punctuality]
) -> Result:
    """How late a timetable's trains will be. Further lines or scenarios are compared with the first."""
    return _call("punctuality", [line, *others], keywords)


@_documented
def capacity(line: Line | None = None, **keywords: Unpack[_keywords.Capacity]) -> Result:
    """The most trains a day, which is `result["most_trains_per_day"]`."""
    return _call("capacity", [line], keywords)


@_documented
def improve(line: Line | None = None, **keywords: Unpack[_keywords.Improve]) -> Result:
    """Every extra track, loop or doubling, ranked by its gain."""
    return _call("improve", [line], keywords)


@_documented
def verify(line: Line | None = None, **keywords: Unpack[_keywords.Verify]) -> Result:
    """Explores every marking of a railway or a net. `result["live"]` is the verdict."""
    return _call("verify", [line], keywords)


@_documented
def simulate(file: Path, **keywords: Unpack[_keywords.Simulate]) -> Result:
    """Measures any stochastic net by Monte Carlo."""
    return _call("simulate", [file], keywords)


@_documented
def solve(file: Path, **keywords: Unpack[_keywords.Solve]) -> Result:
    """Measures any stochastic net exactly."""
    return _call("solve", [file], keywords)


@_documented
def supervise(line: Line | None = None, **keywords: Unpack[_keywords.Supervise]) -> Result:
    """The monitors against deadlock of a railway or a net, or with `all` every monitor. They are the rows."""
    return _call("supervise", [line], keywords)


@_documented
def info(line: Line | None = None, **keywords: Unpack[_keywords.Info]) -> Result:
    """The size, the class and the semiflows of a railway's net, or of any net."""
    return _call("info", [line], keywords)


@_documented
def trace(line: Line | None = None, **keywords: Unpack[_keywords.Trace]) -> Result:
    """One run. `to_pandas("events")` has its moves, and `result["held_by"]` the rules that held its trains."""
    return _call("trace", [line], keywords)


@_documented
def export(line: Line | None = None, **keywords: Unpack[_keywords.Export]) -> Result:
    """Writes a railway's net, any net, or with `.csv` a printed timetable, to the file that `to` names."""
    return _call("export", [line], keywords)
