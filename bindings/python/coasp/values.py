"""The values that cross between Python and a program, and the rows of facts."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from ._native import Term

Value: TypeAlias = str | int | Fraction | datetime.date | Term | list["Value"]
"""What a term is in Python."""

Row: TypeAlias = tuple[object, ...]


def rows_of(table: Any) -> Iterator[Row]:
    """The rows of an iterable of tuples, or of a data frame of pandas, Polars or Arrow, where a missing cell is None."""
    rows: Iterable[Any] = table
    if hasattr(table, "iter_rows"):
        rows = table.iter_rows()
    elif hasattr(table, "itertuples"):
        rows = zip(*(_cells(column) for _, column in table.items()))
    elif hasattr(table, "column_names"):
        rows = zip(*(column.to_pylist() for column in table.columns))
    for number, row in enumerate(rows, 1):
        if type(row) is not tuple and (isinstance(row, str | bytes | Mapping | set | frozenset) or not isinstance(row, Iterable)):
            raise TypeError(f"row {number} is of type {type(row).__name__}; give a tuple of values, such as (value,)")
        yield tuple(row)


def _cells(column: Any) -> Iterator[object]:
    """Its own scalars keep the digits of a 32-bit float, which a conversion to Python's float would change."""
    is_narrow = column.dtype.kind == "f" and getattr(column.dtype, "itemsize", 8) < 8
    cells = column.array if is_narrow else column.tolist()
    return (None if is_missing else cell for cell, is_missing in zip(cells, column.isna().tolist()))
