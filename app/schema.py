"""The field types that problems, homes and prices share, and how a validation error becomes a refusal."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, NoReturn, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    HttpUrl,
    PlainValidator,
    StringConstraints,
    ValidationError,
    WithJsonSchema,
)
from pydantic_core import PydanticCustomError

from app.errors import Refusal, either
from app.messages import Message, _

# Floats hold every whole number up to here, and sums of many such costs stay finite.
MAX_COST = 1e15


class Model(BaseModel):
    """Unknown keys are refused, so that a misspelt limit is never silently ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _as_people_write_it(value: object) -> object:
    """Lets a number be text with a decimal comma, and keeps true from passing for 1."""
    if isinstance(value, bool):
        raise ValueError(_("should be a number"))
    if isinstance(value, str) and re.fullmatch(r"-?\d*,\d+", text := value.strip()):
        if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
            small, large = text.replace(",", "."), text.replace(",", "")
            raise ValueError(_("could be {small} or {large}; write one of those", small=small, large=large))
        return text.replace(",", ".")
    return value


def lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _web_address(text: str) -> str:
    try:
        HttpUrl(text)
    except ValidationError:
        raise ValueError(_("should be an address that begins with http:// or https://")) from None
    if not text.lower().startswith(("http://", "https://")) or not text.isprintable() or " " in text:
        raise ValueError(_("should begin with http:// or https://, and have no spaces"))
    return text


def _cost_or(*words: str) -> tuple[PlainValidator, WithJsonSchema]:
    def read(value: Any) -> Any:
        if (word := lower_case(value)) in words:
            return word
        try:
            number = float(_as_people_write_it(value))  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not 0 <= number <= MAX_COST:
            most, quoted = f"{MAX_COST:.0e}", either(f'"{word}"' for word in words)
            raise ValueError(_("should be a number from 0 to {most}, or {words}", most=most, words=quoted))
        return number

    schema = {"anyOf": [{"type": "number", "minimum": 0, "maximum": MAX_COST}, {"type": "string", "enum": list(words)}]}
    return PlainValidator(read), WithJsonSchema(schema)


Number = Annotated[float, BeforeValidator(_as_people_write_it)]
Whole = Annotated[int, BeforeValidator(_as_people_write_it)]
Amount = Annotated[float, Field(ge=0, le=MAX_COST), BeforeValidator(_as_people_write_it)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Secret = Annotated[str, StringConstraints(strip_whitespace=True, max_length=4000, pattern=r"^[!-~]+$")]
WebAddress = Annotated[str, StringConstraints(strip_whitespace=True, max_length=2000), AfterValidator(_web_address)]
Answer = Annotated[float | Literal["never"], *_cost_or("never")]
Cost = Annotated[float | Literal["never", "?"], *_cost_or("never", "?")]


def _of_one_type(schema: dict[str, Any]) -> None:
    """Many OpenAPI tools don't know `prefixItems`."""
    schema["items"] = schema.pop("prefixItems")[0]


T = TypeVar("T")
Pair = Annotated[tuple[T, T], Field(json_schema_extra=_of_one_type)]


class GivenAnswer(Model):
    cost: Answer


class AnswerRequest(GivenAnswer):
    question_id: Name


def as_number(answer: Answer) -> float:
    return math.inf if answer == "never" else answer


def as_answer(number: float) -> Answer:
    return "never" if number == math.inf else number


def fault(field: str, message: Message | str) -> NoReturn:
    """Fails a model validator, blaming one field below the model."""
    raise PydanticCustomError("fault", "{message}", {"field": field, "message": message})


def require_distinct(keys: Iterable[Hashable], field: str, message: Message | str) -> None:
    """`field` has a `{}` for the index of the first repeat."""
    seen = set()
    for index, key in enumerate(keys):
        if key in seen:
            fault(field.format(index), message)
        seen.add(key)


_PLAINER = {
    "string_pattern_mismatch": _("is not in the expected form"),
    "missing": _("is required"),
    "extra_forbidden": _("is not a known field"),
    "model_type": _("should be an object"),
}


def variant(name: str) -> str:
    """A tag for one member of a union. Pydantic puts it in an error's path, and `refusal` takes it out."""
    return f"\0{name}"


def refusal(error: Mapping[str, Any], path: Sequence[str | int] | None = None) -> Refusal:
    """One of pydantic's errors as a refusal."""
    parts = [part for part in (error["loc"] if path is None else path) if not str(part).startswith(variant(""))]
    if error["type"] == "fault":
        parts.append(error["ctx"]["field"])
    return Refusal(_message_of(error), ".".join(map(str, parts)) or None)


def _message_of(error: Mapping[str, Any]) -> Message | str:
    """A validator gives its message to `fault`, or raises it in a `ValueError`."""
    match error.get("ctx"):
        case {"message": Message() as message} | {"error": ValueError(args=[Message() as message])}:
            return message
    return _PLAINER.get(error["type"]) or error["msg"].removeprefix("Value error, ").removeprefix("Input ")


M = TypeVar("M", bound=BaseModel)


def validated(model: type[M], data: object) -> M:
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        raise refusal(invalid.errors()[0]) from None
