"""Refusals: what the product says when it won't do something. Pages, API and command line all show these."""

from collections.abc import Iterable
from functools import reduce

from app.messages import Message, Value, _, verbatim


def _printable(text: str) -> str:
    """A refusal may quote its input, which can be huge or hold half of a surrogate pair."""
    return text[:2000].encode(errors="replace").decode()


def either(choices: Iterable[Value]) -> Value:
    return reduce(lambda one, other: _("{one} or {other}", one=one, other=other), choices)


class Refusal(Exception):  # noqa: N818
    """`field` is the dotted path of the input at fault, or the option that would settle the matter.

    The message holds no `Term`, since it may be shown where there is no home. A plain text is never translated.
    """

    code = "invalid"
    status = 422

    def __init__(self, message: Message | str, field: str | None = None) -> None:
        super().__init__(message)
        text = _printable(str(message))
        self.message = message if isinstance(message, Message) and str(message) == text else verbatim(text)
        self.field = field and _printable(field)

    @property
    def in_full(self) -> Message:
        """For where the message does not stand beside its field."""
        return _("{field}: {problem}", field=self.field, problem=self.message) if self.field else self.message

    def __str__(self) -> str:
        return str(self.in_full)


class Unauthorized(Refusal):
    code, status = "unauthorized", 401


class Forbidden(Refusal):
    code, status = "forbidden", 403


class NotFound(Refusal):
    code, status = "not_found", 404


class Conflict(Refusal):
    code, status = "conflict", 409


class TooLarge(Refusal):
    code, status = "too_large", 413


class Misdirected(Refusal):
    code, status = "unknown_host", 400


class TooMany(Refusal):
    code, status = "too_many", 429


class Busy(Refusal):
    code, status = "busy", 503


class CannotStore(Refusal):
    code, status = "cannot_store", 507

    def __init__(self, cause: Message | str) -> None:
        super().__init__(
            _("{cause}, so this could not be finished. Nothing stored is lost. Make room, and try again.", cause=cause)
        )


class Ambiguous(Refusal):
    """Input that can be read in several ways. Setting the option `field` to one of `choices` settles it."""

    code = "ambiguous"

    def __init__(self, message: Message | str, field: str, choices: list[str]) -> None:
        super().__init__(message, field)
        self.choices = choices

    def advice(self, option: Message | str) -> Message:
        """`option` is the field as the reader must spell it. The only choice "" means leaving it out."""
        if self.choices == [""]:
            return _("Leave out {option}.", option=option)
        if self.field == "series" or not self.choices:
            return _("Use {option}.", option=option)
        return _("Use {option} with {choices}.", option=option, choices=either(self.choices))

    @property
    def in_full(self) -> Message:
        option = _("the option `{name}`", name=self.field or "")
        return _("{problem} {advice}", problem=self.message, advice=self.advice(option))
