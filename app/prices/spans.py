"""Puts a draft's rows on the time line: zones, repeated and skipped hours, and ends that the file leaves out."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from zoneinfo import ZoneInfo

from app.errors import Ambiguous, Refusal
from app.messages import _
from app.prices.dates import Stamp, parse_stamp, settle_order
from app.prices.draft import Draft, ReadOptions, Row, check_rows
from app.prices.series import Interval
from app.timing import EARLIEST, LATEST

_FIRST, _LAST = int(EARLIEST.timestamp()), int(LATEST.timestamp())


def intervals_of(draft: Draft, values: Sequence[float | None], options: ReadOptions) -> list[Interval]:
    """Sorted, with repeats dropped. A row with no value leaves a gap."""
    check_rows(len(draft.rows))
    by_end = bool(draft.rows) and draft.rows[0].start is None
    rows = [row._replace(start=row.end, end=None) for row in draft.rows] if by_end else draft.rows
    walls, closings = _read_times(rows, draft, options)
    zone = _zone(draft, options, [*walls, *closings])
    starts = _starts(rows, walls, values, zone)
    known = sorted({start for start in starts if start is not None})
    if by_end:
        lengths = dict(zip(known[::-1], _lengths([-start for start in known[::-1]]), strict=True))
    else:
        lengths = dict(zip(known, _lengths(known), strict=True))

    placed = []
    for row, start, wall, closing, value in zip(rows, starts, walls, closings, values, strict=True):
        if start is None or value is None:
            continue
        length = (_stated_length(row, start, wall, closing, zone) if closing else None) or lengths[start]
        if not length:
            raise Refusal(_("has no end, and there is no second time to tell how long it lasts"), row.place)
        placed.append(
            (Interval(start - length, start, value) if by_end else Interval(start, start + length, value), row.place)
        )
    return _without_repeats(placed)


def _read_times(
    rows: Sequence[Row], draft: Draft, options: ReadOptions
) -> tuple[list[datetime], list[datetime | None]]:
    starts = [parse_stamp(row.start) for row in rows]
    ends = [None if row.end in (None, "") else parse_stamp(row.end) for row in rows]
    order = options.date_order or draft.date_order or settle_order([*starts, *ends])

    def read(stamp: datetime | Stamp | None, cell: object, row: Row) -> datetime:
        moment = stamp.read(order) if isinstance(stamp, Stamp) and stamp.days[0][1].year < LATEST.year else stamp
        if not isinstance(moment, datetime):
            raise Refusal(_("{text} is not a date and time", text=repr(str(cell)[:60])), row.place)
        if not EARLIEST.year <= moment.year < LATEST.year:
            text = repr(str(cell)[:60])
            message = _("{text} is not between {first} and {last}", text=text, first=EARLIEST.year, last=LATEST.year)
            raise Refusal(message, row.place)
        return moment

    return (
        [read(stamp, row.start, row) for stamp, row in zip(starts, rows, strict=True)],
        [None if row.end in (None, "") else read(stamp, row.end, row) for stamp, row in zip(ends, rows, strict=True)],
    )


def _zone(draft: Draft, options: ReadOptions, moments: Sequence[datetime | None]) -> ZoneInfo:
    name = draft.timezone or options.timezone
    if not name and any(moment and not moment.tzinfo for moment in moments):
        raise Ambiguous(_("The file's times have no offset, so their time zone is unknown."), "timezone", [])
    return ZoneInfo(name or "UTC")


def _passes(moment: datetime, zone: ZoneInfo) -> tuple[int, int]:
    """The first and second pass. They differ for a repeated time, and come in reverse for a skipped one."""
    if moment.tzinfo:
        return (seconds := round(moment.timestamp())), seconds
    return round(moment.replace(tzinfo=zone).timestamp()), round(moment.replace(tzinfo=zone, fold=1).timestamp())


def _starts(
    rows: Sequence[Row], walls: Sequence[datetime], values: Sequence[float | None], zone: ZoneInfo
) -> list[int | None]:
    """A repeated time is told from its twin by the order of the rows."""
    passes = [_passes(wall, zone) for wall in walls]
    starts: list[int | None] = [first if first <= second else None for first, second in passes]
    twins: dict[tuple[int, int], list[int]] = {}
    for index, (first, second) in enumerate(passes):
        if first > second and values[index] is not None:
            message = _(
                "{time} does not exist in {zone}, whose clocks skip it", time=str(rows[index].start), zone=zone.key
            )
            raise Refusal(message, rows[index].place)
        if first < second:
            twins.setdefault((first, second), []).append(index)
    steps = Counter(b[0] > a[0] for a, b in pairwise(passes) if a[0] != b[0]) if twins else Counter()
    is_ordered = min(steps[True], steps[False]) <= max(1, steps.total() // 20)
    for (first, second), indices in twins.items():
        if len(indices) == 1:
            continue
        if not is_ordered and len({values[index] for index in indices}) > 1:
            message = _(
                "{time} comes twice as the clocks go back, and the rows are in no order that tells which is which. "
                "Sort them by time, or give offsets.",
                time=str(rows[indices[0]].start),
            )
            raise Refusal(message, rows[indices[1]].place)
        for turn, index in enumerate(indices if steps[True] >= steps[False] else indices[::-1]):
            starts[index] = second if turn % 2 else first
    return starts


def _stated_length(row: Row, start: int, wall: datetime, closing: datetime, zone: ZoneInfo) -> int | None:
    """Nothing where the clocks change: exports spell the ends of those rows in every possible wrong way."""
    if not closing.tzinfo:
        near = [_passes(wall.replace(tzinfo=None) + timedelta(hours=hours), zone) for hours in (0, 1)]
        if any(first != second for first, second in [*near, _passes(closing, zone)]):
            return None
    length = _passes(closing, zone)[0] - start
    if length <= 0:
        raise Refusal(_("should end after it starts"), row.place)
    # An end such as 00:59 or 00:59:59 includes its last minute or second.
    return next((length + short for short in (1, 60) if (length + short) % 900 == 0), length)


def _lengths(starts: Sequence[int]) -> list[int]:
    """How long each row lasts, judged by the next. A gap that is longer than those around it is a hole."""
    runs = [(gap, len(list(same))) for gap, same in groupby(b - a for a, b in pairwise(starts))]
    if not runs:
        return [0] * len(starts)
    lengths: list[int] = []
    usual = min(gap for gap, _ in runs)
    for gap, count in runs:
        usual = gap if count >= 3 or gap < usual else usual
        lengths += [usual] * count
    return [*lengths, usual]


def _without_repeats(placed: list[tuple[Interval, str]]) -> list[Interval]:
    placed.sort(key=lambda item: item[0])
    intervals: list[Interval] = []
    for index, (interval, place) in enumerate(placed):
        if intervals and interval.start < intervals[-1].end:
            if interval != intervals[-1]:
                raise Refusal(
                    _("gives another value for a time that {place} covers", place=placed[index - 1][1]), place
                )
            continue
        if interval.end > _LAST or interval.start < _FIRST:
            raise Refusal(_("is not between {first} and {last}", first=EARLIEST.year, last=LATEST.year), place)
        intervals.append(interval)
    if not intervals:
        raise Refusal(_("The file holds no values."))
    return intervals
