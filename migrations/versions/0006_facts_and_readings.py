"""Jobs become facts, sentences become messages, and amounts keep their currency. Readings and receipts are new."""

import json
import math
from datetime import UTC, date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

Document = dict[str, Any]


def upgrade() -> None:
    def of_home(*key: str) -> tuple[Any, ...]:
        return (
            sa.Column("home_id", sa.String(), nullable=False),
            sa.ForeignKeyConstraint(["home_id"], ["home.id"], ondelete="CASCADE"),
            sa.PrimaryKeyConstraint("home_id", *key),
        )

    def required(**columns: Any) -> list[sa.Column[Any]]:
        return [sa.Column(name, kind, nullable=False) for name, kind in columns.items()]

    text, whole = sa.String(), sa.Integer()
    op.create_table("device", *of_home("id"), *required(id=text, document=sa.JSON()))
    op.create_table(
        "receipt", *of_home("call", "key"), *required(call=text, key=text, fingerprint=text, created_at=sa.DateTime())
    )
    op.create_table(
        "reading",
        *of_home("device", "quantity", "at"),
        *required(device=text, quantity=text, at=whole, value=sa.Float(), step=whole),
        sqlite_with_rowid=False,
    )
    op.add_column("token", sa.Column("calendar_only", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("job", sa.Column("device", text, nullable=True))
    op.add_column("job", sa.Column("is_open", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_index("job_by_device", "job", ["home_id", "device", "closes"])
    op.create_index("open_job", "job", ["home_id", "is_open"])
    for table, column in (("answer", "subject"), ("question", "text")):
        op.add_column(table, sa.Column("currency", text, nullable=False, server_default=""))
        op.execute(
            f"UPDATE {table} SET {column} = json_object('text', '{{text}}', 'values', json_object('text', {column})),"
            " currency = (SELECT json_extract(document, '$.currency') FROM home WHERE home.id = home_id)"
        )
    for home_id, home in op.get_bind().exec_driver_sql("SELECT id, document FROM home").all():
        _convert(home_id, json.loads(home))


def _convert(home_id: str, home: Document) -> None:
    """A job is judged as it stood at the home's last plan. What the clock has done since follows from its calls."""
    run = op.get_bind().exec_driver_sql
    stored = run("SELECT document FROM plan WHERE home_id = ?", (home_id,)).scalar()
    plan = json.loads(stored) if stored else None
    now = datetime.fromisoformat(plan["made_at"]) if plan else datetime.min.replace(tzinfo=UTC)
    obstacles = {each["device"]: each["reason"] for each in plan["unplanned"]} if plan else {}
    covered = []
    for job_id, document in run("SELECT id, document FROM job WHERE home_id = ? ORDER BY closes", (home_id,)).all():
        job = _job(old := json.loads(document), home, now)
        is_open = job["state"] == "waiting"
        if is_open and (not job["runs"] or old.get("short")):
            job["reasons"]["obstacle"] = _message(obstacles.get(old["device"]))
        if is_open or (job["state"] == "skipped" and _at(job["closes"]) > now):
            covered.append(job)
        values = (json.dumps(job), old["device"], is_open, home_id, job_id)
        run("UPDATE job SET document = ?, device = ?, is_open = ? WHERE home_id = ? AND id = ?", values)
    if plan:
        place = {device["id"]: index for index, device in enumerate(home["devices"])}
        summary = {name: plan[name] for name in ("preference_cost", "proven", "solve_seconds", "made_at", "question")}
        summary["jobs"] = sorted(covered, key=lambda job: place.get(job["device"]["id"], -1))
        if question := summary["question"]:
            del question["choices"]
            question |= {name: _message(question[name]) for name in ("text", "stake")}
        run("UPDATE plan SET document = ? WHERE home_id = ?", (json.dumps(summary), home_id))


def _job(old: Document, home: Document, now: datetime) -> Document:
    current = next((device for device in home["devices"] if device["id"] == old["device"]), None)
    runs, request = old.get("runs", []), old.get("request")
    is_over = _at(runs[-1]["end"] if runs and not old.get("short") else old["closes"]) <= now
    state = "waiting"
    if old.get("skipped"):
        state = "skipped"
    elif is_over:
        state = (
            "cancelled" if not runs else "short" if old.get("short") else "done" if old.get("confirmed") else "elapsed"
        )
    device, last = _device(old, current), runs[-1] if runs else {}
    is_delayed = last.get("delay_hours") is not None
    # A turn was the date on which its window opened, the time of a request, or the turn of the job that it followed.
    is_scheduled = not request or (len(old["turn"]) == 10 and request != "now")
    leader = current and current.get("after")
    return {
        "id": f"{old['device']}/{old['turn']}",
        "device": device,
        "currency": home["currency"],
        "origin": "hand" if request == "now" else "request" if request else "schedule",
        **{name: old.get(name) for name in ("day", "opens", "start_by")},
        "closes": last["end"] if request == "now" and last else old["closes"],
        "turn": _turn(old, current, home) if is_scheduled else None,
        "follows": old.get("follows") or (f"{leader}/{old['turn']}" if leader and is_scheduled else None),
        "facts": _facts(old, current, now, is_over=is_over, is_delayed=is_delayed),
        "calls": [{"start": run["start"], "end": run["end"]} for run in runs],
        "state": state,
        "runs": [_run(run, device) for run in runs],
        "needed_kwh": old.get("energy_kwh") or sum(run["energy_kwh"] for run in runs),
        "confirmed": old.get("confirmed", False),
        "usual_start": old["opens"] if request else _usual_start(old, current, home),
        "usual_cost": None if old.get("short") else old.get("usual_cost"),
        "reasons": {
            "why": _message(last.get("why")),
            "guesses": last.get("guesses", []),
            "alternative": last.get("alternative"),
            "delay_hours": last.get("delay_hours"),
            "set_at": (_at(last["start"]) - timedelta(hours=last["delay_hours"])).isoformat() if is_delayed else None,
        },
    }


def _facts(
    old: Document, current: Document | None, now: datetime, *, is_over: bool, is_delayed: bool
) -> list[Document]:
    """The flags didn't keep their times, so each gets the latest that it can have had."""
    runs, request, facts = old.get("runs", []), old.get("request"), list[Document]()
    at = min([now, _at(old["opens"]), *(_at(run["start"]) for run in runs[:1])])
    window = {"opens": old["opens"], "closes": old["closes"]}
    if request and request != "now":
        facts.append({"event": "requested", "energy_kwh": json.loads(request)["energy_kwh"], "wish": request, **window})
    usual = facts[0]["energy_kwh"] if facts and facts[0]["energy_kwh"] else current and current.get("energy_kwh")
    energy = old.get("energy_kwh") if old.get("touched") and old.get("energy_kwh") != usual else None
    if energy or (old.get("touched") and not (request or old.get("skipped") or old.get("confirmed"))):
        facts.append({"event": "changed", "energy_kwh": energy, **window})
    if old.get("skipped"):
        facts.append({"event": "skipped"})
    facts = [fact | {"at": at.isoformat()} for fact in facts]
    if request == "now" or (old.get("locked_from") and old.get("touched") and not (is_delayed or is_over)):
        facts.append({"event": "hurried", "at": old["opens"] if request == "now" else old["locked_from"]})
    if old.get("confirmed") and is_over and runs:
        facts.append({"event": "finished", "at": runs[-1]["end"]})
    elif old.get("confirmed"):
        begun = [run for run in runs if _at(run["start"]) <= now] or runs[:1]
        facts += [{"event": "started", "at": run["start"]} for run in begun]
    return sorted(facts, key=lambda fact: _at(fact["at"]))


def _device(old: Document, current: Document | None) -> Document:
    """The device as it is now, unless the job's runs show that it has been edited or removed since."""
    runs, named = old.get("runs", []), {"id": old["device"], "name": old["name"]}
    if current and not runs:
        return current | named
    minutes, kwh = sum(map(_minutes, runs)), sum(run["energy_kwh"] for run in runs)
    kw = min(max(round(60 * kwh / minutes, 6) if minutes else 1, 0.001), 10_000)
    if "energy_kwh" in old:
        same = current if current and current.get("kind") == "charge" else {}
        kw = same["power_kw"] if same and math.isclose(same["power_kw"], kw, rel_tol=1e-3) else kw
        return same | named | {"kind": "charge", "power_kw": kw, "energy_kwh": min(old["energy_kwh"], 72 * kw)}
    if current and current.get("kind") == "cycle":
        length = current.get("minutes") or 15 * len(current["profile_kw"])
        profile = current.get("profile_kw") or [current["power_kw"]] * math.ceil(length / 15)
        energy = (15 * sum(profile) - (15 * len(profile) - length) * profile[-1]) / 60
        if abs(length - minutes) < 0.01 and abs(energy - kwh) < 1e-4:
            return current | named
    return named | {"minutes": min(max(math.ceil(minutes), 1), 1440), "power_kw": kw}


def _run(run: Document, device: Document) -> Document:
    minutes = _minutes(run)
    steady = 60 * run["energy_kwh"] / minutes
    steady = kw if math.isclose(kw := device.get("power_kw", 0), steady, abs_tol=1e-6 / minutes) else steady
    kept = {name: run[name] for name in ("start", "energy_cost", "solar_kwh", "provisional") if name in run}
    end = _at(run["start"]) + timedelta(minutes=minutes)
    return kept | {"end": end.isoformat(), "profile_kw": device.get("profile_kw") or [steady]}


def _turn(old: Document, current: Document | None, home: Document) -> list[str]:
    """The device's window on the job's day. A job's own window could be narrower or changed."""
    if not current or not (old.get("touched") or current.get("after")):
        return [old["opens"], old["closes"]]
    opens, closes = current["earliest_start"], current["finish_by"]
    return [_on(old["day"], 0, opens, home).isoformat(), _on(old["day"], closes <= opens, closes, home).isoformat()]


def _usual_start(old: Document, current: Document | None, home: Document) -> str | None:
    if not current or not current.get("usual_start") or old.get("usual_cost") is None:
        return None
    opens, closes = _at(old["opens"]), _at(old["closes"]) - timedelta(minutes=1)
    starts = (_on(old["day"], later, current["usual_start"], home) for later in (0, 1, -1))
    return min(starts, key=lambda start: max(opens - start, start - closes, timedelta())).isoformat()


def _on(day: str, days_later: int, wall: str, home: Document) -> datetime:
    local = datetime.combine(date.fromisoformat(day) + timedelta(days_later), time.fromisoformat(wall))
    return local.replace(tzinfo=ZoneInfo(home["timezone"])).astimezone(UTC)


def _minutes(run: Document) -> float:
    """A cycle that was finished in the second that it began kept its energy, so no run is empty."""
    return max((_at(run["end"]) - _at(run["start"])).total_seconds(), 0.001) / 60


def _at(text: str) -> datetime:
    return datetime.fromisoformat(text)


def _message(text: str | None) -> Document | None:
    return {"text": "{text}", "values": {"text": text}} if text else None
