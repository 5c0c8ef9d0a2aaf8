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


def as_csv(table: Any) -> str:
    """A DataFrame or a list of dicts."""
    rows: Iterable[Iterable[Any]]
    if hasattr(table, "itertuples"):
        levels = [name for name in table.index.names if name is not None and name not in table.columns]
        if levels:
            table = table.reset_index(level=levels)
        header = ["" if cell(name).startswith("Unnamed: ") else cell(name) for name in table.columns]
        rows = table.itertuples(index=False, name=None)
    else:
        records = list(table) if isinstance(table, Iterable) else [table]
        if not all(isinstance(record, Mapping) for record in records):
            raise InputError("this is no table; give a path, a DataFrame, or a list with a dict for each row")
        keys = list({key: None for record in records for key in record})
        header = [cell(key) for key in keys]
        rows = ([record.get(key) for key in keys] for record in records)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows([cell(value) for value in row] for row in rows)
    return text.getvalue()
