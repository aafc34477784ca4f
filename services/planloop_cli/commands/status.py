"""`planloop status`: how a running plant stands."""

from typing import Annotated

import typer

from planloop_cli import flags, output


def register(app: typer.Typer) -> None:
    app.command()(status)


def status(
    wait: Annotated[
        bool, typer.Option("--wait", help="First wait for the plan to settle.")
    ] = False,
    url: flags.Url = None,
    port: flags.LocalPort = None,
    plant: flags.PlantName = None,
    as_json: flags.AsJson = False,
) -> None:
    """Say whether the plan is settled, and what is late, short or overloaded."""
    with flags.connect(url, port, plant) as client, output.progress("Asking"):
        plan = client.wait_until_settled() if wait else client.status()
    if as_json:
        output.print_json(plan)
        return
    state = "settled" if plan.settled else f"waiting for {', '.join(plan.waiting_for)}"
    output.say(f"The plan is {state}")
    output.say(f"  Today                 {plan.today or 'not set, as nothing has been loaded'}")
    output.say(f"  Items                 {plan.items:,}")
    output.say(f"  Orders                {output.counted(plan.orders)}")
    output.say(f"  Exceptions            {output.counted(plan.exceptions)}")
    output.say(f"  Overloaded resources  {plan.overloaded_resources:,}")
