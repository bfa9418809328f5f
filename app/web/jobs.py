"""The buttons beside each job."""

from collections.abc import Callable
from typing import Literal

from fastapi import APIRouter, Response

from app.jobs.model import Job
from app.planner.changes import Changes, Wish
from app.schema import validated
from app.services.plans import jobs
from app.web.forms import Posted
from app.web.page import InHome
from app.web.today import act

router = APIRouter(prefix="/homes/{home_id}")

Action = Literal["request", "change", "run-now", "skip", "restore", "finished"]


@router.post("/jobs/{device_id}/{action}")
def act_on_job(page: InHome, device_id: str, action: Action, form: Posted) -> Response:
    def wish() -> Wish:
        return validated(Wish, form.data(*Wish.model_fields, locale=page.home.locale))

    actions: dict[Action, Callable[[Changes], list[Job]]] = {
        "request": lambda changes: changes.request(wish()),
        "change": lambda changes: changes.change(wish()),
        "run-now": Changes.run_now,
        "skip": Changes.skip,
        "finished": Changes.finished,
    }
    if action == "restore":
        return act(page, form, lambda: jobs.restore(page.ctx, page.home.id, device_id))
    return act(page, form, lambda: jobs.act(page.ctx, page.home.id, device_id, actions[action]), device_id)
