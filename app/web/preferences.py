"""What the household has answered, and the rules that it adds itself."""

from typing import Any

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.home import editing
from app.home.model import Home, Preference
from app.messages import _
from app.questions.topics import all_topics
from app.schema import validated
from app.services.homes import homes
from app.services.plans import answers
from app.timing import WEEK
from app.web.answer_lines import listing
from app.web.forms import Form, Posted
from app.web.page import InHome
from app.web.today import answer_in

router = APIRouter(prefix="/homes/{home_id}")


@router.get("/answers")
def answers_page(page: InHome) -> Response:
    return page.render("answers/list.html", form=Form(), editing=None, **listing(page))


@router.post("/answers/{preference_id}")
def change_answer(page: InHome, preference_id: str, form: Posted) -> Response:
    try:
        answers.remember(page.ctx, page.home.id, preference_id, answer_in(form, page))
    except Refusal as refusal:
        return page.refuse("answers/list.html", form, refusal, editing=preference_id, **listing(page))
    return page.back_to("answers_page", _("Saved. The plan follows your answer."))


@router.post("/forget")
def forget(page: InHome, form: Posted) -> Response:
    answers.forget(page.ctx, page.home.id, form["key"])
    return page.back_to("answers_page", _("Forgotten. You will be asked again only if it is worth it."))


@router.get("/new-rule")
def new_rule(page: InHome) -> Response:
    data = {"about": "hours", "between": ["12:00", "14:00"], "days": list(WEEK), "stance": "never"}
    return page.render("answers/rule.html", form=Form.showing(data, page.home.locale), rule=None)


@router.post("/new-rule")
def create_rule(page: InHome, form: Posted) -> Response:
    def add(home: Home) -> Home:
        rule_id = editing.fresh_id(f"{form['device']} rule", (preference.id for preference in all_topics(home)))
        return editing.add_preference(home, _rule_from(form, rule_id, home))

    try:
        homes.change(page.ctx, page.home.id, add)
    except Refusal as refusal:
        return page.refuse("answers/rule.html", form, refusal, rule=None)
    return page.back_to("answers_page", _("The rule was added."))


@router.get("/rules/{preference_id}")
def edit_rule(page: InHome, preference_id: str) -> Response:
    rule = editing.find(page.home.preferences, preference_id, "preference")
    data = rule.model_dump(mode="json") | {
        "about": "pair" if rule.devices else "hours",
        "device": rule.about[0],
        "days": list(rule.on_days),
        "stance": rule.cost if isinstance(rule.cost, str) else "amount",
        "cost": None if isinstance(rule.cost, str) else rule.cost,
    }
    return page.render("answers/rule.html", form=Form.showing(data, page.home.locale), rule=rule)


@router.post("/rules/{preference_id}")
def save_rule(page: InHome, preference_id: str, form: Posted) -> Response:
    rule = editing.find(page.home.preferences, preference_id, "preference")
    try:
        changed = _rule_from(form, preference_id, page.home)
        homes.change(page.ctx, page.home.id, lambda home: editing.replace_preference(home, preference_id, changed))
    except Refusal as refusal:
        return page.refuse("answers/rule.html", form, refusal, rule=rule)
    return page.back_to("answers_page", _("Saved."))


@router.post("/rules/{preference_id}/delete")
def remove_rule(page: InHome, preference_id: str) -> Response:
    homes.change(page.ctx, page.home.id, lambda home: editing.remove_preference(home, preference_id))
    return page.back_to("answers_page", _("The rule was removed."))


def _rule_from(form: Form, rule_id: str, home: Home) -> Preference:
    if form["about"] == "pair":
        subject: dict[str, Any] = {"devices": [form["device"], form["devices.1"]]}
    else:
        subject = {"device": form["device"], "days": [], **form.data("between", "days")}
    amounts = form.data("cost", "bother", locale=home.locale)
    cost = amounts.get("cost") if form["stance"] == "amount" else form["stance"]
    return validated(Preference, {"id": rule_id, **subject, **amounts, "cost": cost})
