import json
import threading
from datetime import UTC, datetime

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from app.hubs.courier import Courier
from app.services.connections import events
from app.services.plans import plans
from tests.api.checks import refused
from tests.conftest import api_of
from tests.house import CHEAP_NIGHT, battery, car
from tests.samples import asking_home, at, cycle, home, prices, solar
from tests.system.servers import eventually


@pytest.fixture
def chores(app):
    """One round of what the server does by itself, until nothing more is due."""

    def chores(ctx=app.state.ctx):
        plans.renew_stale(ctx)
        events.announce_runs(ctx)
        for _ in range(8):
            courier = Courier(ctx)
            courier.send_due()
            courier.close()

    return chores


def received(remote):
    return [json.loads(request.body) for request in remote.requests]


def kinds(remote):
    return [event["type"] for event in received(remote)]


@pytest.fixture
def hooked(api, create, remote):
    def hooked(house):
        path = create(house)
        hooked.secret = api.post(f"{path}/connections/webhooks", json={"address": remote.url}).json()["secret"]
        return path

    return hooked


def test_a_webhook_hears_once_of_each_question_changed_plan_start_and_stop(api, hooked, remote, chores, clock):
    path = hooked(asking_home(devices=asking_home()["devices"][:1]))
    api.post(f"{path}/plan")
    api.post(f"{path}/answers", json={"question_id": api.get(f"{path}/question").json()["id"], "cost": 0})
    for now in ("12:00", "2026-01-15T00:00", "2026-01-15T00:30", "2026-01-15T01:00"):
        clock.now = at(now)
        chores()
    assert kinds(remote) == ["question.asked", "plan.changed", "run.started", "plan.changed", "run.stopped"]
    assert received(remote)[2]["data"]["end"] == "2026-01-15T01:00:00Z"


def test_an_independent_library_accepts_the_signature(api, hooked, remote, chores, clock):
    clock.now = datetime.now(UTC)
    api.post(f"{hooked(asking_home())}/devices/dryer/run-now")
    chores()
    request, checker = remote.requests[0], Webhook(hooked.secret)
    assert checker.verify(request.body, dict(request.headers)) == json.loads(request.body)
    with pytest.raises(WebhookVerificationError):
        checker.verify(request.body + b" ", dict(request.headers))


def test_a_failed_event_is_tried_again_in_order_with_the_same_id_even_after_a_restart(
    api, start, hooked, remote, chores, clock
):
    remote.reply = lambda _: (503, b"")
    path = hooked(home(cycle(window=("12:15", "13:15")), tariff={"price": 0.3}))
    clock.advance(minutes=15)
    for _ in range(8):
        chores()
        clock.advance(seconds=5)
    assert kinds(remote) == ["run.started"] * 4  # After 0, 5, 15 and 35 seconds.
    assert "503" in api.get(f"{path}/connections").json()[0]["failure"]
    remote.reply = lambda _: (200, b"")
    clock.advance(minutes=5)
    chores(start().state.ctx)
    assert len({request.headers["webhook-id"] for request in remote.requests}) == 1 < len(remote.requests) == 5


def test_a_start_is_not_delivered_after_its_run_has_ended(hooked, remote, chores, clock):
    remote.reply = lambda _: (503, b"")
    hooked(home(cycle(window=("12:15", "13:15")), tariff={"price": 0.3}))
    clock.advance(minutes=15)
    chores()
    remote.reply, remote.requests = lambda _: (200, b""), []
    clock.advance(hours=2)
    chores()
    assert kinds(remote) == ["plan.changed", "run.stopped"]


def test_a_receiver_that_hangs_holds_up_neither_the_app_nor_other_receivers(app, api, hooked, remote):
    released = threading.Event()
    remote.reply = lambda request: (200, b"") if request.path == "/alive" else (released.wait(60), (200, b""))[1]
    path = hooked(asking_home())
    api.post(f"{path}/connections/webhooks", json={"address": f"{remote.url}/alive"})
    courier = Courier(app.state.ctx)
    api.post(f"{path}/devices/dryer/skip")
    eventually(lambda: courier.send_due() or sum(request.path == "/alive" for request in remote.requests) == 2)
    eventually(lambda: [request.path for request in remote.requests].count("/") == 1)
    released.set()
    courier.close()


@pytest.fixture
def phone(api, create, remote):
    def phone(**fields):
        path = create(asking_home(**fields))
        ntfy = {"server": remote.url, "topic": "ours", "token": "tk_1", "own_address": "http://localhost"}
        assert "tk_1" not in api.put(f"{path}/connections/ntfy", json=ntfy).text
        return path

    return phone


def tap(app, button):
    return api_of(app, "").request(button["method"], button["url"], headers=button["headers"])


def test_a_notification_has_three_buttons_each_good_for_its_own_answer_alone(app, api, phone, remote, chores):
    name = 'Dish"washer\r\nX-Evil: {{ 1 }}'
    path = phone(devices=[asking_home()["devices"][0] | {"name": name}])
    chores()
    (message,) = received(remote)
    fine, middle, never = message["actions"]
    assert (message["topic"], remote.requests[0].headers["Authorization"], remote.requests[0].headers["X-Evil"]) == (
        "ours",
        "Bearer tk_1",
        None,
    )
    assert name in message["message"]

    token = middle["headers"]["Authorization"].split()[1]
    refused(api_of(app, token).get(f"{path}/status"), 401)
    refused(api_of(app, token.replace("~0.5~", "~0.1~")).post("/buttons"), 401)
    assert [tap(app, button).status_code for button in (middle, middle, fine, never)] == [204, 204, 409, 409]
    assert [answer["cost"] for answer in api.get(f"{path}/answers").json()] == [0.5]


def test_a_button_runs_out(app, phone, remote, chores, clock):
    phone()
    chores()
    clock.advance(hours=25)
    assert "too old" in refused(tap(app, received(remote)[0]["actions"][0]), 401)


def test_a_notification_waits_for_the_end_of_quiet_hours(phone, remote, chores, clock):
    phone(quiet_hours=["11:00", "14:00"])
    for now, count in (("13:59", 0), ("14:00", 1)):
        clock.now = at(now)
        chores()
        assert len(remote.requests) == count


def test_no_notification_is_sent_for_questions_that_are_answered_on_the_page(api, phone, remote, chores, clock):
    path = phone()
    while question := api.get(f"{path}/question").json():
        api.post(f"{path}/answers", json={"question_id": question["id"], "cost": 0})
        chores()
        clock.advance(seconds=30)
    clock.advance(minutes=5)
    chores()
    assert remote.requests == []


def orders(remote):
    told = (event["data"] for event in received(remote) if event["type"] == "order.changed")
    return [(data["device"], data["mode"], data["until"] and data["until"][8:16]) for data in told]


def test_a_webhook_hears_once_of_each_order_and_not_of_each_hourly_plan(hooked, remote, chores, clock):
    hooked(home(battery(power_kw=2), tariff=CHEAP_NIGHT, base_load_kw=1))
    for _ in range(17):
        chores()
        clock.advance(hours=1)
    assert orders(remote) == [
        ("battery", "hold", "15T02:00"),
        ("battery", "charge", "15T04:00"),
        ("battery", "follow", "15T07:45"),
    ]
    assert "plan.changed" not in kinds(remote)


def test_a_plan_that_uses_a_store_differently_is_announced_without_its_slots(api, hooked, remote, chores):
    path = hooked(home(battery(), tariff={"price": 0.3}, base_load_kw=1))
    api.put(f"{path}/prices", json=prices([0.1] * 2 + [0.6] * 58, "12:00"))
    chores()
    (plan,) = (event["data"] for event in received(remote) if event["type"] == "plan.changed")
    assert (plan["stores"][0]["phases"][0]["mode"], "slots" in plan) == ("charge", False)


def test_an_order_that_no_longer_holds_is_not_delivered(api, hooked, remote, chores, clock):
    clock.now, remote.reply = at("02:00"), lambda _: (503, b"")
    path = hooked(home(battery(power_kw=2), tariff=CHEAP_NIGHT, base_load_kw=1))
    chores()
    assert orders(remote) == [("battery", "charge", "14T04:00")]
    api.post(f"{path}/readings", json={"readings": [{"device": "battery", "level_percent": 100}]})
    remote.reply, remote.requests = lambda _: (200, b""), []
    clock.advance(minutes=1)
    chores()
    assert [mode for _, mode, _ in orders(remote)] == ["hold"]


def test_a_flexible_charge_is_told_each_power_and_the_first_before_its_start(api, hooked, remote, chores, clock):
    clock.now = at("00:00")
    flexible = car(window=("01:00", "03:00"), energy_kwh=7, min_power_kw=1.4)
    path = hooked(home(flexible, power_limit_kw=7, tariff={"price": 0.3}))
    api.put(f"{path}/load", json=solar([0, 5, 2]))
    for now in ("00:30", "01:00", "01:30", "02:00", "03:00"):
        clock.now = at(now)
        chores()
    told = [event["data"].get("power_kw", event["type"]) for event in received(remote)]
    assert [each for each in told if each != "plan.changed"] == [0, 2, "run.started", 5, 0, "run.stopped"]
