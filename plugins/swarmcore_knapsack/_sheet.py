"""A spreadsheet's CSV: a row per item, with its name, its value and a column per resource."""

from __future__ import annotations

import csv
import io
import math
import re
import unicodedata
from collections import Counter
from typing import NamedTuple

import attrs
import numpy as np

from swarmcore_knapsack._knapsack import Knapsack, from_arrays
from swarmcore_knapsack._text import Source, to_number

_VALUE = {"value", "values", "profit", "profits"}
_LIKE_VALUE = {"benefit", "worth", "gain", "utility", "npv", "revenue", "return", "score"}
_RESOURCE = {"weight", "weights", "cost", "size", "volume", "mass", "time", "hours", "budget"}
_NAME = ("name", "names", "item name", "item", "items", "project", "label")
_NUMBERING = ("id", "#", "no", "nr", "index", "")
_CAPACITY = {"capacity", "capacities"}
_TOTAL = {"total", "totals", "sum", "grand total"}
_NOTHING = {"", "-", "–", "—", "n/a", "na"}
_COMMENT = re.compile(r"\s*(# |//|% )")
_CURRENCY = str.maketrans("", "", "$€£¥")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


def key(cell: str) -> str:
    """A heading without its case, spacing, unit in brackets or final punctuation."""
    plain = re.sub(r"\(.*\)|\[.*\]", "", unicodedata.normalize("NFKC", cell))
    return " ".join(plain.casefold().split()).strip(":.* ")


def _bare(cell: str) -> str:
    return cell.translate(_CURRENCY).strip().removeprefix("'")


def _is_number(cell: str) -> bool:
    return any(to_number(_bare(cell), mark) is not None for mark in ".,")


def _rows(source: Source, text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            row = Row(line, [cell.strip() for cell in cells])
            comment = row.filled and _COMMENT.match(cells[0]) and not any(map(_is_number, row.cells[1:]))
            if row.filled and not comment:
                rows.append(row)
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"this is not CSV ({error}). Is a quotation mark left open?") from None
    return rows


def delimiter_of(source: Source) -> str | None:
    """What separates the cells, if the text begins like a table of items."""
    start = "\n".join(source.text[:100_000].lstrip().split("\n")[:60])
    likeness = {}
    for delimiter in "\t;|,":  # a comma comes last, since it may be a decimal mark
        rows = [row for row in _rows(source, start, delimiter) if row.filled >= 2]
        numbers = [sum(map(_is_number, row.cells)) for row in rows]
        named = sum(2 <= count < row.filled for row, count in zip(rows, numbers, strict=True))
        headed = any(key(cell) in _VALUE | _CAPACITY for row in rows for cell in row.cells)
        worded = any(count == 0 and row.filled >= 3 for row, count in zip(rows, numbers, strict=True))
        even = len({row.filled for row in rows}) == 1
        words = sum(bool(re.search(r"[^\W\d_eE]", "".join(row.cells))) for row in rows)
        if headed or (worded and even and len(rows) > 1) or (named and 2 * words > len(rows)):
            likeness[delimiter] = (headed, sum(count >= 2 for count in numbers))
    return max(likeness, key=likeness.__getitem__, default=None)


def read_sheet(source: Source, delimiter: str, needs_capacities: bool) -> list[Knapsack]:
    """A capacity that the file lacks is NaN, unless it `needs_capacities`."""
    sheet = _Sheet.split(source, delimiter)
    value, resources = sheet.columns()
    cells = [(row.line, _bare(row.cell(c))) for row in sheet.body for c in (value, *resources)]
    mark = source.decimal_mark(cells, {";": ",", ",": "."}.get(delimiter, "."))
    items = [row for row in sheet.items if key(row.cell(sheet.name)) not in _TOTAL]
    if not items:
        raise source.error(sheet.header.line, "there are no items below this header. Is the file cut off?")
    table = np.array([[sheet.number(row, c, mark, c == value) for c in (value, *resources)] for row in items])
    for row in sheet.items:
        if key(row.cell(sheet.name)) in _TOTAL:
            sheet.check_total(row, value, mark, table[:, 0].sum())
    names = tuple(row.cell(sheet.name) or f"line {row.line}" for row in items)
    knapsack = from_arrays(
        table[:, 0],
        table[:, 1:].T,
        np.zeros(len(resources)),
        items=None if sheet.name is None else names,
        resources=tuple(sheet.heading(column) for column in resources),
    )
    return [
        attrs.evolve(
            knapsack, capacities=np.array(sheet.capacities(value, resources, mark, needs_capacities))
        )
    ]


@attrs.frozen
class _Sheet:
    source: Source
    header: Row
    body: list[Row]
    name: int | None
    items: list[Row]
    capacity: Row | None

    @classmethod
    def split(cls, source: Source, delimiter: str) -> _Sheet:
        rows = _rows(source, source.text, delimiter)
        if not rows:
            raise source.error(None, "found no knapsack: there is no table.")
        limits = [row for row in rows if row.filled > 1 and any(key(cell) in _CAPACITY for cell in row.cells)]
        header = _header([row for row in rows if row not in limits] or rows)
        if _CAPACITY & set(map(key, header.cells)):
            raise source.error(header.line, 'expected a header above this, with "capacity" naming a row.')
        if len(limits) > 1:
            raise source.error(limits[1].line, f"line {limits[0].line} has already given the capacities.")
        items = [row for row in rows if row.line > header.line and row not in limits]
        width = max(column for column, cell in enumerate(header.cells) if cell) + 1
        for row in items + limits:
            if any(row.cells[width:]):
                raise source.error(
                    row.line,
                    f"this row goes on beyond the header's {width} columns. "
                    f"A cell with a {delimiter!r} in it needs quotation marks.",
                )
        return cls(
            source, header, items + limits, _name_column(header, items), items, next(iter(limits), None)
        )

    def heading(self, column: int) -> str:
        return self.header.cell(column) or f"column {column + 1}"

    def _limit(self, column: int) -> str:
        cell = self.capacity.cell(column) if self.capacity else ""
        return "" if cell.casefold() in _NOTHING or key(cell) in _CAPACITY else cell

    def columns(self) -> tuple[int, list[int]]:
        """The column of values and those of resources. Notes and row numbers are left out."""
        keys = [key(cell) for cell in self.header.cells]
        numeric = [
            column
            for column, word in enumerate(keys)
            if column != self.name
            and (
                self._limit(column)
                or word in _VALUE | _RESOURCE
                or (not self.items and word)
                or (
                    any(_is_number(row.cell(column)) for row in self.items)
                    and not (word in _NUMBERING and (word or column == 0))
                )
            )
        ]
        if len(numeric) < 2:
            raise self.source.error(
                self.header.line, "expected columns of numbers for the value and for at least one resource."
            )
        unlimited = [column for column in numeric if not self._limit(column)]
        likely = (
            [column for column in numeric if keys[column] in _VALUE]
            or (unlimited if len(unlimited) == 1 else [])
            or [column for column in numeric if keys[column] in _LIKE_VALUE]
            or [column for column in numeric[:1] if keys[column] not in _RESOURCE]
        )
        if len(likely) != 1:
            raise self.source.error(
                self.header.line, 'the column to maximise is ambiguous. Name exactly one column "value".'
            )
        return likely[0], [column for column in numeric if column != likely[0]]

    def number(self, row: Row, column: int, mark: str, signed: bool = False) -> float:
        cell, place = row.cell(column), f"column {self.heading(column)!r}"
        number = to_number(_bare(cell), mark)
        if column >= len(row.cells):
            raise self.source.error(row.line, f"the row ends before {place}. Is the file cut off?")
        if not cell:
            raise self.source.error(row.line, f"{place} is empty. Write 0 for none. Is the file cut off?")
        if number is None:
            hint = f" The decimal mark of this file is {mark!r}." if _is_number(cell) else ""
            raise self.source.error(row.line, f"expected a number in {place}, not {cell[:40]!r}.{hint}")
        if number < 0 and not signed:
            raise self.source.error(row.line, f"{place} must not be negative, not {cell}.")
        return number

    def check_total(self, row: Row, value: int, mark: str, total: float) -> None:
        stated = to_number(_bare(row.cell(value)), mark)
        if row.cell(value) and (stated is None or not math.isclose(stated, total, rel_tol=1e-3)):
            raise self.source.error(
                row.line,
                f"the row {row.cell(self.name)!r} is ambiguous: its value is not the sum of the others, "
                f"{total:g}. Delete it, or rename it if it is an item.",
            )

    def capacities(self, value: int, resources: list[int], mark: str, needed: bool) -> list[float]:
        if self.capacity is None:
            if needed:
                raise self.source.error(
                    self.body[-1].line,
                    'the table ends without a row named "capacity". If the file is not cut off, add one, or '
                    f"give the setting capacities for {', '.join(map(self.heading, resources))}.",
                )
            return [math.nan] * len(resources)
        if len(self.capacity.cells) <= resources[-1] and self._limit(value):
            raise self.source.error(
                self.capacity.line,
                f"each capacity belongs in its resource's column, with column {self.heading(value)!r} left empty.",
            )
        return [
            self.number(self.capacity, c, mark) if needed or self._limit(c) else math.nan for c in resources
        ]


def _header(rows: list[Row]) -> Row:
    """The row that names the columns, below any title. A table without one gets one above its first row."""
    for row in rows:
        if row.filled >= 2 and _VALUE & set(map(key, row.cells)) and not _is_item(row):
            return row
    usual = Counter(row.filled for row in rows if row.filled > 1).most_common(1) or [(1, 0)]
    first = next(
        row
        for row in rows
        if row.filled >= usual[0][0] or (row.filled == usual[0][0] - 1 > 1 and not row.cells[0])
    )
    if not _is_item(first):
        return first
    names = ["name", "value", *(f"resource {i + 1}" for i in range(first.filled - 2))]
    return Row(first.line - 1, [""] * next(i for i, cell in enumerate(first.cells) if cell) + names)


def _is_item(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) >= 3 and all(map(_is_number, filled[1:])) and key(filled[0]) not in _VALUE


def _name_column(header: Row, items: list[Row]) -> int | None:
    keys = [key(cell) for cell in header.cells]
    used = [column for column, word in enumerate(keys) if word or any(row.cell(column) for row in items)]
    named = [keys.index(word) for word in _NAME if word in keys]
    others = [column for column in used if keys[column] not in _VALUE | _LIKE_VALUE | _RESOURCE]
    worded = [
        c for c in others if 2 * sum(not _is_number(row.cell(c)) for row in items[:99]) > len(items[:99])
    ]
    return next(iter(named + worded + [column for column in used[:1] if column in others]), None)
