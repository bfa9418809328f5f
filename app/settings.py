"""The server's settings. Each is read from the environment as `WHENABOUTS_<NAME>`."""

from pathlib import Path
from typing import Annotated

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    IPvAnyNetwork,
    SecretStr,
    StringConstraints,
    ValidationError,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.errors import Refusal
from app.schema import refusal
from app.timing import Clock, Instant, clock_from, system_clock

PREFIX_PATTERN = r"^(/[\w~-][\w.~-]*)*/?$"
PathPrefix = Annotated[str, StringConstraints(pattern=PREFIX_PATTERN), AfterValidator(lambda path: path.rstrip("/"))]


def _words(value: object) -> object:
    return value.lower().replace(",", " ").split() if isinstance(value, str) else value


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="WHENABOUTS_", env_ignore_empty=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    data: Path = Path("data")
    root_path: PathPrefix = ""
    allowed_hosts: Annotated[list[str], NoDecode, BeforeValidator(_words)] = []
    trusted_proxies: Annotated[list[IPvAnyNetwork], NoDecode, BeforeValidator(_words)] = []
    api_token: SecretStr | None = None
    now: Instant | None = None

    def clock(self) -> Clock:
        return clock_from(self.now) if self.now else system_clock


def load_settings(**flags: object) -> Settings:
    """The environment, overridden by the flags that were given."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})  # type: ignore[arg-type]
    except ValidationError as invalid:
        problem = refusal(invalid.errors()[0])
        raise Refusal(f"The setting {problem.field} {problem.message}.") from None
