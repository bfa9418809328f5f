"""The `whenabouts` command. Bad input exits 2 with one message on standard error."""

import sys

import click

from app.cli.bench import bench
from app.cli.plan import plan
from app.cli.prices import prices
from app.cli.serve import serve
from app.cli.simulate import simulate
from app.cli.solve import solve
from app.cli.upkeep import backup, reset_password, restore
from app.errors import Refusal


@click.group(
    commands=[serve, solve, prices, plan, simulate, bench, backup, restore, reset_password],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="whenabouts")
def whenabouts() -> None:
    """Decides when a home's appliances should run, and asks only the questions worth asking."""


def main(arguments: list[str] | None = None) -> int:
    try:
        whenabouts.main(arguments, prog_name="whenabouts", standalone_mode=False)
    except click.exceptions.NoArgsIsHelpError as bare:
        bare.show()
        return 2
    except (click.ClickException, Refusal) as error:
        message = error.format_message() if isinstance(error, click.ClickException) else str(error)
        print(f"whenabouts: {' '.join(message.splitlines())}", file=sys.stderr)
        return 2
    except click.Abort:
        return 130
    return 0
