"""Excel workbooks. A sheet becomes tab-separated text, and is then read like any table."""

import csv
import io
import re
import warnings
from typing import Any

from .._support.checks import InputError, unknown
from .._support.limits import check_limit

_MOST_ROWS = 2**20  # in the xlsx format


def sheet_as_text(data: bytes, part: str | None, preferred: str) -> tuple[str, str]:
    """The text and the title of the sheet `part`, else of the only one that fits."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            for sheet in sheets.values():
                sheet.reset_dimensions()  # the stored size is often wrong, and would cut rows off
            title = _choose(sheets, part, preferred)
            return _text(sheets[title]), title
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a broken part happens to raise
        cause = error.__cause__ or error
        raise InputError(
            f"It is not an Excel workbook that can be read ({type(cause).__name__}: {cause}). "
            "Save it again as .xlsx or .csv."
        ) from None


def _choose(sheets: dict[str, Any], part: str | None, preferred: str) -> str:
    if part is not None:
        if part not in sheets:
            raise unknown("sheet", part, sheets)
        return part
    filled = [title for title, sheet in sheets.items() if _is_table(sheet)] or list(sheets)[:1]
    fitting = [title for title in filled if re.search(preferred, title, re.I)] or filled
    if len(fitting) > 1:
        raise InputError(
            f"The workbook has tables in the sheets {', '.join(map(repr, fitting))}. "
            f"Choose one, as in part={fitting[0]!r}."
        )
    return fitting[0]


def _is_table(sheet: Any) -> bool:
    rows = sheet.iter_rows(max_row=100, values_only=True)
    return any(sum(cell is not None for cell in row) > 1 for row in rows)


def _text(sheet: Any) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    width = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number == _MOST_ROWS:
            raise ValueError("a row number is out of range")
        width = max(width, len(row))
        check_limit("unpacked_bytes", 16 * width * number, "the sheet")
        cells = [" ".join(cell.splitlines()) if isinstance(cell, str) else cell for cell in row]
        writer.writerow(cells + [None] * (width - len(cells)) if cells else [])
    return text.getvalue()
