import html
import re

import pytest

from tests.samples import NIGHT_TARIFF, asking_home, cycle, home, hours

OVEN = {
    "name": "Big oven",
    "minutes": "45",
    "power_kw": "2,5",
    "earliest_start": "10:00",
    "finish_by": "18:00",
    "days": "mon",
}


@pytest.fixture
def path(create):
    return create(asking_home())


def test_a_home_is_set_up_from_presets_and_a_tariff_in_the_browsers_own_terms(web, api):
    web.cookies.set("whenabouts_zone", "Europe%2FOslo")
    web.headers["Accept-Language"] = "nb-NO,nb;q=0.9"
    assert 'value="NOK"' in web.get("/new-home").text
    sent = {"name": "Hytta", "timezone": "Europe/Oslo", "currency": "nok", "presets": ["washer"], "pricing": "flat"}
    web.post("/new-home", data=sent | {"tariff.price": "1,234", "tariff.bands.0.price": "1"})
    (stored,) = api.get("/homes").json()
    assert (stored["locale"], stored["tariff"]) == ("nb_NO", {"price": 1.234, "bands": []})
    assert [device["id"] for device in stored["devices"]] == ["washer"]


def test_a_device_is_added_edited_and_removed(web, api, path):
    web.post(f"{path}/new-device", data=OVEN)
    assert api.get(f"{path}/devices/big-oven").json()["power_kw"] == 2.5
    web.post(f"{path}/devices/big-oven", data=OVEN | {"power_kw": "", "profile_kw": "2 1,5; 0.5"})
    assert api.get(f"{path}/devices/big-oven").json()["profile_kw"] == [2, 1.5, 0.5]
    web.post(f"{path}/devices/big-oven/delete")
    assert api.get(f"{path}/devices/big-oven").status_code == 404


def test_an_error_marks_its_input_and_keeps_what_was_typed(web, api, path):
    page = web.post(f"{path}/new-device", data=OVEN | {"minutes": "soon"})
    assert page.status_code == 422
    assert 'name="minutes" aria-describedby="minutes-note" aria-invalid="true"' in page.text
    assert all(f'value="{typed}"' in page.text for typed in ("soon", "Big oven", "2,5"))
    assert len(api.get(f"{path}/devices").json()) == 2


def test_a_rule_is_added_beside_the_products_questions_then_edited_and_removed(web, api, path):
    supplied = api.get(f"{path}/preferences").json()
    rule = {"device": "dryer", "about": "hours", "between.0": "20:00", "between.1": "21:00", "days": ["sat", "sun"]}
    web.post(f"{path}/new-rule", data=rule | {"stance": "amount", "cost": "0,75"})
    own, *rest = api.get(f"{path}/preferences").json()
    assert (own["cost"], own["days"], rest) == (0.75, ["sat", "sun"], supplied)
    assert 'value="0.75"' in web.get(f"{path}/rules/{own['id']}").text
    web.post(f"{path}/rules/{own['id']}", data=rule | {"about": "pair", "devices.1": "dishwasher", "stance": "never"})
    assert api.get(f"{path}/preferences/{own['id']}").json()["devices"] == ["dryer", "dishwasher"]
    web.post(f"{path}/rules/{own['id']}/delete")
    assert api.get(f"{path}/preferences").json() == supplied


def test_an_answer_is_seen_changed_and_forgotten_even_after_its_device_has_gone(web, api, path):
    assert "Only if it saves €1.25" in web.post(f"{path}/answers/dryer-night", data={"cost": "1,25"}).text
    assert web.post(f"{path}/answers/dryer-night", data={"cost": "lots"}).status_code == 422
    web.post(f"{path}/devices/dryer/delete")
    assert "Dryer at night" in web.get(f"{path}/answers").text
    web.post(f"{path}/forget", data={"key": api.get(f"{path}/answers").json()[0]["key"]})
    assert api.get(f"{path}/answers").json() == []


def test_a_tariff_drops_emptied_bands(web, api, path):
    def band(row, *values):
        return dict(zip([f"bands.{row}.{c}" for c in ("between.0", "between.1", "days", "price")], values, strict=True))

    web.post(
        f"{path}/tariff",
        data={"price": "0.3", **band(0, "", "", "sun", ""), **band(1, "01:00", "05:00", "sat sun", "0.1")},
    )
    assert api.get(path).json()["tariff"]["bands"] == [
        {"between": ["01:00", "05:00"], "days": ["sat", "sun"], "price": 0.1}
    ]


def test_advanced_settings_choose_the_strategy_and_its_weights(web, api, path):
    basics = {"name": "Home", "timezone": "UTC", "currency": "EUR"}
    web.post(f"{path}/settings", data=basics | {"strategy": "lkc", "w": "1,5", "epsilon": "0.2"})
    stored = api.get(path).json()
    assert (stored["strategy"], stored["w"], stored["epsilon"], len(stored["devices"])) == ("lkc", 1.5, 0.2, 2)
    assert web.post(f"{path}/settings", data=basics | {"w": "0.5"}).status_code == 422


def test_users_text_stays_text_on_every_page(web, create):
    name = '<script>"{{ 7*7 }}"</script>'
    device = cycle("a b?#%", name=name, usual_start="20:00")
    path = create(home(device, name=name, preferences=None))
    for page in ("", "/devices", "/devices/a%20b%3F%23%25", "/answers", "/new-rule", "/settings"):
        text = web.get(path + page).text
        assert name not in text
        assert name in html.unescape(text), page
    assert "/devices/a%20b%3F%23%25" in web.get(f"{path}/devices").text


def test_one_tap_corrects_a_guess_is_remembered_and_can_be_undone(web, api, create):
    guessing = home(
        cycle(window=("19:00", "07:00"), power_kw=9),
        tariff=NIGHT_TARIFF,
        preferences=[hours("washer", "00:00", "06:00")],
    )
    path = create(guessing | {"questions_per_day": 0})
    page = web.get(path).text
    assert "A guess" in page
    page = web.post(re.search(r'action="([^"]*not-at-this-time[^"]*)"', page)[1]).text
    assert "A guess" not in page
    assert [answer["cost"] for answer in api.get(f"{path}/answers").json()] == ["never"]
    assert "A guess" in web.post(re.search(r'action="([^"]*undo)"', page)[1]).text


def test_ask_me_anyway_lifts_the_limits_for_a_while(web, create, clock):
    path = create(asking_home(questions_per_day=0))
    assert "Would you mind" not in web.get(path).text
    assert "Would you mind" in web.post(f"{path}/questions/invite").text
    clock.advance(minutes=11)
    assert "Would you mind" not in web.get(path).text
