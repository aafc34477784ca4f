"""`planloop materials`: which material each day uses, and what to buy."""

from pathlib import Path
from typing import Annotated

import typer

from planloop_cli import output
from planloop_cli.flags import AsJson, DateOrder, Decimal, Encoding, Files, Out, read_options
from planloop_cli.solving import Seconds, amount, check_out, headline, solving, write_outcome


def register(app: typer.Typer) -> None:
    app.command()(materials)


def materials(
    path: Files,
    out: Out,
    seconds: Seconds = 30,
    production: Annotated[
        Path | None,
        typer.Option(
            "--production",
            metavar="DIR",
            help="The results of `planloop allocate`, whose runs replace the production table.",
        ),
    ] = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Choose between main and substitute materials, and what to buy, at the least cost."""
    from planloop_optimizer.cases.materials import read_materials
    from planloop_optimizer.engine.materials.outcome import substitute

    case, warnings = read_materials(path, read_options(date_order, decimal, encoding), production)
    output.warn(warnings)
    check_out(out)
    with solving("Choosing materials", seconds) as budget:
        outcome = substitute(case, budget)
    write_outcome(out, outcome)
    summary = outcome.summary
    if as_json:
        output.print_json(summary)
        return
    output.say(headline(summary, "cost"))
    output.say(
        f"Purchases: {summary['purchases']}, for {amount(summary['purchase_cost'])}. "
        f"Holding: {amount(summary['holding_cost'])}."
    )
    output.say(f"The tables are in {out}.")
