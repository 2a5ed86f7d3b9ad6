"""`shopfront export`."""

from pathlib import Path
from typing import Annotated

from shopfront.errors import invalid
from shopfront_cli.flags.common import InstanceFile, PlanFile, PlanNumber
from shopfront_cli.flags.declaration import output_flag
from shopfront_cli.flags.reading import ReadingFlags


def export(
    instance: InstanceFile,
    plan_file: PlanFile,
    reading: ReadingFlags,
    plan: PlanNumber = 1,
    output: Annotated[
        Path | None,
        output_flag("FILE", ".xlsx or .csv. Default: plan.xlsx, if that is new."),
    ] = None,
) -> None:
    """Write a plan as a spreadsheet for the shop floor.

    It has a dispatch list for each machine and each person, and a list of orders, in local time.
    """
    from shopfront.formats.plans import write_plan
    from shopfront_cli.files.inputs import for_plan, load_instance, load_plans
    from shopfront_cli.files.outputs import check_writable

    if output is None:
        output = Path("plan.xlsx")
        if output.exists():
            raise invalid(str(output), "it exists, and may hold your edits. Name a file with --output.")
    check_writable(output, instance, plan_file)
    loaded = load_instance(instance, reading)
    chosen = load_plans(plan_file, plan, loaded.shop, reading)[plan]
    files = write_plan(output, for_plan(loaded, chosen).shop, chosen)
    print(f"Wrote {', '.join(map(str, files))}.")
