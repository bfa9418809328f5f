import math

import numpy as np
import pytest

import solver
from solver import Options, Problem, Table, Uniform, Unknown

U = Unknown("u", 1, Uniform(0, 1))
TWO = np.zeros(2)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Table((), np.zeros(())), "one or more variables"),
        (lambda: Table((0, 0), np.zeros((2, 2))), "each named once"),
        (lambda: Table((0,), np.array([0, -1.0])), "negative"),
        (lambda: Table((0,), np.array([0, math.nan])), "negative"),
        (lambda: Table((0,), TWO, (U,)), "needs `asks`"),
        (lambda: Table((0,), TWO, (U,), np.array([0])), "shape"),
        (lambda: Table((0,), TWO, (U,), np.array([0, 1])), "lacks"),
        (lambda: Problem((0,), ()), "each with a value"),
        (lambda: Problem((2,), (Table((1,), TWO),)), "lacks"),
        (lambda: Problem((3,), (Table((0,), TWO),)), "shape"),
        (lambda: Problem((2,), (Table((0,), TWO, (U, U), np.array([0, 1])),)), "same id"),
        (lambda: Unknown("u", -1, Uniform(0, 1)), "bother"),
        (lambda: Uniform(2, 1), "low <= high"),
        (lambda: Options(w=0.5), "at least 1"),
        (lambda: Options(epsilon=-1), "epsilon"),
        (lambda: solver.search(Problem((1,), ()), "magic"), "choose from"),
    ],
)
def test_a_malformed_model_is_refused_with_its_cause(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
