"""The paper's problems."""

import click

from app.bench.running import Row, Runner
from app.cli.bench.group import benchmark, require


@benchmark(instances=100)
def table1(runner: Runner) -> list[Row]:
    """The paper's Table 1 (a, b, c), for every strategy."""
    from app.bench.paper import table_1

    return table_1(runner)


@benchmark(instances=100)
@click.option("--plot", is_flag=True, help="Also draw them, into --out.")
def figures(runner: Runner, plot: bool) -> list[Row]:
    """The trade-offs of the paper's Figures 3 and 4."""
    from app.bench import paper

    if plot:
        require("matplotlib", "plot")
    rows = paper.figures(runner)
    if plot:
        from app.bench.plots import plot_figures

        plot_figures(rows, click.get_current_context().params["out"])
    return rows


@benchmark(instances=300)
def asking(runner: Runner) -> list[Row]:
    """Every strategy on the paper's default setting, against never asking and the floor."""
    from app.bench import paper

    return paper.asking(runner)


@benchmark(instances=3)
@click.option("--variables", type=click.IntRange(2, 14), default=12)
def enumeration(runner: Runner, variables: int) -> list[Row]:
    """COM against the same search with its heuristic enumerated literally."""
    from app.bench import speed

    return speed.enumeration(runner, variables)


@benchmark(instances=20)
@click.option("--variables", type=click.IntRange(2, 40), default=20)
def waits(runner: Runner, variables: int) -> list[Row]:
    """The wait between questions, and memory, on larger problems."""
    from app.bench import speed

    return speed.waits(runner, variables)
