"""Incomplete weighted CSPs with elicitation costs (Tabakhi, Yeoh and Yokoo, AAMAS 2019).

A search is a generator: it yields a `Question`, is sent the answer, and returns a `Result`. It does no I/O
and reads no clock, so the same problem and answers always give the same questions.

The names exported here are the package's public surface. Its modules are private.
"""

from solver.model import FORBIDDEN, KNOWN, Assignment, Costs, Problem, Table, Unknown
from solver.prior import Discrete, Prior, Uniform
from solver.protocol import Options, Progress, Question, Result, Search, Weighing, resume, run
from solver.resource import Resource
from solver.strategies import STRATEGIES, cheapest, search

__all__ = [
    "FORBIDDEN",
    "KNOWN",
    "STRATEGIES",
    "Assignment",
    "Costs",
    "Discrete",
    "Options",
    "Prior",
    "Problem",
    "Progress",
    "Question",
    "Resource",
    "Result",
    "Search",
    "Table",
    "Uniform",
    "Unknown",
    "Weighing",
    "cheapest",
    "resume",
    "run",
    "search",
]
