"""What a view is given: a way to build links, render and redirect, all under the request's path prefix."""

import re
from collections.abc import Mapping
from typing import Annotated, Any
from urllib.parse import quote, unquote, urlencode

from babel.numbers import format_decimal
from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from app.bundle import TEMPLATES
from app.errors import Refusal
from app.home.kinds import KINDS
from app.home.words import Words, sentence
from app.jobs.notices import notice as notice_of
from app.jobs.steps import steps_within
from app.messages import Message
from app.planner.plan import instruction
from app.questions import wording
from app.services.context import Context
from app.services.homes import homes
from app.services.searches.searches import Searches
from app.web.forms import Form

NOTICE_COOKIE = "whenabouts_notice"

templates = Environment(
    loader=FileSystemLoader(TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
    extensions=["jinja2.ext.i18n"],
)
templates.install_null_translations(newstyle=True)  # type: ignore[attr-defined]
templates.policies["ext.i18n.trimmed"] = True
templates.globals.update(
    kinds=KINDS, wording=wording, instruction=instruction, notice_of=notice_of, steps_within=steps_within
)
templates.filters.update(
    sentence=sentence,
    # For a refusal's message, which needs no home. `words.say` words any other.
    worded=str,
    figure=lambda value: f"{round(value, 2):,.15g}" if isinstance(value, float) else "–" if value is None else value,
    significant=lambda value, locale: format_decimal(value, "@@@", locale),
    named=lambda items: [(item.id, item.name) for item in items],
    # A browser would break the line inside "(22:00–06:00)".
    unbroken=lambda text: Markup(re.sub(r"\([^()]*–[^()]*\)", r'<span class="whole">\g<0></span>', str(escape(text)))),
)


class Page:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.ctx: Context = request.app.state.ctx
        self.searches: Searches = request.app.state.searches
        self.prefix: str = request.scope.get("root_path", "")

    @property
    def own_address(self) -> str:
        return f"{self.request.url.scheme}://{self.request.url.netloc}{self.prefix}"

    def url(self, route: str, query: Mapping[str, str] | None = None, **params: str) -> str:
        path = self.request.app.url_path_for(route, **{name: quote(value) for name, value in params.items()})
        return f"{self.prefix}{path}?{urlencode(query)}" if query else f"{self.prefix}{path}"

    def say(self, message: Message) -> str:
        return str(message)

    def render(self, template: str, status: int = 200, **context: Any) -> Response:
        notice = unquote(self.request.cookies.get(NOTICE_COOKIE, ""))
        html = templates.get_template(template).render({**self.shared(), "notice": notice, **context})
        response = HTMLResponse(html, status)
        if notice:
            self.set_cookie(response, NOTICE_COOKIE, "", 0)
        return response

    def refuse(self, template: str, form: Form, refusal: Refusal, **context: Any) -> Response:
        """Shows a form again, with what was typed and what is wrong with it."""
        return self.render(template, refusal.status, form=form.refused(refusal), **context)

    def redirect(self, url: str, notice: Message | str = "") -> Response:
        """The notice is worded here: its reader is known, and a cookie can't be trusted to hold a message."""
        response = RedirectResponse(url, 303)
        if text := notice if isinstance(notice, str) else self.say(notice):
            self.set_cookie(response, NOTICE_COOKIE, quote(text), 60)
        return response

    @staticmethod
    def download(text: str, media_type: str, name: str) -> Response:
        return Response(text, media_type=media_type, headers={"Content-Disposition": f'attachment; filename="{name}"'})

    def set_cookie(self, response: Response, name: str, value: str, seconds: int) -> None:
        secure = self.request.url.scheme == "https"
        response.set_cookie(name, value, seconds, path=self.prefix or "/", secure=secure, httponly=True, samesite="lax")

    def shared(self) -> dict[str, Any]:
        return {"url": self.url, "home": None}


class HomePage(Page):
    def __init__(self, request: Request, home_id: str) -> None:
        super().__init__(request)
        self.home = homes.get(self.ctx, home_id)
        self.now = self.ctx.clock()
        self.words = Words(self.home, self.now)

    def link(self, route: str, query: Mapping[str, str] | None = None, **params: str) -> str:
        return self.url(route, query, home_id=self.home.id, **params)

    def say(self, message: Message) -> str:
        return self.words.say(message)

    def back_to(self, route: str, notice: Message | str = "") -> Response:
        return self.redirect(self.link(route), notice)

    def shared(self) -> dict[str, Any]:
        colours = {device.id: f"colour-{index % 6}" for index, device in enumerate(self.home.devices)}
        of_home = {"home": self.home, "link": self.link, "words": self.words, "now": self.now, "colours": colours}
        return super().shared() | of_home


AnyPage = Annotated[Page, Depends()]
InHome = Annotated[HomePage, Depends()]
