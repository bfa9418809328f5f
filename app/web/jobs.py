"""The buttons beside each job."""

from fastapi import APIRouter, Response

from app.jobs.wishes import Wish
from app.schema import validated
from app.services.plans import jobs
from app.web.forms import Posted
from app.web.page import InHome
from app.web.today import act

router = APIRouter(prefix="/homes/{home_id}")


@router.post("/jobs/{device_id}/{action}")
def act_on_job(page: InHome, device_id: str, action: jobs.Action | jobs.Sighting, form: Posted) -> Response:
    def carry_out() -> None:
        if action == "started" or action == "stopped" or action == "finished":
            jobs.report(page.ctx, page.home.id, device_id, action, jobs.Report(), by_person=True)
        else:
            fields = form.data(*Wish.model_fields, locale=page.home.locale) if action in ("request", "change") else {}
            jobs.wish(page.ctx, page.home.id, device_id, action, validated(Wish, fields))

    return act(page, form, carry_out, device_id)
