"""Homes that are asked the product's own questions, and ways of answering them."""

from tests.samples import cycle

HOURS = [f"{part}-{days}" for part in ("morning", "daytime", "evening") for days in ("weekdays", "weekends")]
OWN_QUESTIONS = {"preferences": None, "questions_per_day": 20}


def washer(**fields):
    return cycle(**{"window": ("07:00", "22:00"), "minutes": 90, "on_request": True, "usual_start": "18:00", **fields})


def dryer(**fields):
    return cycle("dryer", **{"window": ("07:00", "23:00"), "minutes": 75, "power_kw": 2, **fields})


def cheap(start, end):
    return {"price": 0.30, "bands": [{"between": [start, end], "price": 0.10}]}


def tell(h, cost, *topics):
    for topic in topics:
        h.put(f"/answers/{topic}", {"cost": cost})
    return h


def forget(h, topic):
    h.api.delete(f"{h.path}/answers/{topic}").raise_for_status()
    return h


def allow_the_day(h, *devices):
    """Of those parts of it that are asked about."""
    for topic in (f"{device}-{hours}" for device in devices for hours in HOURS):
        assert h.api.put(f"{h.path}/answers/{topic}", json={"cost": 0}).status_code in (200, 404)
    return h


def answer_all(h, costs=None):
    """With "fine", or what `costs` says of the topic. Returns the questions."""
    asked = []
    while question := h.plan["question"]:
        reply = {"question_id": question["id"], "cost": (costs or {}).get(question["preference"], 0)}
        h.api.post(f"{h.path}/answers", json=reply).raise_for_status()
        asked.append(question)
    return asked


def topics(questions):
    return [question["preference"] for question in questions]


def why(h, device="washer"):
    return next(run["why"] for run in h.plan["runs"] if run["device"] == device)
