"""The plan and its question."""

from collections.abc import Callable

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.schema import Answer, GivenAnswer, validated
from app.services.plans import answers
from app.services.plans.overview import overview
from app.web.charts import PriceChart
from app.web.forms import Form, Posted
from app.web.level_charts import LevelChart
from app.web.page import HomePage, InHome

router = APIRouter(prefix="/homes/{home_id}")


def answer_in(form: Form, page: HomePage) -> Answer:
    return validated(GivenAnswer, form.data("cost", locale=page.home.locale)).cost


@router.get("")
def today(page: InHome) -> Response:
    return _render(page, Form())


@router.post("/questions/{question_id}/answer")
def answer(page: InHome, question_id: str, form: Posted) -> Response:
    return act(page, form, lambda: answers.answer(page.ctx, page.home.id, question_id, answer_in(form, page)))


@router.post("/questions/{question_id}/defer")
def defer(page: InHome, question_id: str) -> Response:
    return act(page, Form(), lambda: answers.defer(page.ctx, page.home.id, question_id))


@router.post("/questions/{question_id}/undo")
def undo(page: InHome, question_id: str) -> Response:
    return act(page, Form(), lambda: answers.undo(page.ctx, page.home.id, question_id))


@router.post("/questions/invite")
def invite(page: InHome) -> Response:
    return act(page, Form(), lambda: answers.invite(page.ctx, page.home.id))


@router.post("/not-at-this-time/{preference_id}")
def correct(page: InHome, preference_id: str) -> Response:
    return act(page, Form(), lambda: answers.correct(page.ctx, page.home.id, preference_id))


def act(page: HomePage, form: Form, action: Callable[[], object], device_id: str | None = None) -> Response:
    """Does something to the plan, then shows the plan, with the refusal if there was one."""
    try:
        action()
    except Refusal as refusal:
        return _render(page, form.refused(refusal), refusal.status, device_id)
    return page.back_to("today")


def _render(page: HomePage, form: Form, status: int = 200, editing: str | None = None) -> Response:
    view = overview(page.ctx, page.home.id)
    chart, outlook = PriceChart(view.supply, page.words), view.outlook
    levels = {course.device.id: LevelChart(course, outlook, chart) for course in outlook.courses} if outlook else {}
    return page.render("today/page.html", status, view=view, chart=chart, levels=levels, form=form, editing=editing)
