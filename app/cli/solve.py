import sys
from pathlib import Path

import click

import solver
from app.cli.inputs import FILE, from_flags, json_flag, print_json, reading
from app.errors import Refusal
from app.problems.named import NamedProblem, Search, check_answer
from app.problems.reading import read_problem
from app.problems.spec import DEFAULT_STRATEGY, Tuning
from app.schema import GivenAnswer, validated


@click.command()
@click.argument("file", type=FILE)
@click.option("--strategy", metavar="|".join(solver.STRATEGIES), help=f"[default: {DEFAULT_STRATEGY}]")
@click.option("-w", metavar="W", help="The relative weight, at least 1.")
@click.option("--epsilon", metavar="E", help="The additive weight, at least 0.")
@json_flag
def solve(file: Path, as_json: bool, **flags: str | None) -> None:
    """Solve a problem (JSON or .wcsp), asking for its unknown costs on the terminal."""
    tuning = from_flags(Tuning, **flags)
    with reading(file) as data:
        named = read_problem(data)
    search = solver.search(named.problem, tuning.strategy, solver.Options(w=tuning.w, epsilon=tuning.epsilon))
    finished = named.describe(file.stem, solver.run(search, lambda question: _ask(named, question)))
    if as_json:
        print_json(finished.model_dump(mode="json"))
    else:
        click.echo(_report(finished))


def _ask(named: NamedProblem, question: solver.Question) -> float:
    """Talks on standard error, which leaves standard output to the result."""
    shown = named.question(question.unknown)
    cell = f"{shown.table}({', '.join(map(str, shown.values))})"
    while True:
        click.echo(f'Cost of {cell}? A number or "never" (bother {shown.bother:g}): ', nl=False, err=True)
        if not (line := sys.stdin.readline()):
            raise Refusal(f"The input ended before the cost of {cell} was given.")
        try:
            return check_answer(validated(GivenAnswer, {"cost": line}).cost, named.problem.lower_bound)
        except Refusal as refusal:
            click.echo(f"The cost {refusal.message}.", err=True)


def _report(search: Search) -> str:
    if not (result := search.result):
        return "Infeasible: every assignment is forbidden."
    if not result.assignment:
        return "The work limit was reached before any solution was found."
    lines = [f"{name} = {value}" for name, value in result.assignment.items()]
    lines.append(
        f"Cost {result.constraint_cost}, after {result.questions} question(s) with bother {result.bother_cost:g}."
    )
    if result.unasked:
        lines.append(f"{result.unasked} unknown cost(s) were left unasked, and count at their expected value.")
    if not result.proven:
        lines.append("The work limit ended the search, so a better solution may exist.")
    return "\n".join(lines)
