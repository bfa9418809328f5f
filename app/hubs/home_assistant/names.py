"""The ids of everything in one home's package."""

from dataclasses import dataclass
from typing import Any

from app.home.device import Named
from app.hubs.slugs import slug

Yaml = dict[str, Any]


def template(expression: str) -> str:
    return f"{{{{ {expression} }}}}"


@dataclass(frozen=True)
class Names:
    home_id: str

    @property
    def prefix(self) -> str:
        return f"whenabouts_{self.home_id[:4]}"

    def of(self, what: str, device: Named | None = None) -> str:
        return f"{self.prefix}_{slug(device.id)}_{what}" if device else f"{self.prefix}_{what}"
