"""Turns what a caller gives as a line or a table into paths that a command can open."""

import os
import pathlib
from collections.abc import Callable, Mapping
from typing import Any

from . import _text
from .errors import InputError
from .result import Result


def one_or_several(given: Any) -> list[Any]:
    """The tables in a list or a generator of them, or else the one table."""
    given = _text.computed(given)
    # The frames of other libraries are iterable too, and are refused by name as one table.
    if not _text.is_collection(given) or hasattr(given, "columns"):
        return [given]
    items = list(given)
    if items and not isinstance(items[0], Mapping):
        return [_text.computed(item) for item in items]
    return [items]


class Inputs:
    """Lends a command the tables and the earlier results that are only in memory."""

    def __init__(self) -> None:
        self.lent: list[tuple[str, str, str]] = []
        """Each file's path, its name in messages and records, and its text."""
        self.notes: list[str] = []

    def lines(self, sources: list[Any]) -> list[str]:
        return [
            self._railway(source, f"<railway{number}>")
            if isinstance(source, Result)
            else self._table(source, f"<line{number}>", _text.as_line_csv)
            for source, number in _numbered(sources)
        ]

    def tables(self, sources: list[Any], keyword: str, ending: str = "") -> list[str]:
        """Where trains are wanted, a result stands for its stop table."""
        paths = []
        for source, number in _numbered(sources):
            path = f"<{keyword}{number}>{ending}"
            if not isinstance(source, Result):
                paths.append(self._table(source, path, _text.as_csv))
                continue
            file = source._file_of("stops")
            if file is None or keyword not in ("timetable", "add"):
                raise InputError(
                    f"this result is no table for {keyword}; give one of its tables, from to_pandas"
                )
            self.lent.append((path, path, source.files[file]))
            paths.append(path)
        return paths

    def _table(self, source: Any, path: str, as_text: Callable[[Any, list[str]], str]) -> str:
        if isinstance(source, str | bytes | os.PathLike):
            return os.fsdecode(source)
        self.lent.append((path, path, as_text(source, self.notes)))
        return path

    def _railway(self, result: Result, name: str) -> str:
        scenario = next((file for file in result.files if file.endswith(".toml")), None)
        if scenario is None:
            raise InputError(
                "this result holds no railway; give one of import_feed, calibrate, schedule or improve"
            )
        for file, text in result.files.items():
            path = f"{name}/{pathlib.Path(file).name}"
            self.lent.append((path, name if file == scenario else path, text))
        return f"{name}/{pathlib.Path(scenario).name}"


def _numbered(sources: list[Any]) -> list[tuple[Any, str]]:
    return [(source, f" {number}" if len(sources) > 1 else "") for number, source in enumerate(sources, 1)]
