"""`shopfront check`."""

from typing import Annotated

import typer

from shopfront_cli.exit_codes import EXIT_NO_PLAN
from shopfront_cli.flags.common import InstanceFile, JsonOutput, OptionalServer, PlanFile
from shopfront_cli.flags.declaration import flag
from shopfront_cli.flags.reading import ReadingFlags


def check(
    instance: InstanceFile,
    plan_file: PlanFile,
    reading: ReadingFlags,
    plan: Annotated[int | None, flag("N", "Only this plan of a result, counted from 1. Default: all.", min=1)] = None,
    output: JsonOutput = None,
    server: OptionalServer = None,
) -> None:
    """Check plans against the shop's rules, and measure them.

    The plans may come from anywhere. The exit code is 3 if one breaks a rule.
    """
    from shopfront.evaluation import evaluation_of
    from shopfront_cli.display.evaluation import show_evaluations
    from shopfront_cli.files.inputs import for_plan, load_instance, load_plans
    from shopfront_cli.files.outputs import STANDARD_OUTPUT, check_writable, write_json
    from shopfront_cli.remote.connection import connect

    check_writable(output, instance, plan_file)
    loaded = load_instance(instance, reading)
    plans = load_plans(plan_file, plan, loaded.shop, reading)
    loaded = for_plan(loaded, next(iter(plans.values())))
    if server:
        with connect(server) as client:
            evaluations = {number: client.evaluate(loaded.instance, each) for number, each in plans.items()}
    else:
        evaluations = {number: evaluation_of(loaded.shop, each) for number, each in plans.items()}
    broken = [evaluation for evaluation in evaluations.values() if not evaluation.valid]
    write_json(broken[0] if broken else evaluations[min(evaluations)], output)
    if output != STANDARD_OUTPUT:
        show_evaluations(evaluations)
    if broken:
        raise typer.Exit(EXIT_NO_PLAN)
