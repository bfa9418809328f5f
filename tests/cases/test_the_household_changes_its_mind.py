import pytest

from tests.house import car, dishwasher
from tests.samples import asking_home, hours


@pytest.mark.parametrize(("before", "after"), [("00:00", "22:00"), ("22:00", "00:00"), ("19:00", "01:00")])
def test_moving_a_window_at_noon_keeps_one_job_a_night(nightly, before, after):
    h = nightly(dishwasher(window=(before, "07:00")))
    h.at("15 12:00").edit("dishwasher", earliest_start=after)
    for day in (16, 17):
        h.at(f"{day} 12:00").get("/plan")
    assert [run for run, *_ in h.history] == [f"{day} 02:00-04:00" for day in (15, 16, 17)]


@pytest.mark.parametrize("device", [car(), dishwasher()], ids=lambda device: device["id"])
@pytest.mark.parametrize("now", ["15 03:00", "15 04:30"])
@pytest.mark.parametrize("window", [("00:00", "07:00"), ("04:45", "09:00"), ("23:00", "12:00")])
def test_a_window_that_is_edited_during_or_after_the_run_runs_it_once(nightly, device, now, window):
    h = nightly(device).at(now).edit(device["id"], earliest_start=window[0], finish_by=window[1])
    assert [kwh for _, kwh, _ in h.at("15 13:00").history] == [device.get("energy_kwh", 2)]
    assert [run[:2] for run in h.runs(device["id"])] == ["16"]


def test_an_edit_in_mid_run_leaves_what_has_run_as_it_was(nightly):
    h = nightly(car(), dishwasher()).at("15 03:00").edit("car", power_kw=3.5).edit("dishwasher", minutes=30)
    assert sorted(h.at("15 08:00").history) == [("15 02:00-04:00", 2, "planned"), ("15 02:00-05:00", 14, "planned")]


def test_a_holiday_from_tomorrow_leaves_tonights_charge(nightly):
    h = nightly(car(), paused_from="2026-01-15", paused_until="2026-01-16")
    assert (h.at("15 00:01").runs("car"), h.at("15 02:30").is_on("car")) == (["15 02:00-04:00"], True)
    assert h.at("15 08:00").runs("car") == ["18 02:00-04:00"]


def test_a_holiday_takes_a_changed_job_out_of_every_view(nightly):
    h = nightly(car()).says("car", "change", finish_by="06:00").edit(paused_from="2026-01-14")
    assert (h.runs("car"), h.calendar, h.status("car")["next_start"]) == ([], [], None)
    assert (h.at("15 02:30").is_on("car"), h.at("15 08:00").history) == (False, [])


def test_a_request_follows_edits_except_in_what_it_said(nightly):
    h = nightly(car(on_request=True), now="20:00").says("car", "request")
    assert h.edit("car", energy_kwh=28).kwh_ahead("car") == 28
    assert h.edit("car", energy_kwh=7, finish_by="21:00").runs("car") == ["14 20:00-21:00"]
    assert h.says("car", "request", energy_kwh=3.5).edit("car", energy_kwh=28).kwh_ahead("car") == 3.5


def test_a_request_that_is_due_in_three_days_stands_for_those_nights(nightly):
    h = nightly(car(), now="19:00").says("car", "request", finish_by="2026-01-17T07:00:00Z")
    for day in (15, 16, 17):
        h.at(f"{day} 12:00").get("/plan")
    assert (len(h.history), h.runs("car")) == (1, ["18 02:00-04:00"])


SAUNA = {"name": "Сауна", "minutes": 60, "power_kw": 6, "earliest_start": "19:00", "finish_by": "07:00"}


def test_a_device_that_takes_a_deleted_ones_id_inherits_nothing(nightly, api):
    h = nightly(dishwasher() | {"id": "device", "name": "Посудомойка"}, preferences=None)
    api.put(f"{h.path}/answers/device-night", json={"cost": 0})
    assert h.at("15 02:30").is_on("device")
    api.delete(f"{h.path}/devices/device")
    api.post(f"{h.path}/devices", json=SAUNA | {"id": "device"}).raise_for_status()
    assert (h.is_on("device"), h.get("/answers")) == (False, [])
    assert [(row["device"], row["energy_kwh"]) for row in h.rows] == [("Посудомойка", "0.5000")]


def test_a_device_that_comes_back_has_its_answers_and_does_not_run_twice(nightly, api):
    h = nightly(dishwasher(), preferences=None)
    api.put(f"{h.path}/answers/dishwasher-night", json={"cost": 0})
    h.at("15 04:30").edit(devices=[]).edit(devices=[dishwasher()])
    assert (h.runs("dishwasher"), len(h.get("/answers"))) == (["16 02:00-04:00"], 1)


def test_names_in_another_script_get_ids_of_their_own(nightly, web):
    h, ids = nightly(), []
    for name in ("Посудомойка", "Сауна"):
        web.post(f"{h.path}/new-device", data=SAUNA | {"name": name, "kind": "cycle", "days": "mon"})
        ids.append(h.get("/devices")[0]["id"])
        web.post(f"{h.path}/devices/{ids[-1]}/delete")
    assert len(set(ids)) == 2


def test_amounts_keep_their_currency(nightly, api, web):
    tariff = {"price": 200, "bands": [{"between": ["02:00", "04:00"], "price": 20}]}
    h = nightly(dishwasher(), currency="HUF", tariff=tariff, preferences=None)
    api.put(f"{h.path}/answers/dishwasher-night", json={"cost": 40})
    h.at("15 12:00").edit(currency="EUR", tariff={"price": 0.3, "bands": [tariff["bands"][0] | {"price": 0.1}]})
    assert (h.rows[0]["saving"], h.rows[0]["currency"]) == ("360.0000", "HUF")
    (week,) = h.get("/history")
    assert (week["planned_saving"], [(o["currency"], o["planned_saving"]) for o in week["other_currencies"]]) == (
        0,
        [("HUF", 360)],
    )
    assert all(
        "€360" not in (page := web.get(h.path + route).text) and "€40" not in page for route in ("/history", "/answers")
    )
    assert (h.runs("dishwasher"), h.plan["preference_cost"]) == (["16 02:00-04:00"], 0.1)
    moved = api.post("/homes/import", json=h.get("/export")).json()
    assert [(a["cost"], a["currency"]) for a in api.get(f"/homes/{moved['id']}/answers").json()] == [(40, "HUF")]


@pytest.mark.parametrize("between", [("22:00", "06:00"), ("23:00", "06:00")])
def test_a_rule_of_ones_own_about_the_night_is_asked_and_paid_once(nightly, api, between):
    h = nightly(dishwasher(power_kw=3), preferences=[hours("dishwasher", *between)], supply_questions=True)
    asked = []
    while question := h.plan["question"]:
        asked.append(question["preference"])
        api.post(f"{h.path}/answers", json={"question_id": question["id"], "cost": 0.2})
    assert (len(asked), h.plan["preference_cost"], h.runs("dishwasher")) == (1, 0.2, ["15 02:00-04:00"])


@pytest.mark.parametrize(("answer", "begins", "paid"), [(0.2, "15 02:00", 0.2), ("never", "14 19:00", 0)])
def test_a_rule_of_ones_own_takes_over_the_answer_to_the_same_question(nightly, api, answer, begins, paid):
    h = nightly(dishwasher(power_kw=3), preferences=None)
    api.put(f"{h.path}/answers/dishwasher-night", json={"cost": answer})
    api.post(f"{h.path}/preferences", json=hours("dishwasher", "22:00", "06:00")).raise_for_status()
    assert (h.plan["question"], h.plan["preference_cost"], h.runs("dishwasher")[0][:8]) == (None, paid, begins)


@pytest.mark.parametrize(("method", "body"), [("DELETE", None), ("PUT", {"cost": "never"})])
def test_an_answer_that_is_forgotten_or_changed_is_no_longer_shown_as_remembered(api, web, create, method, body):
    path = create(asking_home())
    question = api.get(f"{path}/question").json()
    api.post(f"{path}/answers", json={"question_id": question["id"], "cost": 0})
    assert "Remembered" in web.get(path).text
    api.request(method, f"{path}/answers/{question['preference']}", json=body)
    assert "Remembered" not in web.get(path).text
