"""`shopfront explain`."""

from typing import Annotated

from shopfront_cli.flags.common import InstanceFile, JsonOutput, OptionalServer, PlanFile, PlanNumber
from shopfront_cli.flags.declaration import flag
from shopfront_cli.flags.reading import ReadingFlags


def explain(
    instance: InstanceFile,
    plan_file: PlanFile,
    reading: ReadingFlags,
    plan: PlanNumber = 1,
    job: Annotated[list[str] | None, flag("ID", "Explain this order, late or not. Repeatable.")] = None,
    max_jobs: Annotated[int, flag("N", "The most late orders to explain.", min=1)] = 5,
    output: JsonOutput = None,
    server: OptionalServer = None,
) -> None:
    """Say why orders are late, and what the bottleneck is."""
    from shopfront.explanation.explainer import explain_plan
    from shopfront_cli.display.explanation import show_explanation
    from shopfront_cli.files.inputs import for_plan, load_instance, load_plans
    from shopfront_cli.files.outputs import STANDARD_OUTPUT, check_writable, write_json
    from shopfront_cli.remote.connection import connect

    check_writable(output, instance, plan_file)
    loaded = load_instance(instance, reading)
    chosen = load_plans(plan_file, plan, loaded.shop, reading)[plan]
    loaded = for_plan(loaded, chosen)
    if server:
        with connect(server) as client:
            explanation = client.explain(loaded.instance, chosen, jobs=job or [], max_jobs=max_jobs)
    else:
        explanation = explain_plan(loaded.shop, chosen, job or [], max_jobs)
    write_json(explanation, output)
    if output != STANDARD_OUTPUT:
        show_explanation(explanation, loaded.shop.clock)
