"""Small random problems, and brute force to check the solver against."""

import itertools
import math
import random
from dataclasses import dataclass

import numpy as np

import solver
from solver import KNOWN, Problem, Resource, Table, Uniform, Unknown

L = 2


@dataclass
class Case:
    problem: Problem
    truth: dict

    def person(self, log=None):
        def answer(question):
            if log is not None:
                log.append(question.unknown.id)
            return self.truth[question.unknown.id]

        return answer

    def solve(self, strategy, log=None, **options):
        return solver.run(solver.search(self.problem, strategy, solver.Options(**options)), self.person(log))

    def true_cost(self, assignment):
        return literal_cost(self.problem, assignment, lambda unknown: self.truth[unknown.id])

    def optimum(self):
        return min(map(self.true_cost, assignments(self.problem)))


def assignments(problem, prefix=()):
    return (tuple(prefix) + rest for rest in itertools.product(*map(range, problem.domains[len(prefix) :])))


def cells(problem, assignment):
    """The known part and the unknown, or None, of each table that is fully assigned."""
    for table in problem.tables:
        if max(table.scope) < len(assignment):
            cell = tuple(assignment[variable] for variable in table.scope)
            asks = KNOWN if table.asks is None else table.asks[cell]
            yield table.known[cell], None if asks == KNOWN else table.unknowns[asks]


def literal_cost(problem, assignment, cost_of):
    tables = sum(known + (cost_of(unknown) if unknown else 0) for known, unknown in cells(problem, assignment))
    return tables + resource_cost(problem, assignment)


def resource_cost(problem, assignment):
    resource, total = problem.resource, 0
    for column in range(len(resource.rate) if resource else 0):
        load = sum(resource.use[variable][value, column] for variable, value in enumerate(assignment))
        if load > resource.capacity[column]:
            total += resource.rate[column] * (load - resource.capacity[column])
    return total


def random_case(seed, *, free=False, never=0.1):
    """Mixed domains and arities, forbidden cells, and unknowns that stand for one cell or for several.

    Every third has a resource.
    """
    rng = random.Random(seed)
    domains = tuple(rng.randint(1, 3) for _ in range(rng.randint(1, 6)))
    truth, tables = {}, []

    def cost(low):
        return math.inf if rng.random() < never else rng.randint(low, 30)

    for number in range(rng.randint(0, 8)):
        scope = tuple(rng.sample(range(len(domains)), rng.randint(1, min(3, len(domains)))))
        shape = [domains[variable] for variable in scope]
        size = math.prod(shape)
        unknowns = tuple(
            Unknown(f"{number}.{index}", 0 if free else rng.randint(0, 6), Uniform(L, 30))
            for index in range(rng.randint(0, size))
        )
        truth |= {unknown.id: cost(L) for unknown in unknowns}
        asks = np.array([rng.randint(KNOWN, len(unknowns) - 1) for _ in range(size)])
        known = np.array([cost(0) if ask == KNOWN else rng.choice([0, 0, 3]) for ask in asks], dtype=float)
        tables.append(Table(scope, known.reshape(shape), unknowns, asks.reshape(shape)))
    resource = None
    if seed % 3 == 0:
        use = tuple(np.array([[rng.choice([0.0, 0, 1, 2]) for _ in range(4)] for _ in range(size)]) for size in domains)
        capacity = np.array([float(rng.randint(1, 5)) for _ in range(4)])
        resource = Resource(use, capacity, np.array([rng.choice([math.inf, 3.0, 8.0]) for _ in range(4)]))
    return Case(Problem(domains, tuple(tables), L, resource=resource), truth)


def figure_1():
    """The paper's example. It fixes six cells and the optimum; the cells marked here are invented."""
    prior = Uniform(0, 100)
    hidden = {"f2(0,1)": (45, 3), "f3(0,0)": (30, 9), "f1(1,1)": (40, 4)}  # 30, and all of f1(1,1), invented
    unknown = {name: Unknown(name, bother, prior) for name, (_, bother) in hidden.items()}

    def table(scope, known, name, cell):
        asks = np.full((2, 2), KNOWN)
        asks[cell] = 0
        return Table(scope, np.array(known, dtype=float), (unknown[name],), asks)

    invented = 50
    tables = (
        table((0, 1), [[15, invented], [21, 0]], "f1(1,1)", (1, 1)),
        table((0, 2), [[invented, 0], [invented, 10]], "f2(0,1)", (0, 1)),
        table((1, 2), [[0, 5], [invented, invented]], "f3(0,0)", (0, 0)),
    )
    return Case(Problem((2, 2, 2), tables), {name: cost for name, (cost, _) in hidden.items()})
