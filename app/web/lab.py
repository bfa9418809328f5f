"""The lab: the paper's problems, and a look into each home's own search."""

from collections.abc import Sequence
from typing import Any

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.problems.graphs import Setting, random_instance
from app.problems.named import SearchProgress
from app.problems.reading import Experiment, named, parse_problem
from app.problems.spec import SearchSettings, Tuning
from app.schema import GivenAnswer, validated
from app.services.homes import homes
from app.services.searches import lab, of_a_home
from app.web.forms import Form, Posted
from app.web.page import AnyPage, InHome, Page
from app.web.search_charts import domain_charts

router = APIRouter(prefix="/lab")


@router.get("", name="lab")
def lab_page(page: AnyPage) -> Response:
    defaults = {"source": "generate", **Setting().model_dump(), **SearchSettings().model_dump()}
    return page.render("lab/start.html", form=Form.showing(defaults, "en"), **_lists(page))


@router.post("")
def start_experiment(page: AnyPage, form: Posted) -> Response:
    try:
        experiment = _experiment_from(form)
    except Refusal as refusal:
        return page.refuse("lab/start.html", form, refusal, **_lists(page))
    return page.redirect(page.url("experiment", search_id=page.searches.start(experiment).id))


@router.get("/homes/{home_id}")
def home_search(page: InHome) -> Response:
    look = of_a_home.look(page.ctx, page.home.id)
    charts = domain_charts(look.insight, look.situation, page.words) if look.insight else []
    return page.render("lab/home.html", look=look, insight=look.insight, charts=charts)


@router.get("/{search_id}")
def experiment(page: AnyPage, search_id: str) -> Response:
    context = _context(page, search_id)
    tuning = context["record"].experiment.model_dump(include=set(Tuning.model_fields))
    return page.render("lab/search.html", form=Form.showing(tuning, "en"), **context)


@router.post("/{search_id}/answer")
def answer_experiment(page: AnyPage, search_id: str, form: Posted) -> Response:
    try:
        if form["simulate"]:
            lab.simulate(page.ctx, page.searches, search_id, to_the_end=form["simulate"] == "all")
        else:
            page.searches.answer(search_id, form["question_id"], validated(GivenAnswer, {"cost": form["cost"]}).cost)
    except Refusal as refusal:
        return page.refuse("lab/search.html", form, refusal, **_context(page, search_id))
    return page.redirect(page.url("experiment", search_id=search_id))


@router.post("/{search_id}/again")
def repeat_experiment(page: AnyPage, search_id: str, form: Posted) -> Response:
    try:
        tuning = validated(Tuning, form.data(*Tuning.model_fields))
    except Refusal as refusal:
        return page.refuse("lab/search.html", form, refusal, **_context(page, search_id))
    again = lab.record(page.ctx, search_id).experiment.model_copy(update=dict(tuning))
    return page.redirect(page.url("experiment", search_id=page.searches.start(again).id))


def _experiment_from(form: Form) -> Experiment:
    settings = validated(SearchSettings, form.data(*SearchSettings.model_fields))
    if form["source"] == "generate":
        setting = validated(Setting, form.data(*Setting.model_fields))
        instance = random_instance(setting, settings.seed)
        title = f"{setting.variables} variables, density {setting.density:g}, seed {settings.seed}"
        return Experiment(**dict(settings), problem=instance.spec, truth=instance.truth, title=title)
    problem = parse_problem(form.upload)
    named(problem)  # Refuses a faulty .wcsp file before it is stored.
    return Experiment(**dict(settings), problem=problem, title=form.file_name[:100] or "A file")


def _lists(page: Page) -> dict[str, Any]:
    return {"recent": lab.recent(page.ctx), "homes": homes.every(page.ctx)}


def _context(page: Page, search_id: str) -> dict[str, Any]:
    search, record = page.searches.get(search_id), lab.record(page.ctx, search_id)
    states = [*(step.search for step in record.steps), *([] if search.question else [search])]
    history = [state.progress for state in states if state.progress]
    return {"search": search, "record": record, "progress": history[-1] if history else None, **_lines(history)}


def _lines(history: Sequence[SearchProgress]) -> dict[str, Any]:
    """The best cost, the bother and their sum after each answer, in a box of 100 by 100."""
    series: dict[str, list[float | None]] = {
        "total": [None if p.best_cost is None else p.best_cost + p.bother_cost for p in history],
        "best": [p.best_cost for p in history],
        "bother": [p.bother_cost for p in history],
    }
    top = max((value or 0 for values in series.values() for value in values), default=0) or 1
    step = 100 / max(len(history) - 1, 1)
    lines = {
        name: " ".join(f"{i * step:.2f},{99 - 95 * v / top:.2f}" for i, v in enumerate(values) if v is not None)
        for name, values in series.items()
    }
    return {"lines": lines if len(history) > 1 else {}, "top": top}
