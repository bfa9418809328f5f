"""“Why this question?”, and a home's own search in the Lab."""

import html
import pickle
import re
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

import solver
from app.messages import _
from app.planner.asking.insight import MOST_UNKNOWNS, MOST_VARIABLES, Insight
from app.planner.asking.openings import Opening
from app.planner.planning import search_behind_the_question
from app.services.searches.of_a_home import look
from app.store.database import FILE_NAME
from tests.api.delays import OWN_QUESTIONS, cheap, dryer, washer
from tests.conftest import browser_of
from tests.planner.test_stores import HOUSE
from tests.samples import NIGHT_TARIFF, asking_home, at, charge, cycle, home, hours, outdoor


def text_of(reply):
    assert reply.status_code == 200
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", reply.text)).split())


def choosy_home(**fields):
    """Each of three devices saves €0.30 a kWh before 06:00. Nobody has been asked about that."""
    devices = [
        cycle(name, ("19:00", "07:00"), power_kw=kw) for name, kw in (("washer", 3), ("dryer", 2), ("fan", 0.001))
    ]
    rules = [hours(device["id"], "00:00", "06:00") for device in devices]
    rules += [hours("washer", "19:00", "20:00", "never"), hours("dryer", "21:00", "22:00", 0.25)]
    return home(*devices, **{"tariff": NIGHT_TARIFF, "preferences": rules, **fields})


@pytest.fixture
def seen(app):
    return lambda path: look(app.state.ctx, path.removeprefix("/homes/"))


@pytest.mark.parametrize("strategy", solver.STRATEGIES)
def test_each_strategy_is_shown_with_the_question_that_it_really_asks(web, api, create, seen, strategy):
    own, other = create(choosy_home(strategy=strategy)), create(choosy_home())
    asked = api.get(f"{own}/plan").json()["question"]
    assert seen(other).insight.picks[strategy].question.preference == asked["preference"]
    page = text_of(web.get(f"/lab{own}"))
    assert f"It stopped at this “?” {asked['text']}" in page
    assert page.count("Nodes:") == len(solver.STRATEGIES)
    assert "The open question is" not in page
    assert ("doesn’t compare the two" in page) == (strategy != "value")


def test_a_job_is_shown_with_the_cost_of_each_start_and_what_lies_over_it(web, create, seen):
    path = create(choosy_home())
    domains = {domain.device.id: domain for domain in seen(path).insight.domains}
    first, second = ({start.at: start[1:] for start in domains[name].starts} for name in ("washer", "dryer"))
    assert (min(first), max(first), len(first)) == (at("19:00"), at("2026-01-15T06:00"), 45)
    assert first[at("19:45")] == (pytest.approx(1.2), "never", set())
    assert first[at("23:00")] == (pytest.approx(1.2), None, set())
    assert first[at("2026-01-15T01:00")] == (pytest.approx(0.3), None, {"washer-00"})
    assert second[at("21:00")] == (pytest.approx(0.8 + 0.25), None, set())
    assert "41 starts, from €0.30 to €1.20." in (page := text_of(web.get(f"/lab{path}")))
    assert "A “never” forbids 4 starts." in page


def test_the_chosen_start_is_the_plans_and_the_limit_bars_others(api, create, seen):
    path = create(choosy_home(power_limit_kw=4))
    planned = {run["device"]: at(run["start"]) for run in api.get(f"{path}/plan").json()["runs"]}
    domains = {domain.device.id: domain for domain in seen(path).insight.domains}
    assert {name: domain.chosen.at for name, domain in domains.items()} == planned
    assert {start.at: start.barred for start in domains["dryer"].starts}[planned["washer"]] == "clash"


def test_a_job_that_is_under_way_is_named_as_settled(web, api, create, clock):
    clock.now = at("20:00")
    path = create(choosy_home())
    api.post(f"{path}/devices/fan/started").raise_for_status()
    assert "with one value each: Fan." in text_of(web.get(f"/lab{path}"))


def test_a_search_that_ended_with_no_question_shows_why(create, seen):
    asking = search_behind_the_question(seen(create(choosy_home())).situation)
    dear = Opening(
        "dear", _("Dear"), 0.1, solver.Discrete((0,), (1,)), bother=1, uses=1, ask=lambda gain: asking.question
    )
    insight = Insight.of(replace(asking, openings=[dear], are_urgent=True))
    assert insight.own.question is None
    assert [(each.verdict, each.gain, each.bother) for each in insight.weighed] == [("ruled out", 0.1, 1)]


def test_each_other_unknown_says_why_it_was_passed_over(create, seen):
    weighed = {each.id: each for each in seen(create(choosy_home())).insight.weighed}
    assert weighed["washer-00"].verdict == "asked"
    assert weighed["dryer-00"].verdict in ("second", "outdone")
    assert weighed["fan-00"].verdict in ("ruled out", "not worth it")
    assert weighed["dryer-00"].gain > weighed["dryer-00"].bother > weighed["fan-00"].gain


def test_bother_is_spread_over_the_uses_and_shown_in_the_homes_currency(web, create):
    page = text_of(web.get(f"/lab{create(choosy_home(currency='GBP', bother=0.42))}"))
    share = re.search(r"£0\.42 of bother\. .* this use bears £([\d.]+)\.", page)[1]
    assert float(share) == pytest.approx(0.42 / 21, abs=0.002)
    assert "€" not in page


def test_looking_stores_nothing_even_when_the_plan_is_stale(web, create, clock, tmp_path):
    def stored():
        with closing(sqlite3.connect(tmp_path / "data" / FILE_NAME)) as database:
            return list(database.iterdump())

    path = create(asking_home())
    clock.advance(days=2)
    web.get("/lab")
    before = stored()
    assert "It stopped at" in text_of(web.get(f"/lab{path}"))
    assert stored() == before != []


@pytest.mark.parametrize(("cost", "instead"), [("?", "another"), (0, "nothing")])
def test_a_search_that_has_moved_on_from_the_open_question_says_so(web, api, create, clock, cost, instead):
    cheap = [{"between": between, "price": 0.1} for between in (["12:00", "14:00"], ["00:00", "06:00"])]
    devices = [cycle("washer", ("12:00", "23:00"), power_kw=2, usual_start="20:00"), cycle("dryer", ("19:00", "07:00"))]
    rules = [hours("washer", "12:00", "14:00"), hours("dryer", "00:00", "06:00", cost)]
    path = create(home(*devices, tariff={"price": 0.4, "bands": cheap}, preferences=rules))
    asked = api.get(f"{path}/plan").json()["question"]
    assert asked["device"] == "washer"
    clock.advance(hours=3)
    page = text_of(web.get(f"/lab{path}"))
    assert f"The open question is “{asked['text']}” A plan made now would ask {instead}" in page


def test_a_home_that_may_be_asked_again_says_that_no_question_is_open(web, api, create, clock):
    path = create(choosy_home(questions_per_day=1))
    api.post(f"{path}/answers", json={"question_id": api.get(f"{path}/plan").json()["question"]["id"], "cost": 0})
    assert "has had its questions for today" in text_of(web.get(f"/lab{path}"))
    clock.advance(days=1)
    assert "No question is open." in text_of(web.get(f"/lab{path}"))


@pytest.mark.parametrize("document", [home(), home(cycle()), choosy_home(bother=1000)], ids=["empty", "known", "dear"])
def test_a_home_with_no_question_has_a_page_too(web, create, document):
    assert "It stops at no “?”" in text_of(web.get(f"/lab{create(document)}"))


def test_a_home_with_no_question_shows_what_was_not_worth_asking(web, create):
    page = text_of(web.get(f"/lab{create(choosy_home(bother=1000))}"))
    assert page.count("A bound showed that it can’t be worth its bother.") == 3
    assert "It would ask nothing." in page


def test_a_large_home_shows_only_what_is_nearest_to_being_asked(web, create, seen):
    devices = [cycle(f"d{n}", ("19:00", "07:00"), power_kw=1 + n / 20) for n in range(30)]
    rules = [hours(device["id"], "00:00", "06:00") for device in devices]
    insight = seen(path := create(home(*devices, tariff=NIGHT_TARIFF, preferences=rules))).insight
    assert (len(insight.domains), len(insight.weighed)) == (MOST_VARIABLES, MOST_UNKNOWNS)
    assert insight.domains[0].device.id == insight.own.question.device
    assert pickle.loads(pickle.dumps(insight)) == insight
    assert f"These are {MOST_VARIABLES} of 30 jobs" in text_of(web.get(f"/lab{path}"))


def test_names_stay_text(web, create):
    document = choosy_home(name="<i>Home {x} %(y)s")
    document["devices"][0]["name"] = "<i>Tub (a–<i>) %(y)s"
    path = create(document)
    for page in (web.get("/lab"), web.get(f"/lab{path}")):
        assert "<i>" not in page.text
        assert document["name"] in text_of(page)
    assert f"? {document['devices'][0]['name']} between" in text_of(page)


def test_it_needs_a_login_and_a_home_and_the_lab_links_to_it(app, web, create):
    path = f"/lab{create(asking_home())}"
    assert browser_of(app).get(path).url.path == "/login"
    assert web.get("/lab/homes/nobody").status_code == 404
    assert f'href="{path}"' in web.get("/lab").text


def why(web, path):
    return text_of(web.get(path)).partition("Why this question?")[2].partition("See the search in the Lab")[0]


def test_a_question_says_what_it_is_worth_and_links_to_its_search(web, api, create):
    path = create(choosy_home())
    question, said = api.get(f"{path}/plan").json()["question"], why(web, path)
    assert f"If your answer is “Fine”, it could save about €{question['monthly']:.0f} a month." in said
    assert f"we expect your answer to be worth €{question['gain']:.2f}" in said
    assert "We count this one as €0.10 of bother." in said
    assert "above the usual" not in said
    assert "The strategy in your settings" not in said
    assert "The strategy in your settings" in why(web, create(choosy_home(strategy="lkc")))
    assert f'href="/lab{path}"' in web.get(path).text


@pytest.mark.parametrize(
    ("action", "cause", "other"), [("answer", "given an answer", "Not now"), ("defer", "Not now", "given an answer")]
)
def test_a_question_says_why_its_bother_is_above_the_base(web, api, create, clock, action, cause, other):
    path = create(choosy_home())
    web.post(f"{path}/questions/{api.get(f'{path}/plan').json()['question']['id']}/{action}", data={"cost": "0"})
    clock.advance(hours=4)
    said = why(web, path)
    assert (
        f"€{api.get(f'{path}/plan').json()['question']['bother']:.2f} of bother. That is above the usual €0.10" in said
    )
    assert cause in said
    assert other not in said


def test_a_rules_own_bother_is_not_taken_for_weariness(web, create):
    said = why(web, create(choosy_home(preferences=[hours("washer", "00:00", "06:00", bother=0.5)])))
    assert "€0.50 of bother" in said
    assert "above the usual" not in said


def test_an_invited_question_is_no_bother(web, create):
    path = create(choosy_home(bother=1000))
    web.post(f"{path}/questions/invite")
    assert "You invited questions" in why(web, path)
    assert "You invited questions" in text_of(web.get(f"/lab{path}"))


TWO_DIPS = {"price": 0.3, "bands": [*cheap("13:00", "14:30")["bands"], *cheap("17:00", "18:15")["bands"]]}
AFTERNOON = ("12:00", "17:00")
HOMES = {
    "departure": ([charge(window=("00:00", "?"), energy_kwh=14, power_kw=7)], cheap("20:00", "22:00")),
    "comfort": ([HOUSE | {"mass_kwh_per_k": 3}], {"price": 0.3}),
    "deadline": ([dryer()], cheap("02:00", "04:00")),
    "wait": ([washer(on_request=False), dryer(after="washer", max_wait_minutes=30)], TWO_DIPS),
    "pair": (
        [cycle("dishwasher", AFTERNOON, minutes=75, power_kw=2), dryer(window=AFTERNOON)],
        cheap("14:00", "15:15"),
    ),
}


@pytest.mark.parametrize("kind", HOMES)
def test_every_kind_of_question_is_explained_and_shown(web, api, create, seen, kind):
    devices, tariff = HOMES[kind]
    path = create(home(*devices, tariff=tariff, bother=0.01, **OWN_QUESTIONS))
    if kind == "departure":
        api.post(f"{path}/devices/car/request").raise_for_status()
    if kind == "comfort":
        api.put(f"{path}/outdoor", json=outdoor([0] * 72)).raise_for_status()
    while (question := api.get(f"{path}/plan").json()["question"])["kind"] != kind:
        api.post(f"{path}/answers", json={"question_id": question["id"], "cost": 0}).raise_for_status()
    assert f"we expect your answer to be worth €{question['gain']:.2f}" in why(web, path)
    page, insight = text_of(web.get(f"/lab{path}")), seen(path).insight
    assert f"It stopped at this “?” {' '.join(question['text'].split())}" in page
    assert "The open question is" not in page
    assert (insight.weighed[0].verdict, bool(insight.domains)) == ("asked", kind != "comfort")
    if kind == "pair":
        assert all(any(insight.stopped_at.id in start.unknowns for start in each.starts) for each in insight.domains)
    else:
        assert insight.switches[0].id == insight.stopped_at.id
