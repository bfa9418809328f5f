"""The questions that every kind of device answers."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from app.messages import Message

if TYPE_CHECKING:
    from app.home.device import Device


class Kind(ABC):
    # The fields of a device that no other kind has.
    fields: tuple[str, ...]
    # Whether a plan may interrupt it. Such a job is an amount of energy, and part of it is better than none.
    can_pause: bool
    # Whether it is taken to be heard, and so worth questions, unless the owner says.
    is_noisy: bool
    # What the household says when it has a job for it: as a button, and as the name of a hub's button.
    its_ready: Message
    ready: Message

    @abstractmethod
    def check(self, device: "Device") -> None:
        """Faults the field that keeps the device from having one clear shape."""

    @abstractmethod
    def minutes(self, device: "Device") -> float:
        """How long a whole job runs."""

    @abstractmethod
    def energy(self, device: "Device") -> float:
        """What a whole job draws, in kWh."""

    @abstractmethod
    def rest(self, device: "Device", minutes: float, kwh: float) -> "Device | None":
        """The device as it must still run, once it has run for `minutes` and drawn `kwh`."""

    @abstractmethod
    def measured(
        self, device: "Device", minutes: int | None, profile_kw: tuple[float, ...] | None, power_kw: float | None
    ) -> dict[str, object]:
        """The fields of the device that these measurements replace."""
