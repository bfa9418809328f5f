import socket

import pytest

from tests.house import CHEAP_NIGHT, battery, heating
from tests.samples import FIXTURES, PROBLEM, asking_home, at, cycle, home, outdoor, prices, solar

NORDPOOL = FIXTURES / "nordpool.json"


def test_solve_asks_on_the_terminal_again_after_a_bad_answer_and_prints_only_json(run):
    done = run("solve", PROBLEM, "--strategy", "com", "--json", typed="1\nnever\n20\n")
    assert (done.json["status"], done.json["result"]["constraint_cost"]) == ("done", 20)
    assert "f1(0, late)" in done.err
    assert "at least 2" in done.err


def test_solve_reports_in_words(run):
    assert "x2 = late" in run("solve", PROBLEM, "--strategy", "com", typed="4\n").out


def test_prices_prints_a_shape_that_it_also_reads(run):
    printed = run("prices", NORDPOOL, "--series", "no1", "--json").json
    assert printed["currency"] == "NOK"
    assert printed["intervals"][0] == {"start": "2026-01-13T23:00:00Z", "end": "2026-01-14T00:00:00Z", "price": 0.62}
    assert run("prices", printed, "--json").json == printed


def test_plan_prints_a_plan_for_the_given_time(run):
    oslo = home(cycle(), timezone="Europe/Oslo", currency="NOK")
    made = run(
        "plan", oslo, "--prices", NORDPOOL, "--series", "NO1", "--now", "2026-01-14T08:00:00+01:00", "--json"
    ).json
    assert (made["runs"][0]["start"], made["energy_cost"]) == ("2026-01-14T12:00:00Z", 0.7)


def test_plan_reports_in_words(run):
    out = run("plan", asking_home(), "--now", "2026-01-14T12:00Z").out
    assert "Dishwasher: today 20:00–21:00, €1.20" in out
    assert "Would you mind" in out


def test_plan_takes_forecasts_and_export_prices(run):
    whole = home(heating(max_c=20), cycle(), tariff={"price": 0.3})
    forecasts = ("--solar", solar([0, 9]), "--load", solar([2] * 3), "--outdoor", outdoor([5] * 48))
    made = run("plan", whole, *forecasts, "--export-prices", prices([0.07] * 48), "--now", at("00:00"), "--json").json
    assert (made["runs"][0]["start"], made["runs"][0]["energy_cost"]) == ("2026-01-14T01:00:00Z", 0.07)
    assert (made["slots"][0]["kw"], made["slots"][0]["grid_kw"]) == ({"heating": 1}, 3)


def test_plan_reports_each_stores_phases_and_note(run):
    whole = home(battery(power_kw=2), heating(), tariff=CHEAP_NIGHT, base_load_kw=1)
    out = run("plan", whole, "--now", at("00:00")).out
    assert "Battery: 10% now." in out
    assert "  From today at 02:00: charge at 2.0 kW. It buys" in out
    assert "Heating: 20 °C now. The outdoor temperature isn’t known" in out
    assert "From today at 00:00: keep, set to 20 °C." in out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "missing.json"], "does not exist"),
        (["solve", ("cut.json", b'{"variables":')], "line 1"),
        (["solve", PROBLEM | {"variables": {"x1": [0, 1]}}], "tables.0.scope.1"),
        (["solve", PROBLEM, "-w", "0.5"], "-w should be"),
        (["solve", PROBLEM, "--strategy", "magic"], "--strategy should be one of"),
        (["prices", NORDPOOL], "NO1, NO4. Use --series"),
        (["prices", NORDPOOL, "--unit", "GWh"], "--unit"),
        (["plan", home(cycle())], "--prices"),
        (["plan", home(cycle()), "--prices", prices([1], currency="NOK")], "NOK"),
        (["plan", home(cycle()), "--prices", prices([1]), "--now", "2026-01-14T08:00"], "--now"),
        (["plan", home(cycle(), timezone="Moon")], "timezone"),
        (["plan", asking_home(), "--outdoor", solar([1])], "3.json: intervals.0: has no temperature_c"),
        (["plan", asking_home(), "--export-prices", NORDPOOL], "`whenabouts prices --series`"),
        (["serve", "--root-path", "energy"], "root_path"),
        (["nonsense"], "No such command"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, arguments, cause):
    failed = run(*arguments)
    assert (failed.code, failed.out, failed.err.count("\n")) == (2, "", 1)
    assert cause in failed.err


def test_solve_exits_2_when_the_answers_run_out(run):
    failed = run("solve", PROBLEM, "--strategy", "com", "--json")
    assert (failed.code, failed.out) == (2, "")


def test_serve_names_a_port_that_is_taken(run, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        failed = run("serve", "--port", taken.getsockname()[1], "--data", tmp_path)
    assert failed.code == 2
    assert "in use" in failed.err
