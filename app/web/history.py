"""What ran, what it saved, and what was asked."""

from fastapi import APIRouter, Response

from app.services.plans import answers, history, jobs
from app.timing import DAY
from app.web.charts import saving_bars
from app.web.forms import Posted
from app.web.page import InHome

router = APIRouter(prefix="/homes/{home_id}")

RECENT = 20


@router.get("/history")
def history_page(page: InHome, by: history.Grouping = "week") -> Response:
    periods = history.periods(page.ctx, page.home.id, by)
    recent = [job for job in history.jobs(page.ctx, page.home.id, page.now - 31 * DAY) if not job.is_open][::-1][
        :RECENT
    ]
    asked = [question for question in answers.asked(page.ctx, page.home.id) if question.replied_at][::-1][:RECENT]
    return page.render("history.html", by=by, periods=periods, bars=saving_bars(periods), recent=recent, asked=asked)


@router.get("/history.csv")
def history_csv(page: InHome) -> Response:
    return page.download(history.as_csv(page.ctx, page.home.id), "text/csv", "whenabouts-history.csv")


@router.post("/history")
def say_whether_it_ran(page: InHome, form: Posted) -> Response:
    jobs.say_whether_it_ran(page.ctx, page.home.id, form["job"], ran=form["ran"] == "yes")
    return page.back_to("today" if form["from"] == "today" else "history_page")
