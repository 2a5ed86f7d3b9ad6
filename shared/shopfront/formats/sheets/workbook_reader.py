"""Reads .xlsx, .ods and .xls workbooks, and refuses those that would not fit in memory."""

import io
import zipfile

from shopfront import limits
from shopfront.errors import InvalidInputError, invalid
from shopfront.formats.sheets.cells import Cell, Sheet
from shopfront.formats.sheets.markup import Markup, marked_up_sheet
from shopfront.formats.sheets.ods_markup import CONTENT_PART, ods_markup
from shopfront.formats.sheets.xlsx_markup import WORKBOOK_PART, xlsx_markup

_ZIP_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
WORKBOOK_MARKS = (_ZIP_MARK, _XLS_MARK)


def read_workbook(content: bytes) -> list[Sheet]:
    """The visible sheets of a workbook. Its content tells which kind it is."""
    try:
        if content.startswith(_XLS_MARK):
            from shopfront.formats.sheets.xls_reader import read_xls

            return read_xls(content)
        return _read_zipped(content)
    except InvalidInputError:
        raise
    # The libraries fail in many ways on a damaged file, and a panic in Rust is not even an Exception.
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise invalid(
            "", "this is not a readable .xlsx, .xls or .ods workbook. It may be truncated, or have a password."
        ) from None


def _read_zipped(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    markups = _markups(content)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    for title in (sheet.name for sheet in workbook.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible):
        rows: list[list[Cell]] = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
        sheets.append(marked_up_sheet(title, rows, markups.get(title, Markup())))
    return sheets


def _markups(content: bytes) -> dict[str, Markup]:
    """The markup of each sheet. Reading it also checks the file's size, before the values take any memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_BYTES:
            raise invalid("", f"unzipped, it is larger than the limit of {limits.MAX_BYTES // 2**20} MiB.")
        # zipfile stops at the declared size and checks the CRC, so a false size ends here too.
        parts = {entry.filename.lower(): archive.read(entry) for entry in archive.infolist()}
    # With both, the values might be read from the part whose size was not checked.
    if (WORKBOOK_PART in parts) == (CONTENT_PART in parts):
        raise zipfile.BadZipFile
    return xlsx_markup(parts) if WORKBOOK_PART in parts else ods_markup(parts)
