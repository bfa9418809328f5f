"""The question of when a car is needed."""

from datetime import datetime

import solver
from app.messages import _, money, the
from app.planner.asking.openings import Opening
from app.planner.departure import Buttons, Departure
from app.planner.placement import Placement
from app.planner.question import Ask, Button
from app.questions import needed

# Whatever the time turns out to be, knowing it costs the household nothing more.
FREE = solver.Discrete((0,), (1,))


def departure_openings(placement: Placement) -> list[Opening]:
    found = filter(None, (variable.commitment.departure for variable in placement.compiled.variables))
    return [_opening(departure, buttons) for departure in found if (buttons := departure.worth_asking)]


def _opening(departure: Departure, buttons: Buttons) -> Opening:
    device = departure.rest

    def button(at: datetime | None) -> Button:
        return Button(label=needed.answer(at), cost=departure.needed.cost_of(at), at=at)

    def ask(gain: float) -> Ask:
        saving = departure.saved_by(buttons.times[1])
        stake = (
            _("If it can wait, that could save about {amount}. With no reply, we play safe.", amount=money(saving))
            if saving >= gain
            else _("With no reply, it may not be full if you leave earlier than usual.")
        )
        return Ask(
            id=name,
            kind="departure",
            preference=name,
            key=departure.needed.key,
            device=device.id,
            text=_("When do you need {device}?", device=the(device.name)),
            stake=stake,
            gain=round(gain, 6),
            bother=departure.board.beliefs.patience.bother(),
            buttons=tuple(map(button, (None, *buttons.times))),
        )

    name, title = f"{device.id}-departure", _("When {device} is needed", device=the(device.name))
    return Opening(name, title, buttons.gain, FREE, departure.bother, 1, ask)
