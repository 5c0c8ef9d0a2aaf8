"""What a study gives back."""

import html
import io
import warnings
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _native, _text
from .errors import InputError, InputNote

Row = dict[str, Any]
OF_A_RESULT = "of a railnet result"
_MOST_ROWS_SHOWN = 60


@dataclass(frozen=True, repr=False)
class Result:
    """A study's tables and findings. It holds plain data, so it can be pickled."""

    title: str
    rows: list[Row]
    """The rows of the main CSV, with numbers as numbers and None for an empty cell."""
    info: dict[str, Any]
    """The rest of the command's JSON. `result["key"]` reads from it."""
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, list[Row]] = field(default_factory=dict)
    """Every table by its file's stem, such as "trains"."""
    files: dict[str, str] = field(default_factory=dict)
    """The text of any other files by name, such as "improved.toml"."""
    _charted: str | None = None
    _picture: str | None = None
    _columns: dict[str, list[str]] | None = None
    _chart_notes: list[str] | None = None
    _tail: str | None = None

    # Or Python would count through the keys 0, 1 and so on.
    __iter__ = None

    def __getitem__(self, key: str) -> Any:
        return self.info[key]

    def __contains__(self, key: object) -> bool:
        return key in self.info

    def to_pandas(self, table: str | None = None) -> Any:
        """The main table, or the one of this name, such as "trains" or "stops", as a DataFrame."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_pandas needs pandas; install it, or use the result's rows") from error
        if table is None or table in self.tables:
            rows, known = self.rows if table is None else self.tables[table], self._columns or {}
            # The main table comes first.
            columns = known.get(table or next(iter(known), ""))
            return pandas.DataFrame(rows, columns=None if rows else columns)
        file = self._file_of(table)
        if file is None:
            stems = [name.removesuffix(".csv") for name in self.files if name.endswith(".csv")]
            raise KeyError(
                f"there is no table {table!r}; this result has {', '.join([*self.tables, *stems])}"
            )
        # A train may be called 007, and a station NA.
        names = dict.fromkeys(["train", "station", "name", "formed_from"], str)
        frame = pandas.read_csv(
            io.StringIO(self.files[file]), dtype=names, keep_default_na=False, na_values=[""]
        )
        for column in names.keys() & set(frame.columns):
            # The file guards against spreadsheets, which would take such a name for a formula.
            frame[column] = frame[column].replace(r"^'(?=[=+@-])", "", regex=True)
        frame.attrs[OF_A_RESULT] = True
        return frame

    def with_tables(self, *, line: Any = None, stops: Any = None) -> "Result":
        """The same railway with another line or stop table. It keeps its settings, such as fitted delays."""
        files = {
            name: text
            for name, text in self.files.items()
            if name.endswith((".toml", "line.csv", "stops.csv"))
        }
        notes: list[str] = []
        for stem, table in {"line": line, "stops": stops}.items():
            if table is None:
                continue
            file = self._file_of(stem)
            if file is None:
                raise InputError(
                    f"this result has no {stem} table; write it with `out`, and edit its scenario"
                )
            files[file] = _text.as_line_csv(table, notes) if stem == "line" else _text.as_csv(table, notes)
        for text in notes:
            warnings.warn(text, InputNote, stacklevel=2)
        return Result(title=self.title, rows=[], info={}, files=files)

    def _file_of(self, table: str) -> str | None:
        return next((name for name in (f"{table}.csv", f"improved-{table}.csv") if name in self.files), None)

    def chart(self, table: Literal["tail"] | None = None) -> str | None:
        """The study's chart as SVG, or that of its tail, if it has one."""
        if table not in (None, "tail"):
            raise KeyError(f'there is no chart {table!r}; ask for "tail", or for the main one with no name')
        if table == "tail":
            return self._tail and _native.draw(
                self._tail, "The chance of a long journey", self._chart_notes or []
            )
        if self._charted is None:
            return self._picture
        # An earlier release's pickle has no notes for the chart alone.
        notes = self.info["notes"] if self._chart_notes is None else self._chart_notes
        return _native.draw(self._charted, self.title, notes)

    def __repr__(self) -> str:
        return "\n".join([f"<railnet.Result: {self.title}, {len(self.rows)} rows>", *self.findings])

    def _repr_html_(self) -> str:
        def tag(name: str, value: object) -> str:
            return f"<{name}>{html.escape('' if value is None else str(value))}</{name}>"

        parts = [tag("h4", self.title)]
        parts += [
            tag("p", text) for text in [*self.findings, *(f"Caution: {text}" for text in self.warnings)]
        ]
        parts.append(
            "<table><tr>" + "".join(tag("th", column) for column in next(iter(self.rows), {})) + "</tr>"
        )
        for row in self.rows[:_MOST_ROWS_SHOWN]:
            parts.append("<tr>" + "".join(tag("td", value) for value in row.values()) + "</tr>")
        parts.append("</table>")
        if len(self.rows) > _MOST_ROWS_SHOWN:
            parts.append(tag("p", f"The first {_MOST_ROWS_SHOWN} of {len(self.rows)} rows."))
        return "\n".join([*parts, self.chart() or ""])
