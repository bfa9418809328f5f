"""Booked energy equals delivered energy.

Rows of the history and real flows that overlap in time are compared as one episode. What must hold depends on what
the product was told of it:

| It was told | Then |
|---|---|
| Everything, however late, often or out of order | The two are equal |
| Not of a start, or nobody was there to switch | No more is confirmed than was delivered |
| Not of an end | Nothing is confirmed unless something ran |
"""

from datetime import datetime
from typing import NamedTuple

from tests.weeks.hubs import Gap, Plug, StartsOnly
from tests.weeks.times import DAY, HOUR, MINUTE, parsed

# By then every report has arrived, and every job that it may belong to is over.
SETTLED = 2 * DAY
# A start this late counts as being on time.
ON_TIME = 3 * MINUTE


class Entry(NamedTuple):
    start: datetime
    end: datetime
    delivered: float = 0
    booked: float = 0
    confirmed: float = 0


def check(world, rows, since):
    """`rows` are those of history.csv. Episodes that had settled by `since` are checked again, but not counted."""
    for name, unit in world.units.items():
        flows = [Entry(flow.start, flow.end, delivered=flow.kwh) for flow in unit.appliance.flows]
        for episode in _episodes([*flows, *(_booked(row) for row in rows if row["device"] == name)]):
            if (end := max(entry.end for entry in episode)) < world.now - SETTLED:
                how = _compare(world, unit, episode, end)
                world.tally[f"energy: {how}"] += end >= since - SETTLED


def _compare(world, unit, episode, end):
    delivered, booked, confirmed = (sum(entry[column] for entry in episode) for column in (2, 3, 4))
    gaps = unit.hub.gaps(episode[0].start - 12 * HOUR, end + HOUR) - {Gap.LATE, Gap.BLURRED}
    slack = _slack(unit, episode, ON_TIME if gaps else world.lag)
    said = f"{unit.appliance.name}, {episode[0].start} to {end}: {delivered=:.3f} {booked=:.3f} {confirmed=:.3f} {gaps}"
    if Gap.END in gaps:
        assert delivered or not confirmed or isinstance(unit.hub, StartsOnly), said
        return "something ran, if confirmed"
    if gaps and not (gaps == {Gap.AWAY} and unit.hub.sees_starts and booked == confirmed):
        assert confirmed <= delivered + slack, said
        return "no more confirmed than delivered"
    assert abs(booked - delivered) <= slack, said
    return "equal"


def _slack(unit, episode, lag):
    """A hub's lag for each flow of a charge. A plug's own limit is that it ignores a charge of under 4 minutes."""
    flows = [entry for entry in episode if entry.delivered]
    if not unit.appliance.is_charge:
        return 0.02
    kw = max((flow.delivered / ((flow.end - flow.start) / HOUR) for flow in flows), default=7)
    blips = [flow for flow in flows if flow.end - flow.start < 4 * MINUTE and isinstance(unit.hub, Plug)]
    return 0.01 + max(len(flows), 1) * kw * (lag / HOUR) + sum(blip.delivered for blip in blips)


def _booked(row):
    kwh = float(row["energy_kwh"])
    return Entry(parsed(row["start"]), parsed(row["end"]), booked=kwh, confirmed=kwh * (row["status"] == "confirmed"))


def _episodes(entries):
    episodes = []
    for entry in sorted(entries):
        if episodes and entry.start <= max(other.end for other in episodes[-1]) + MINUTE:
            episodes[-1].append(entry)
        else:
            episodes.append([entry])
    return episodes
