"""How many trains should a single-track railway admit, and what does each extra train cost?

Each function is the command of the same name, and takes its flags as keywords. A line or a
timetable is a path, a DataFrame or a list of dicts. Nothing is written unless `out` names a folder.

    result = railnet.compare("line.csv", limits=[5, 7], distribution="lognormal")
    result.rows
"""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from . import _keywords, _native, _text
from ._keywords import Path, Table
from .errors import FailedError, InputError, InputNote, ResultWarning, TooLargeError
from .result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

__version__ = _native.VERSION
__all__ = [
    "FailedError",
    "InputError",
    "InputNote",
    "Result",
    "ResultWarning",
    "TooLargeError",
    "capacity",
    "compare",
    "improve",
    "punctuality",
    "simulate",
    "solve",
    "study",
    "verify",
]

_Function = TypeVar("_Function", bound=Callable[..., Result])
_CATEGORIES = {"warning": ResultWarning, "note": InputNote}


def _documented(function: _Function) -> _Function:
    """Adds the help of the command's flags to a docstring."""
    described = dict(_native.describe(function.__name__))
    if "out" in described:
        described["out"] = "A folder to write the command's files to [default: none are written]"
    lines = "".join(f"\n    {keyword}: {text}" for keyword, text in described.items())
    function.__doc__ = f"{function.__doc__}\n\nKeywords:{lines}"
    return function


def _call(command: str, sources: list[Any], keywords: Mapping[str, Any]) -> Result:
    tables: list[tuple[str, str]] = []

    def path_of(table: Any, name: str) -> str:
        if isinstance(table, str | os.PathLike):
            return os.fspath(table)
        tables.append((f"<{name}>", _text.as_csv(table)))
        return f"<{name}>"

    sources = [source for source in sources if source is not None]
    files = [
        path_of(source, "line" if len(sources) == 1 else f"line {number}")
        for number, source in enumerate(sources, 1)
    ]
    given = [
        (name, _text.flag(path_of(value, name) if name == "timetable" else value))
        for name, value in keywords.items()
        if value is not None
    ]
    printed, more, messages = _native.call(command, files, given, tables)
    for kind, text in messages:
        if kind in _CATEGORIES:
            warnings.warn(text, _CATEGORIES[kind], stacklevel=3)

    info, extras = json.loads(printed), json.loads(more)
    verdict = {key: value for key, value in info.items() if key != "counterexample"}
    return Result(
        title=extras.get("title", info.get("title", command)),
        rows=info.pop("rows", [verdict]),
        info=info,
        findings=info.get("findings", []),
        warnings=[text for kind, text in messages if kind == "warning"],
        tables=extras.get("tables", {}),
        files=extras.get("files", {}),
        _charted=extras.get("charted"),
        _picture=extras.get("picture"),
    )


@_documented
def study(line: Table | None = None, **keywords: Unpack[_keywords.Study]) -> Result:
    """Traversal time against the number of opposing trains. With no line, the reference line runs."""
    return _call("study", [line], keywords)


@_documented
def compare(*lines: Table, **keywords: Unpack[_keywords.Compare]) -> Result:
    """Admission limits in the long run, on one line or several. `result["recommended"]` names the best."""
    return _call("compare", list(lines), keywords)


@_documented
def punctuality(
    line: Table | None = None, *others: Table, **keywords: Unpack[_keywords.Punctuality]
) -> Result:
    """How late a timetable's trains will be. Further lines or scenarios are compared with the first."""
    return _call("punctuality", [line, *others], keywords)


@_documented
def capacity(line: Table | None = None, **keywords: Unpack[_keywords.Capacity]) -> Result:
    """The most trains a day, which is `result["most_trains_per_day"]`."""
    return _call("capacity", [line], keywords)


@_documented
def improve(line: Table | None = None, **keywords: Unpack[_keywords.Improve]) -> Result:
    """Every extra track, loop or doubling, ranked by its gain."""
    return _call("improve", [line], keywords)


@_documented
def verify(line: Table | None = None, **keywords: Unpack[_keywords.Verify]) -> Result:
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
