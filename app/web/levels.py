"""A level or a temperature that a person has read off a display."""

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.home import editing
from app.home.stores import Heated
from app.messages import _
from app.schema import validated
from app.services.plans import readings
from app.web.forms import Posted
from app.web.page import InHome
from app.web.today import act

router = APIRouter(prefix="/homes/{home_id}")


@router.post("/levels/{device_id}")
def give_level(page: InHome, device_id: str, form: Posted) -> Response:
    device = editing.find(page.home.devices, device_id, "device")
    quantity = "temperature_c" if isinstance(device, Heated) else "level_percent"

    def send() -> None:
        if not (typed := form.data(quantity, locale=page.home.locale)):
            raise Refusal(_("is required"), quantity)
        reading = validated(readings.Reading, {"device": device_id, **typed})
        readings.take(page.ctx, page.home.id, readings.Readings(readings=[reading]))

    return act(page, form, send, device_id)
