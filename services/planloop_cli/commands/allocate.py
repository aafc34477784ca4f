"""`planloop allocate`: which machine runs what, and which order gets which grade."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

from planloop import _limits
from planloop._problems import Problem, Refused
from planloop_cli import output
from planloop_cli.flags import AsJson, DateOrder, Decimal, Encoding, Files, Out, read_options
from planloop_cli.solving import Seconds, amount, check_out, headline, solving, write_outcome
from planloop_optimizer.engine.progress import Outcome, ResultTable

ROWS_SHOWN = 10
STEP_TITLES = {
    "own_panels": "with the panels in hand",
    "extra_supply": "with extra panels",
    "min_shortfall": "with no small shortfall",
}


def register(app: typer.Typer) -> None:
    app.command()(allocate)


def allocate(
    path: Files,
    out: Out,
    seconds: Seconds = 60,
    extra_supply: Annotated[
        bool, typer.Option("--extra-supply", help="Let the plan buy extra panels.")
    ] = False,
    adjust: Annotated[
        bool,
        typer.Option(
            "--adjust",
            help="Solve; if lines are short, buy extra panels, then rule out small shortfalls.",
        ),
    ] = False,
    min_shortfall: Annotated[
        float | None,
        typer.Option(
            "--min-shortfall",
            metavar="N",
            help="Each line is filled, or short by at least N: 10 with --adjust, otherwise off.",
        ),
    ] = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Allocate graded supply to machines and orders, at the most profit."""
    from planloop_optimizer.cases.allocation import read_allocation
    from planloop_optimizer.engine.allocation import outcome as engine

    if min_shortfall is not None and not 0 <= min_shortfall <= _limits.QUANTITY:
        message = f"must lie between 0 and {_limits.QUANTITY:,}"
        raise Refused(Problem(message, field="--min-shortfall"))
    case, warnings = read_allocation(path, read_options(date_order, decimal, encoding))
    output.warn(warnings)
    check_out(out)
    with solving("Allocating", seconds) as budget:
        outcome = engine.allocate(
            case, budget, extra_supply=extra_supply, adjust=adjust, min_shortfall=min_shortfall
        )
    write_outcome(out, outcome)
    if as_json:
        output.print_json(outcome.summary)
        return
    _describe(outcome)
    if outcome.summary["short_lines"] and not (adjust or extra_supply):
        output.say("--adjust tries extra panels for the short lines.")
    output.say(f"The tables are in {out}.")


def _describe(outcome: Outcome) -> None:
    summary = outcome.summary
    for step in summary.get("steps", ()):
        found = step["skipped"] and f"skipped, as {step['skipped']}."
        found = found or f"profit {amount(step['objective'])}. {_figures(step)}"
        output.say(f"Step {step['step']}, {STEP_TITLES[step['name']]}: {found}")
        if step["note"]:
            output.say(f"  {step['note']}")
    output.say(headline(summary, "profit"))
    output.say(_figures(summary))
    if summary["short_lines"]:
        _show_largest(outcome.tables["lines"], ("order", "product", "quantity", "shortfall"))
    else:
        _show_largest(outcome.tables["leftover"], ("product", "grade", "quantity"))


def _figures(figures: Mapping[str, Any]) -> str:
    lines = "Every line is filled"
    if figures["short_lines"]:
        lines = f"Lines short: {figures['short_lines']}, by {amount(figures['shortfall'])} in all"
    return (
        f"{lines}. Setups: {figures['setups']}. Extra panels: {figures['extra_supply']:,}. "
        f"Leftover panels: {figures['leftover']:,}."
    )


def _show_largest(table: ResultTable, columns: Sequence[str]) -> None:
    """The rows with the most in the last of the columns."""
    places = [table.columns.index(column) for column in columns]
    rows = [[row[place] for place in places] for row in table.rows if row[places[-1]]]
    rows.sort(key=lambda row: -row[-1])
    if rows:
        output.print_table(columns, [(*row[:-1], round(row[-1], 2)) for row in rows[:ROWS_SHOWN]])
    if len(rows) > ROWS_SHOWN:
        output.say(f"and {len(rows) - ROWS_SHOWN} more")
