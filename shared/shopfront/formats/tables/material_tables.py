"""The tables about materials: what is in stock, and what is on its way."""

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.time_cells import set_time
from shopfront.v1.instance_pb2 import Instance


def read_materials(context: ImportContext, instance: Instance) -> None:
    """Add the materials with their receipts, before the operations refer to them."""
    numbers: dict[str, int] = {}

    def add(name: str, stock: float) -> None:
        limits.refuse_above(limits.MAX_MATERIALS, len(numbers) + 1, "materials")
        numbers[name] = len(numbers)
        instance.materials.add(id=name, stock=stock)

    for row in context.rows("materials"):
        if row.text("material") in numbers:
            row.fault("material", f"duplicate material {quoted(row.text('material'))}.")
        elif name := row.read("material", context.materials.define, required=True):
            add(name, row.read("stock", context.amount) or 0)
            context.sources.add(f"materials[{numbers[name]}]", row)
    context.materials.listed_on = context.tables["materials"][0].sheet.place if numbers else ""
    for row in context.rows("receipts"):
        if name := row.read("material", context.materials.use, required=True):
            if name not in numbers:
                add(name, 0)
            receipts = instance.materials[numbers[name]].receipts
            context.sources.add(f"materials[{numbers[name]}].receipts[{len(receipts)}]", row)
            receipt = receipts.add(quantity=row.read("quantity", context.amount, required=True))
            set_time(context, receipt, "arrival", row, "arrival")
    context.materials.listed_on = context.materials.listed_on or "a table of Materials, which gives the stock"
