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
        return [f"{key}={','.join(_items(item))}" for key, item in value.items()]
    return _items(value)


def _items(value: Any) -> list[str]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ["none" if _is_missing(item) else cell(item) for item in value]
    return [cell(value)]


def computed(table: Any) -> Any:
    """A Dask collection holds only a recipe for its rows."""
    return table.compute() if hasattr(type(table), "__dask_graph__") else table


def _as_written(labels: Iterable[Any], notes: list[str]) -> list[str]:
    """Headings as the file had them, before pandas named each empty one and numbered each repeated one."""
    labels = list(labels)
    names = {label for label in labels if isinstance(label, str)}

    def written(name: str) -> str:
        if re.fullmatch(r"Unnamed: \d+(_level_\d+)?", name):
            return ""
        repeat = re.fullmatch(r"(.+)\.([1-9]\d{0,3})", name)
        if repeat is None:
            return name
        stem = repeat[1]
        earlier = {stem, *(f"{stem}.{number}" for number in range(1, int(repeat[2])))}
        if not earlier <= names:
            return name
        notes.append(
            f'"{name}" is read as another "{stem}", since pandas numbers a repeated heading so; '
            "if it is a name of its own, give the table as a file"
        )
        return stem

    return [written(label) if isinstance(label, str) else cell(label) for label in labels]


def _holds_data(frame: Any, level: int) -> bool:
    """Whether a level of the index is a column of the table, and not just a numbering of its rows."""
    name, labels = frame.index.names[level], list(frame.index.get_level_values(level))
    if name is not None:
        return name not in list(frame.columns)
    if all(isinstance(label, numbers.Integral) for label in labels):
        # Beside nothing but times and distances they can only be the numbers of trains or stations.
        cells = (cell(value) for heading, column in frame.items() if heading != "km" for value in column)
        are_times = all(re.match(r"\d+:\d\d|\W*$", text) for text in cells)
        return are_times and labels != list(range(len(labels)))
    return not any(list(column) == labels for _, column in frame.items())


def _header_rows(frame: Any, corner: list[Any], notes: list[str]) -> list[list[str]]:
    """`corner` names the levels of the index that hold data."""
    columns = frame.columns
    if columns.nlevels == 1:
        header = [*corner, *columns]
        # This is how pandas numbers the columns of a file that it read with no header.
        is_made_up = columns.name is None and header == list(range(len(header)))
        return [] if is_made_up else [_as_written(header, notes)]
    rows = []
    for level, name in enumerate(columns.names):
        own = [name, *[None] * len(corner)][: len(corner)]
        start = corner if level == 0 and name is None else own
        rows.append(_as_written([*start, *columns.get_level_values(level)], notes))
    return rows


def _rows_of_frame(frame: Any, of_names: str | None, notes: list[str]) -> Iterable[Iterable[Any]]:
    levels = [level for level in range(frame.index.nlevels) if _holds_data(frame, level)]
    corner = [frame.index.names[level] for level in levels]
    labels = [frame.index.get_level_values(level) for level in levels]
    # An index with no name may be the headings of a frame that was turned.
    labels = [
        _as_written(own, notes) if name is None else own for name, own in zip(corner, labels, strict=True)
    ]
    if corner == [None] and not {"name", "station"} & set(frame.columns):
        corner = [of_names]
    yield from _header_rows(frame, corner, notes)
    for *own, row in zip(*labels, frame.itertuples(index=False, name=None), strict=True):
        yield [*own, *row]


def is_frame(value: object) -> bool:
    return hasattr(type(value), "itertuples")


def is_collection(value: object) -> bool:
    """Whether it holds rows or tables. Text does not, and an open file would give its lines."""
    is_other = isinstance(value, str | bytes | Mapping) or hasattr(value, "read")
    return isinstance(value, Iterable) and not is_other


def _rows_of_dicts(table: Any, notes: list[str]) -> Iterable[Iterable[Any]]:
    records = list(table) if is_collection(table) else [table]
    if not all(isinstance(record, Mapping) for record in records):
        kind = f"{type(table).__module__.partition('.')[0].lstrip('_')}.{type(table).__name__}"
        raise InputError(
            f"this {kind.removeprefix('builtins.')} is no table; "
            "give a path, a pandas DataFrame, or a list with a dict for each row"
        )
    if not records:
        raise InputError("this list or generator is empty; give at least one table, or one row")
    keys = list({key: None for record in records for key in record})
    return [_as_written(keys, notes), *([record.get(key) for key in keys] for record in records)]


def as_csv(table: Any, notes: list[str], of_names: str | None = None) -> str:
    """A DataFrame or a list of dicts. Guesses go to `notes`, and `of_names` heads an index with no name."""
    table = computed(table)
    text = io.StringIO()
    rows = _rows_of_frame(table, of_names, notes) if is_frame(table) else _rows_of_dicts(table, notes)
    csv.writer(text, lineterminator="\n").writerows([cell(value) for value in row] for row in rows)
    return text.getvalue()


def as_line_csv(table: Any, notes: list[str]) -> str:
    return as_csv(table, notes, of_names="name")
