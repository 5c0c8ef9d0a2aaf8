"""Python's values as a user would type them in a flag or a table."""

import csv
import datetime
import io
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from .errors import InputError


def is_switch(value: object) -> bool:
    # numpy's truth values are no subclass of Python's.
    return type(value).__name__ in ("bool", "bool_")


def _is_missing(value: Any) -> bool:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, numbers.Real) and value != value  # noqa: PLR0124


def cell(value: Any) -> str:
    if type(value).__name__ == "timedelta64":
        seconds = cell(float(value / type(value)(1, "s")))
        return seconds and f"{seconds} s"
    if _is_missing(value):
        return ""
    if is_switch(value):
        return "yes" if value else "no"
    if isinstance(value, datetime.timedelta):
        return f"{cell(value.total_seconds())} s"
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        # A column of counts or train numbers becomes floats as soon as one cell is empty.
        return repr(float(value)).removesuffix(".0")
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def date(value: Any) -> str:
    """pandas and numpy keep a date as its midnight."""
    return re.sub(r"[ T]00:00(:00(\.0+)?)?$", "", cell(value))


def flag(value: Any) -> bool | list[str]:
    if is_switch(value):
        return bool(value)
    if isinstance(value, Mapping):
        return [f"{key}={cell(item)}" for key, item in value.items()]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ["none" if _is_missing(item) else cell(item) for item in value]
    return [cell(value)]


def computed(table: Any) -> Any:
    """A Dask collection holds only a recipe for its rows."""
    return table.compute() if hasattr(type(table), "__dask_graph__") else table


def _header(columns: Iterable[Any]) -> list[str]:
    """As the file had it, before pandas named each empty heading and numbered each repeated one."""
    header: list[str] = []
    for name in map(cell, columns):
        stem, _, number = name.rpartition(".")
        is_repeat = stem in header and number == str(header.count(stem))
        header.append("" if re.fullmatch(r"Unnamed: \d+", name) else stem if is_repeat else name)
    return header


def _holds_data(frame: Any, level: int) -> bool:
    """Whether a level of the index is a column of the table, and not just a numbering of its rows."""
    name, labels = frame.index.names[level], list(frame.index.get_level_values(level))
    if name is not None:
        return name not in frame.columns
    if all(isinstance(label, numbers.Integral) for label in labels):
        # Beside nothing but times they can only be the numbers of trains.
        cells = (cell(value) for row in frame.itertuples(index=False, name=None) for value in row)
        are_times = all(re.match(r"\d+:\d\d|\W*$", text) for text in cells)
        return are_times and labels != list(range(len(labels)))
    return not any(list(column) == labels for _, column in frame.items())


def as_csv(table: Any) -> str:
    """A DataFrame or a list of dicts."""
    rows: Iterable[Iterable[Any]]
    table = computed(table)
    if hasattr(table, "itertuples"):
        levels = [level for level in range(table.index.nlevels) if _holds_data(table, level)]
        header = _header([*(table.index.names[level] for level in levels), *table.columns])
        labels = [table.index.get_level_values(level) for level in levels]
        rows = (
            [*own, *row] for *own, row in zip(*labels, table.itertuples(index=False, name=None), strict=True)
        )
    else:
        records = list(table) if isinstance(table, Iterable) else [table]
        if not all(isinstance(record, Mapping) for record in records):
            kind = f"{type(table).__module__.partition('.')[0]}.{type(table).__name__}"
            raise InputError(
                f"this {kind.removeprefix('builtins.')} is no table; "
                "give a path, a pandas DataFrame, or a list with a dict for each row"
            )
        keys = list({key: None for record in records for key in record})
        header = _header(keys)
        rows = ([record.get(key) for key in keys] for record in records)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([cell(value) for value in row] for row in rows)
    return text.getvalue()
