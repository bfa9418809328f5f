"""The kinds of device. To add one, write its module and its form in `templates/devices/kinds`, and list it here."""

from typing import Literal

from app.home.kinds.charge import Charge
from app.home.kinds.cycle import Cycle
from app.home.kinds.kind import Kind

KindName = Literal["cycle", "charge"]
KINDS: dict[KindName, Kind] = {"cycle": Cycle(), "charge": Charge()}


def foreign_fields(name: str) -> list[str]:
    """The fields of a device that only other kinds have."""
    return [field for other, kind in KINDS.items() if other != name for field in kind.fields]
