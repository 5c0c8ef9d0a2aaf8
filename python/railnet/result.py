"""What a study gives back."""

import html
import io
from dataclasses import dataclass, field
from typing import Any

from . import _native

Row = dict[str, Any]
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
            return pandas.DataFrame(self.rows if table is None else self.tables[table])
        texts = {
            name.removesuffix(".csv"): text for name, text in self.files.items() if name.endswith(".csv")
        }
        if table not in texts:
            raise KeyError(
                f"there is no table {table!r}; this result has {', '.join([*self.tables, *texts])}"
            )
        # A train may be called 007, and a station NA.
        names = dict.fromkeys(["train", "station", "name", "formed_from"], str)
        return pandas.read_csv(io.StringIO(texts[table]), dtype=names, keep_default_na=False, na_values=[""])

    def chart(self) -> str | None:
        """The study's chart as SVG, if it has one."""
        if self._charted is None:
            return self._picture
        return _native.draw(self._charted, self.title, self.info["notes"])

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
