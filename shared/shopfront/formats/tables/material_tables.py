"""The tables about materials: what is in stock, and what is on its way."""

from shopfront import limits
from shopfront.errors import quoted
from shopfront.formats.tables.import_context import ImportContext
from shopfront.formats.tables.quantities import yes_or_no
from shopfront.formats.tables.table import Row
from shopfront.formats.tables.time_cells import set_time
from shopfront.v1.instance_pb2 import Instance, Material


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
            _read_stock_origin(context, instance.materials[numbers[name]], row)
    context.materials.listed_on = context.tables["materials"][0].sheet.place if numbers else ""
    for row in context.rows("receipts"):
        if name := row.read("material", context.materials.use, required=True):
            if name not in numbers:
                add(name, 0)
            material, path = instance.materials[numbers[name]], f"materials[{numbers[name]}]"
            receipts = material.receipts
            if row.read("in_stock_origin", yes_or_no):
                receipts, path = material.stock_origin.receipts, f"{path}.stock_origin"
            context.sources.add(f"{path}.receipts[{len(receipts)}]", row)
            receipt = receipts.add(quantity=row.read("quantity", context.amount, required=True))
            receipt.assumed = bool(row.read("assumed", yes_or_no))
            set_time(context, receipt, "arrival", row, "arrival")
    context.materials.listed_on = context.materials.listed_on or "a table of Materials, which gives the stock"


def _read_stock_origin(context: ImportContext, material: Material, row: Row) -> None:
    if (stock := row.read("stock_origin", context.quantities.number)) is not None:
        material.stock_origin.SetInParent()
        material.stock_origin.stock = float(stock)
        set_time(context, material.stock_origin, "counted", row, "stock_origin_counted")
