"""Writes spreadsheets for the tests, and reads them as an import does."""

import io
import re
import shlex

import openpyxl
import pytest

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
