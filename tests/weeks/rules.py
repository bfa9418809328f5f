"""No "never" and no power limit is broken by the product's doing.

Its doing is a programme that it starts, and a charge that it starts or keeps on. It need only reckon with what it can
know of: a device that it has on, and a programme that it has been told of, up to its usual length.
"""

from tests.weeks.times import DAY, MINUTE, SECOND, day_of, hours_on, overlap

BASE_LOAD = 0.3
# A hub starts a programme this much late at most, so it may end as much later than planned.
LAG = MINUTE


def check_now(world, started):
    """After a poll, in which the hubs have switched on the units in `started`."""
    known = {name: unit for name, unit in world.installed.items() if _is_known_to_run(unit, world.now)}
    ours = {name: unit for name, unit in known.items() if _is_ours(unit, started)}
    if world.limit and ours and len(known) > 1:
        load = BASE_LOAD + sum(_kw(unit.appliance) for unit in known.values())
        world.tally.note("the limit")
        assert load <= world.limit + 1e-6, f"{list(known)} draw {load} kW together, by our switching {list(ours)}"
    for name, unit in ours.items():
        for pair in (never["devices"] for never in world.nevers if name in never.get("devices", ())):
            is_excused = any(_is_hurried(world.units[one], world.now) for one in pair)
            world.tally.note("never together", is_excused)
            assert is_excused or not known.keys() >= set(pair), f"{pair} run together, by our switching {name}"
        if not unit.appliance.is_charge:
            _check_hours(world, unit, min(unit.appliance.flow.due, unit.order.end))


def check_until(world, moment):
    """Before time passes. A hub switches off up to its lag later than it was told."""
    for unit in world.installed.values():
        if unit.appliance.flow and _is_ours(unit, started=()):
            _check_hours(world, unit, moment - world.lag - world.server.behind)


def _check_hours(world, unit, until):
    name, now = unit.appliance.name, world.now
    for never in (never for never in world.nevers if never.get("device") == name):
        spans = (hours_on(day_of(now) + offset * DAY, *never["between"]) for offset in (-1, 0, 1))
        is_excused = _is_hurried(unit, now)
        world.tally.note("never in these hours", is_excused)
        assert is_excused or not any(overlap(span, (now, until)) for span in spans), f"{name} runs in spite of {never}"


def _is_ours(unit, started):
    return not unit.appliance.flow.by_hand and (unit.appliance.is_charge or any(unit is other for other in started))


def _is_known_to_run(unit, now):
    if not (flow := unit.appliance.flow):
        return False
    # A charge that someone keeps on after the product has said "off" is that person's doing.
    if flow.by_hand and not (unit.hub.sees_starts and (flow.due or unit.order.run_now)):
        return False
    if flow.due and now >= flow.due - LAG:
        return False
    is_in_the_post = any(unit.appliance.name in f"{letter.path}{letter.body}" for letter in unit.hub.post.letters)
    is_told = not is_in_the_post and not unit.hub.gaps(flow.start - DAY / 2, now + SECOND)
    return is_told or (unit.order.run_now and not flow.by_hand and (not flow.due or flow.start == now))


def _kw(appliance):
    """A programme that is quicker than usual draws more than the product was told."""
    flow = appliance.flow
    return min(flow.kw, flow.kw * ((flow.end - flow.start) / (flow.due - flow.start))) if flow.due else flow.kw


def _is_hurried(unit, now):
    return unit.hurried_until is not None and now < unit.hurried_until
