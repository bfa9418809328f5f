"""Solves a folder of `.wcsp` files at the default work limit."""

import csv
import time
from pathlib import Path

import solver
from app.bench.running import Row, Runner
from app.problems.reading import read_problem


def solve_all(runner: Runner, folder: Path) -> list[Row]:
    """Optima are taken from the folder's `OPTIMA.tsv`, if it has one, with the columns `file` and `optimum`."""
    listing = folder / "OPTIMA.tsv"
    lines = listing.read_text().splitlines() if listing.exists() else []
    optima = {row["file"]: row["optimum"] for row in csv.DictReader(lines, delimiter="\t")}
    rows = [
        row | {"optimum": optima.get(row["file"], "")} for row in runner.each(_solve, sorted(folder.glob("*.wcsp")))
    ]
    return sorted(rows, key=lambda row: row["variables"])


def _solve(path: Path) -> Row:
    problem = read_problem(path.read_bytes()).problem
    began = time.perf_counter()
    result = solver.cheapest(problem)
    return {
        "file": path.name,
        "variables": len(problem.domains),
        "seconds": time.perf_counter() - began,
        "proven": result.proven,
        "cost": int(result.constraint_cost) if result.assignment else "infeasible" if result.proven else "none found",
    }
