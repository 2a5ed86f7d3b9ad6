"""Sheets such as "Equipment" and "Priorities", whose name only suggests that they list the machines or the orders."""

from collections.abc import Collection, Iterator, Sequence

from shopfront.errors import quoted
from shopfront.formats.sheets.cells import text_of
from shopfront.formats.tables.headers import has_word
from shopfront.formats.tables.id_registry import folded
from shopfront.formats.tables.machine_lists import MachineLists
from shopfront.formats.tables.notices import Notices, abridged
from shopfront.formats.tables.sheet_kinds import has_rare_title
from shopfront.formats.tables.table import CellError, Table
from shopfront.formats.vocabulary.lexicon import words_of


def settle_side_lists(tables: dict[str, list[Table]], chosen: Collection[str]) -> Iterator[str]:
    """Drop such sheets, or mark them as partial, where their ids are not those of the operations. Yields notices."""
    routings = tables.get("operations", ())
    for kind, field in (("orders", "job"), ("machines", "machine")):
        group = tables.get(kind, [])
        doubtful = [
            table for table in group if has_rare_title(table.sheet) and words_of(table.sheet.title) not in chosen
        ]
        has_field = all(field in table.columns or (field == "machine" and table.unfold) for table in routings)
        if not doubtful or not routings or not has_field:
            continue
        used = _used_ids(routings, field, _listed_ids(group, field))
        definite = _listed_ids([table for table in group if table not in doubtful], field)
        for table in doubtful:
            if reason := _why_unrelated(table, field, used, definite, _listed_ids(group, field)):
                group.remove(table)
                yield f"Ignored {table.sheet.place}: {reason}."
        if not group:
            del tables[kind]
        elif not definite:
            yield from _mark_partial(group, field, used)


def _listed_ids(tables: Sequence[Table], field: str) -> set[str]:
    return {folded(text_of(cell)) for table in tables for cell in table.cells_of([field, "work_centre"])} - {""}


def _used_ids(routings: Sequence[Table], field: str, listed: Collection[str]) -> dict[str, str]:
    """The spelling of each job or machine of the operations, by its folded form."""
    rows = (
        row for table in routings for each in table.rows for row in (table.unfold(each) if table.unfold else [each])
    )
    texts = dict.fromkeys(filter(None, (row.text(field) for row in rows)))
    if field == "job":
        return {folded(text): text for text in texts}
    lists = MachineLists(lambda name: folded(name) in listed, (), Notices([]))
    used: dict[str, str] = {}
    for text in texts:
        try:
            used |= {folded(name): name for name in lists.split(text)}
        except CellError:
            used[folded(text)] = text
    return used


def _why_unrelated(table: Table, field: str, used: Collection[str], definite: set[str], listed: set[str]) -> str:
    own = _listed_ids([table], field)
    if own.isdisjoint(used):
        return f"it lists no {field} of the operations"
    if own & definite:
        return f"another table lists the same {field}s. Move there any column that should count"
    if table.columns.keys() == {field} and not listed.issuperset(used):
        return f"it lists only some {field}s, and says nothing of them that is planned with"
    return ""


def _mark_partial(group: Sequence[Table], field: str, used: dict[str, str]) -> Iterator[str]:
    listed = _listed_ids(group, field)
    places = " or ".join(table.sheet.place for table in group)
    if missing := [quoted(name) for key, name in used.items() if key not in listed]:
        yield f"The {field} {abridged(missing)} is not on {places}, and is planned by its operations alone."
    texts = (text for table in group for text in map(text_of, table.cells_of(["job"])) if text)
    if idle := [quoted(text) for text in texts if folded(text) not in used and not has_word("total", text)]:
        yield f"The job {abridged(idle)} on {places} has no operations, and is not planned."
    for table in group:
        table.is_partial = bool(missing or idle)
