"""Carries out what is published to a home's topics: answers, requests, reports and readings."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Any, cast, get_args

from app.errors import NotFound, Refusal
from app.files import decode, parse_json
from app.hubs.discovery import Topics
from app.hubs.slugs import slug
from app.jobs.wishes import Wish
from app.schema import AnswerRequest, Model, validated
from app.services.context import Context
from app.services.homes import homes
from app.services.plans import answers, jobs, readings, receipts
from app.services.plans.readings import Reading, Readings

SUBJECTS = ("request", *get_args(jobs.Sighting), "readings")

log = logging.getLogger("whenabouts")


class _Keyed(Model):
    idempotency_key: receipts.Key | None = None


def carry_out(ctx: Context, topics: Topics, messages: Sequence[tuple[str, bytes]]) -> None:
    """In order. Readings that follow each other are taken together, since a plug may send one every second."""
    ids = {slug(device.id): device.id for device in homes.get(ctx, topics.home_id).devices}
    for are_readings, group in groupby(messages, key=lambda message: message[0].endswith("/readings")):
        batches = []
        for topic, payload in group:
            with _logging_refusals(topic):
                sent = {} if payload.strip() in (b"", b"PRESS") else parse_json(decode(payload))
                name, subject = topic.split("/")[-2:]
                if topic == topics.answer:
                    answer = validated(AnswerRequest, sent)
                    answers.answer(ctx, topics.home_id, answer.question_id, answer.cost)
                elif topic == topics.readings:
                    batches.append(validated(Readings, sent).readings)
                elif name not in ids:
                    raise NotFound("This home has no such device.")
                elif are_readings:
                    fields = sent if isinstance(sent, dict) else {"kw": sent}
                    batches.append([validated(Reading, fields | {"device": ids[name]})])
                else:
                    _act(ctx, topics.home_id, ids[name], subject, sent)
        if batches:
            _take(ctx, topics, batches)


def _act(ctx: Context, home_id: str, device_id: str, subject: str, sent: Any) -> None:
    keyed = {"idempotency_key": sent.pop("idempotency_key", None)} if isinstance(sent, dict) else {}
    key = validated(_Keyed, keyed).idempotency_key
    if subject == "request":
        jobs.wish(ctx, home_id, device_id, "request", validated(Wish, sent), key)
    else:
        jobs.report(ctx, home_id, device_id, cast(jobs.Sighting, subject), validated(jobs.Report, sent), key)


def _take(ctx: Context, topics: Topics, batches: list[list[Reading]]) -> None:
    """One message's bad reading must not lose the others'."""
    try:
        readings.take(ctx, topics.home_id, validated(Readings, {"readings": [r for batch in batches for r in batch]}))
    except Refusal:
        for batch in batches:
            with _logging_refusals(topics.readings):
                readings.take(ctx, topics.home_id, Readings(readings=batch))


@contextmanager
def _logging_refusals(topic: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        log.warning("An MQTT message on %r was refused: %r", topic, str(refusal))
