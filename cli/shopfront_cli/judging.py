"""`check` and `explain`."""

from typing import Annotated

import typer

from shopfront_cli import flags


def check(
    instance: flags.InstanceFile,
    plan_file: flags.PlanFile,
    reading: flags.Reading,
    plan: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Only this plan of a result, counted from 1. Default: all.")
    ] = None,
    output: flags.Output = None,
    server: flags.MaybeServer = None,
) -> None:
    """Verify plans, whoever made them, and measure every criterion. Exits with 3 if one breaks a rule."""
    from shopfront.evaluation import evaluation_of
    from shopfront_cli import files, views
    from shopfront_cli.searching import connect
    from shopfront_cli.terminal import counted, say

    files.check_writable(output, instance, plan_file)
    loaded = files.load_instance(instance, reading)
    plans = files.load_plans(plan_file, plan, loaded.shop, reading)
    loaded = files.for_plan(loaded, next(iter(plans.values())))
    if server:
        with connect(server) as client:
            verdicts = {number: client.evaluate(loaded.instance, each) for number, each in plans.items()}
    else:
        verdicts = {number: evaluation_of(loaded.shop, each) for number, each in plans.items()}
    broken = {number: verdict for number, verdict in verdicts.items() if not verdict.valid}
    first, shown = next(iter((broken or verdicts).items()))
    if files.emit(shown, output):
        for number, verdict in broken.items():
            say(f"Plan {number} is invalid: it breaks {counted(len(verdict.violations), 'rule')}.")
            views.show_violations(verdict.violations)
            if not verdict.values:
                say("The other rules are checked once every operation has a machine and a time.")
        if not broken:
            say(
                f"Plan {first} is valid." if len(plans) == 1 else f"All {len(plans)} plans are valid. Plan {first} has:"
            )
            views.show_values(shown.values.items())
    if broken:
        raise typer.Exit(flags.EXIT_NO_PLAN)


def explain(
    instance: flags.InstanceFile,
    plan_file: flags.PlanFile,
    reading: flags.Reading,
    plan: flags.PlanNumber = 1,
    job: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Explain this job, late or not. Repeatable.")
    ] = None,
    max_jobs: Annotated[int, typer.Option(min=1, metavar="N", help="The most late jobs to explain.")] = 5,
    output: flags.Output = None,
    server: flags.MaybeServer = None,
) -> None:
    """Say what holds late jobs up, and which machine is the bottleneck."""
    from shopfront.explanation.explainer import explain_plan
    from shopfront_cli import files, views
    from shopfront_cli.searching import connect

    files.check_writable(output, instance, plan_file)
    loaded = files.load_instance(instance, reading)
    chosen = files.load_plans(plan_file, plan, loaded.shop, reading)[plan]
    loaded = files.for_plan(loaded, chosen)
    if server:
        with connect(server) as client:
            explanation = client.explain(loaded.instance, chosen, jobs=job or [], max_jobs=max_jobs)
    else:
        explanation = explain_plan(loaded.shop, chosen, job or [], max_jobs)
    if files.emit(explanation, output):
        views.show_explanation(explanation, loaded.shop.clock)
