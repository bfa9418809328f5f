from app.api.routing import Ctx, api_router
from app.home import editing
from app.home.any_device import AnyDevice
from app.home.model import Home, Preference
from app.services.homes import exports, homes
from app.services.plans import answers

router = api_router("homes", "/homes")
owners_router = api_router("homes", "/homes", owner_only=True)


@owners_router.get("", response_model_exclude_none=True)
def list_homes(ctx: Ctx) -> list[Home]:
    return homes.every(ctx)


@owners_router.post("", status_code=201, response_model_exclude_none=True)
def create_home(ctx: Ctx, home: Home) -> Home:
    return homes.create(ctx, home)


@owners_router.post("/import", status_code=201, response_model_exclude_none=True)
def import_home(ctx: Ctx, export: exports.Export) -> Home:
    """Creates a new home from an export."""
    return exports.import_home(ctx, export)


@owners_router.get("/{home_id}/export", response_model_exclude_none=True)
def export_home(ctx: Ctx, home_id: str) -> exports.Export:
    """The home and its answers, without prices, history, tokens or connections."""
    return exports.export_home(ctx, home_id)


@router.get("/{home_id}", response_model_exclude_none=True)
def get_home(ctx: Ctx, home_id: str) -> Home:
    return homes.get(ctx, home_id)


@router.put("/{home_id}", response_model_exclude_none=True)
def replace_home(ctx: Ctx, home_id: str, home: Home) -> Home:
    """Prices and answers are kept."""
    return homes.change(ctx, home_id, lambda _: home)


@owners_router.delete("/{home_id}", status_code=204)
def delete_home(ctx: Ctx, home_id: str) -> None:
    """Its prices, answers and history go with it."""
    homes.delete(ctx, home_id)


@router.get("/{home_id}/devices", response_model_exclude_none=True)
def list_devices(ctx: Ctx, home_id: str) -> list[AnyDevice]:
    return homes.get(ctx, home_id).devices


@router.post("/{home_id}/devices", status_code=201, response_model_exclude_none=True)
def add_device(ctx: Ctx, home_id: str, device: AnyDevice) -> AnyDevice:
    homes.change(ctx, home_id, lambda home: editing.add_device(home, device))
    return device


@router.get("/{home_id}/devices/{device_id}", response_model_exclude_none=True)
def get_device(ctx: Ctx, home_id: str, device_id: str) -> AnyDevice:
    return editing.find(homes.get(ctx, home_id).devices, device_id, "device")


@router.put("/{home_id}/devices/{device_id}", response_model_exclude_none=True)
def replace_device(ctx: Ctx, home_id: str, device_id: str, device: AnyDevice) -> AnyDevice:
    homes.change(ctx, home_id, lambda home: editing.replace_device(home, device_id, device))
    return device


@router.delete("/{home_id}/devices/{device_id}", status_code=204)
def delete_device(ctx: Ctx, home_id: str, device_id: str) -> None:
    """Its preferences go with it."""
    homes.change(ctx, home_id, lambda home: editing.remove_device(home, device_id))


@router.get("/{home_id}/preferences", response_model_exclude_none=True)
def list_preferences(ctx: Ctx, home_id: str) -> list[Preference]:
    """The owner's, then those that the product supplies."""
    return answers.preferences(ctx, home_id)


@router.post("/{home_id}/preferences", status_code=201, response_model_exclude_none=True)
def add_preference(ctx: Ctx, home_id: str, preference: Preference) -> Preference:
    homes.change(ctx, home_id, lambda home: editing.add_preference(home, preference))
    return preference


@router.get("/{home_id}/preferences/{preference_id}", response_model_exclude_none=True)
def get_preference(ctx: Ctx, home_id: str, preference_id: str) -> Preference:
    return editing.find(answers.preferences(ctx, home_id), preference_id, "preference")


@router.put("/{home_id}/preferences/{preference_id}", response_model_exclude_none=True)
def replace_preference(ctx: Ctx, home_id: str, preference_id: str, preference: Preference) -> Preference:
    homes.change(ctx, home_id, lambda home: editing.replace_preference(home, preference_id, preference))
    return preference


@router.delete("/{home_id}/preferences/{preference_id}", status_code=204)
def delete_preference(ctx: Ctx, home_id: str, preference_id: str) -> None:
    homes.change(ctx, home_id, lambda home: editing.remove_preference(home, preference_id))
