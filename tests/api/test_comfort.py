"""An answer about comfort, through the API: what a hub is told, and what the answer has saved."""

import pytest
from sqlmodel import select

from app.store.tables import AnswerRow
from tests.house import heating


@pytest.fixture
def cooler(house):
    """At a flat price, it has agreed at 21:00 to be cooler at night."""
    h = house("21:00", heating(mass_kwh_per_k=3), tariff={"price": 0.3}, preferences=None)
    question = h.get("/status")["question"]
    assert question["preference"] == "heating-cooler-at-night"
    h.api.post(f"{h.path}/answers", json={"question_id": question["id"], "cost": 0}).raise_for_status()
    return h


@pytest.fixture
def saved(app):
    def saved():
        with app.state.ctx.db.read() as session:
            return session.exec(select(AnswerRow)).one().saved

    return saved


def live(h, *hours):
    for hour in hours:
        h.at(hour).get("/plan")


NIGHT = ("22:00", "23:00", *(f"15 0{hour}:00" for hour in range(7)))


def test_a_hub_is_told_the_lower_set_point_only_at_night(cooler):
    assert [cooler.at(now).status("heating")["set_point_c"] for now in ("21:30", "23:00", "15 08:00")] == [20, 19, 20]


def test_a_night_is_counted_once_as_it_passes(cooler, saved):
    assert saved() == 0
    live(cooler, *NIGHT)
    # At most a degree less for eight hours, at 0.2 kW for each kelvin and a COP of 3.
    night = saved()
    assert 0.7 < night / (8 * 0.2 / 3 * 0.3) < 1
    live(cooler, "15 07:00", *NIGHT)
    assert saved() == night


def test_days_on_which_the_server_was_down_save_nothing(cooler, saved):
    live(cooler, "22:00", "20 12:00", "20 13:00")
    assert 0 < saved() < 2.01 * 0.2 / 3 * 0.3
