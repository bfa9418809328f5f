import html
import re

from tests.cases.test_what_an_answer_saves import NIGHT, answer
from tests.house import battery, car, dishwasher, heating


def text_of(web, h):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", web.get(f"{h.path}/answers").text)).split())


def buttons(web, h, topic):
    form = re.search(rf'class="choices"[^>]*/{topic}">(.*?)</form>', web.get(f"{h.path}/answers").text, re.DOTALL)
    return re.findall('value="([^"]*)"', form[1])


def test_each_answer_says_what_it_has_saved_and_the_top_says_the_total(web, nightly):
    names = ("dishwasher", "dryer")
    h = nightly(*(dishwasher(on_request=True) | {"id": name} for name in names), preferences=None)
    for name in names:
        answer(h, f"{name}-night", 0)
    for name in names:
        h.at("19:00").says(name, "request")
    assert "Saved" not in text_of(web, h)
    page = text_of(web, h.at("15 08:00"))
    assert "Saved by your answers since 14 Jan 2026 €0.80" in page
    assert page.count("Saved €0.40 since 14 Jan 2026") == 2


def test_a_changed_answer_keeps_its_saving_and_its_date_and_a_forgotten_one_has_none(web, nightly):
    h = answer(nightly(dishwasher(on_request=True), preferences=None), NIGHT, 0)
    answer(h.at("19:00").says("dishwasher", "request").at("20 08:00"), NIGHT, "never")
    assert "Saved €0.40 since 14 Jan 2026" in text_of(web, h)
    h.api.delete(f"{h.path}/answers/{NIGHT}").raise_for_status()
    assert "Saved" not in text_of(web, h)


def test_the_middle_button_is_the_present_amount_or_a_small_one(web, nightly):
    h = nightly(dishwasher(), preferences=None, currency="NOK")
    assert buttons(web, h, NIGHT) == ["0", "1.0", "never"]
    assert buttons(web, answer(h, NIGHT, 7.5), NIGHT) == ["0", "7.5", "never"]


def test_hours_in_which_the_household_runs_a_device_itself_are_seen_in_use(web, nightly):
    h = nightly(dishwasher(window=("06:00", "22:00"), on_request=True), preferences=None)
    assert "Seen in use" not in text_of(web, h)
    for day in (15, 16, 19):
        h.at(f"{day} 13:00").draws("dishwasher", f"{day} 10:30", (120, 1))
    assert text_of(web, h).count("Seen in use") == 1


def test_a_stores_leeways_are_folded_away_until_they_are_answered(web, nightly):
    h = nightly(heating(), battery(), preferences=None)
    assert "3 ways to give it more room" in text_of(web, h)
    assert "Battery" not in text_of(web, h)
    web.post(f"{h.path}/answers/heating-warmer", data={"cost": "0.3"}).raise_for_status()
    assert re.search("A degree warmer[^€]*Only if it saves €0.30 a day.*2 ways", text_of(web, h))


def test_a_fold_is_open_when_it_holds_a_mistake(web, nightly):
    h = nightly(heating(), preferences=None)
    page = web.post(f"{h.path}/answers/heating-warmer", data={"cost": "lots"})
    assert (page.status_code, '<details class="folded" open>' in page.text) == (422, True)


def test_a_car_says_what_telling_when_it_is_needed_has_saved(web, nightly):
    h = nightly(car(window=("18:00", "?"), on_request=True), preferences=None)
    h.at("18:00").says("car", "request")
    question = h.plan["question"]
    reply = {"question_id": question["id"], "cost": question["choices"][-1]["cost"]}
    h.api.post(f"{h.path}/answers", json=reply).raise_for_status()
    assert re.search(r"Saying when it is needed Saved €\d", text_of(web, h.at("15 12:00")))
