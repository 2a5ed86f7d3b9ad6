"""Writes spreadsheets for the tests, and reads them as an import does."""

import io
import re
import shlex
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

from shopfront import InvalidInputError
from shopfront.formats.instances import parse_instance
from shopfront.v1.import_options_pb2 import File, ImportOptions


def workbook(edit=lambda book: None, **sheets):
    """An .xlsx file. A sheet is a list of rows, or lines with commas. `edit` may change the book before it is saved."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in [line.split(",") for line in rows.splitlines()] if isinstance(rows, str) else rows:
            sheet.append(row)
    edit(book)
    book.save(content)
    return content.getvalue()


def as_files(content, name="shop.csv"):
    """One file, or one for each entry of a dict from names to contents."""
    contents = content if isinstance(content, dict) else {name: content}
    return [File(name=key, content=each.encode() if isinstance(each, str) else each) for key, each in contents.items()]


def read(content, name="shop.csv", notices=None, **options):
    return parse_instance(
        as_files(content, name), ImportOptions(**options), [] if notices is None else notices
    ).instance


def complaint(content, **options):
    with pytest.raises(InvalidInputError) as raised:
        read(content, **options)
    return str(raised.value)


def notices_of(content, **options):
    read(content, notices=(notices := []), **options)
    return "\n".join(notices)


def routes(content, **options):
    """Each job's steps, as in "Saw=5 > Mill 1=7 | Mill 2=9"."""
    return {
        job.id: " > ".join(
            " | ".join(f"{option.machine}={option.duration}" for option in step.options) for step in job.operations
        )
        for job in read(content, **options).jobs
    }


def pasted(message):
    """The columns that the flags of a proposal name, as a shell would pass them on."""
    words = shlex.split(re.search(r"you should check:((?: --column \"[^\"]*\")+)", message)[1])
    return dict(word.rsplit("=", 1) for word in words[1::2])


def ods(*sheets, styles=""):
    """An .ods file from the XML of its tables, since no library here writes one."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{urn}:1.0"'
        for name, urn in {
            "office": "office",
            "table": "table",
            "text": "text",
            "style": "style",
            "number": "datastyle",
        }.items()
    )
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{styles}</office:automatic-styles><office:body>"
            f"<office:spreadsheet>{''.join(sheets)}</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def ods_table(rows, title="Operations", hidden=()):
    """A table for `ods`. A cell that is XML already stays as it is."""

    def cell_xml(cell):
        if not isinstance(cell, str):
            return f'<table:table-cell office:value-type="float" office:value="{cell}"><text:p>{cell}</text:p></table:table-cell>'
        if cell.startswith("<table:"):
            return cell
        return f'<table:table-cell office:value-type="string"><text:p>{escape(cell)}</text:p></table:table-cell>'

    marks = dict.fromkeys(hidden, ' table:visibility="filter"')
    lines = (
        f"<table:table-row{marks.get(index, '')}>{''.join(map(cell_xml, row))}</table:table-row>"
        for index, row in enumerate(rows)
    )
    return f'<table:table table:name="{title}">{"".join(lines)}</table:table>'


def xls(rows, edit=lambda sheet: None):
    """An .xls file with one sheet. A cell may be a pair of its value and its number format."""
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Operations", cell_overwrite_ok=True)
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            value, code = cell if isinstance(cell, tuple) else (cell, "General")
            sheet.write(number, column, value, xlwt.easyxf(num_format_str=code))
    edit(sheet)
    book.save(content)
    return content.getvalue()
