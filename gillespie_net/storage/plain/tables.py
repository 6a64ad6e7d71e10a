"""DataFrames as plain data and arrays, with their dtypes and index."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._support.lazy import pd
from ...tables.values import objects
from .keys import Table
from .values import ARRAY_KINDS


def table_data(table: pd.DataFrame) -> Table:
    """A DataFrame, column by column."""
    return {
        "index": _index_data(table.index),
        "header": _index_data(table.columns),
        "columns": [_column_data(column) for _, column in table.items()],
    }


def table_from(data: Table) -> pd.DataFrame:
    """The reverse of `table_data`."""
    index, columns = _index_from(data["index"]), [_column_from(c) for c in data["columns"]]
    if any(len(column) != len(index) for column in columns):
        raise ValueError("the columns of a table differ in length")
    table = pd.DataFrame(dict(enumerate(columns)), index=pd.RangeIndex(len(index)))
    table.index, table.columns = index, _index_from(data["header"])
    return table


def _index_data(index: pd.Index) -> Table:
    if isinstance(index, pd.RangeIndex):
        return {"names": [index.name], "range": [index.start, index.stop, index.step]}
    levels = [_column_data(index.get_level_values(level)) for level in range(index.nlevels)]
    return {"names": list(index.names), "levels": levels}


def _index_from(data: Table) -> pd.Index:
    if "range" in data:
        return pd.RangeIndex(*data["range"], name=data["names"][0])
    levels = [_column_from(level) for level in data["levels"]]
    if len(levels) > 1:
        return pd.MultiIndex.from_arrays(levels, names=data["names"])
    return pd.Index(levels[0], dtype=levels[0].dtype, name=data["names"][0], tupleize_cols=False)


def _column_data(column: Any) -> Table:
    dtype, array = column.dtype, column.array
    if isinstance(dtype, np.dtype) and dtype.kind in ARRAY_KINDS:
        return {"type": "array", "values": column.to_numpy()}
    if isinstance(dtype, pd.CategoricalDtype):
        categories = {"categories": _column_data(dtype.categories), "ordered": bool(dtype.ordered)}
        return {"type": "categorical", "values": array.codes, **categories}
    if isinstance(array, pd.arrays.IntegerArray | pd.arrays.FloatingArray | pd.arrays.BooleanArray):
        values = array.to_numpy(dtype.numpy_dtype, na_value=dtype.numpy_dtype.type(0))
        return {"type": "nullable", "values": values, "missing": array.isna()}
    if isinstance(dtype, pd.StringDtype):
        kind = "string" if dtype.na_value is pd.NA else "str"
        return {"type": kind, "values": array.to_numpy(object, na_value=None)}
    return {"type": "object", "values": column.tolist()}


def _column_from(data: Table) -> pd.Series:
    kind, values = data["type"], data["values"]
    if kind == "array":
        return pd.Series(values)
    if kind == "categorical":
        categories = _index_from({"names": [None], "levels": [data["categories"]]})
        return pd.Series(pd.Categorical.from_codes(values, categories, data["ordered"]))
    if kind == "nullable":
        return pd.Series(pd.array(values)).mask(data["missing"])
    # Before pandas 3, plain text is held as objects.
    text = pd.Series([""]).dtype
    return pd.Series(
        objects(values), dtype={"string": "string", "str": text, "object": object}[kind]
    )
