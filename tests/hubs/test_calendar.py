import pytest
from icalendar import Calendar

from tests.api.checks import refused
from tests.samples import asking_home, at, cycle, home


@pytest.fixture
def subscribe(api):
    def subscribe(path, read_only=True):
        token = api.post("/tokens", json={"name": "Calendar", "home_id": path[7:], "read_only": read_only}).json()
        return f"{path}/calendar.ics?token={token['secret']}"

    return subscribe


def events(response):
    return {str(event["uid"]): event for event in Calendar.from_ical(response.content).walk("VEVENT")}


def test_an_event_keeps_its_id_when_its_run_moves_and_after_it_has_run(api, create, subscribe, clock):
    path = create(asking_home(devices=asking_home()["devices"][:1]))
    address = subscribe(path)
    ((uid, before),) = events(api.get(address)).items()
    api.put(f"{path}/answers/dishwasher-night", json={"cost": 0})
    clock.advance(days=1)
    after = events(api.get(address))
    assert (before.start, after[uid].start, len(after)) == (at("20:00"), at("2026-01-15T00:00"), 2)
    assert after[uid]["sequence"] > before["sequence"]


def test_a_name_stays_text(api, create, subscribe):
    name = 'a;b, "c" {{ d }}\r\nEND:VEVENT\u2028BEGIN:VEVENT'
    response = api.get(subscribe(create(home(cycle(name=name), name=name))))
    assert [str(event["summary"]) for event in events(response).values()] == [" ".join(name.split())]
    assert response.text.splitlines().count("END:VEVENT") == 1


def test_only_a_read_only_token_of_the_home_opens_it(api, create, subscribe):
    path, other = create(home()), create(home())
    refused(api.get(f"{path}/calendar.ics"), 401)
    refused(api.get(subscribe(path, read_only=False)), 403)
    refused(api.get(subscribe(other).replace(other, path)), 403)
