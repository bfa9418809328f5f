"""Refusals: what the product says when it won't do something. Pages, API and command line all show these."""


def _printable(text: str) -> str:
    """A refusal may quote its input, which can be huge or hold half of a surrogate pair."""
    return text[:2000].encode(errors="replace").decode()


class Refusal(Exception):  # noqa: N818
    """`field` is the dotted path of the input at fault, or the option that would settle the matter."""

    code = "invalid"
    status = 422

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.message = _printable(message)
        self.field = field and _printable(field)

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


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

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}, so this could not be finished. Nothing stored is lost. Make room, and try again.")


class Ambiguous(Refusal):
    """Input that can be read in several ways. Setting the option `field` to one of `choices` settles it."""

    code = "ambiguous"

    def __init__(self, message: str, field: str, choices: list[str]) -> None:
        super().__init__(message, field)
        self.choices = choices

    def advice(self, option: str) -> str:
        """`option` is the field as the reader must spell it. The only choice "" means leaving it out."""
        if self.choices == [""]:
            return f"Leave out {option}."
        return (
            f"Use {option}."
            if self.field == "series" or not self.choices
            else f"Use {option} with {' or '.join(self.choices)}."
        )

    def __str__(self) -> str:
        return f"{self.message} {self.advice(f'the option `{self.field}`')}"
