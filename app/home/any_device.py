"""An entry of a home's `devices`: an appliance or a store, told apart by its `kind`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Tag, TypeAdapter, ValidationError

from app.errors import either
from app.home.device import Device
from app.home.kinds import KINDS
from app.home.stores import Battery, Heating, Store, Tank
from app.messages import _
from app.schema import fault, lower_case, refusal, variant

STORES: dict[str, type[Store]] = {"battery": Battery, "heating": Heating, "tank": Tank}


def _kind_of(entry: Any) -> str:
    return str(lower_case(entry.get("kind", "cycle") if isinstance(entry, dict) else getattr(entry, "kind", "cycle")))


def _of_a_known_kind(entry: Any) -> Any:
    if _kind_of(entry) not in (kinds := [*KINDS, *STORES]):
        fault("kind", _("should be {kinds}", kinds=either(f"'{kind}'" for kind in kinds)))
    return entry


AnyDevice = Annotated[
    Annotated[Device, Tag(variant("appliance"))]
    | Annotated[Battery, Tag(variant("battery"))]
    | Annotated[Heating, Tag(variant("heating"))]
    | Annotated[Tank, Tag(variant("tank"))],
    Discriminator(lambda entry: variant(kind if (kind := _kind_of(entry)) in STORES else "appliance")),
    BeforeValidator(_of_a_known_kind),
]
_ADAPTER: TypeAdapter[AnyDevice] = TypeAdapter(AnyDevice)


def validated_device(data: object) -> AnyDevice:
    try:
        return _ADAPTER.validate_python(data)
    except ValidationError as invalid:
        raise refusal(invalid.errors()[0]) from None
