from statistics import fmean

import pytest

from app.problems.graphs import Setting, random_instance


@pytest.mark.parametrize(
    ("setting", "in_table_1"),
    [(Setting(), 90.05), (Setting(variables=5), 20.75), (Setting(density=0.8), 180), (Setting(unknown=0.2), 36.02)],
)
def test_instances_have_as_many_unknowns_as_the_papers(setting, in_table_1):
    assert fmean(len(random_instance(setting, seed).truth) for seed in range(30)) == pytest.approx(in_table_1, abs=2)


def test_an_instance_depends_only_on_its_seed_and_keeps_its_costs_when_questions_are_free():
    assert random_instance(Setting(), 7) == random_instance(Setting(), 7) != random_instance(Setting(), 8)
    assert random_instance(Setting(max_bother=0), 7).truth == random_instance(Setting(), 7).truth
