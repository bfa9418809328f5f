"""The schema. A change here needs a migration in `migrations/versions`."""

import secrets
from datetime import datetime
from typing import Any

from sqlalchemy import JSON, Dialect, Index, String, TypeDecorator, text
from sqlmodel import Field, SQLModel

from app.messages import Message

Document = dict[str, Any]
# In the place of a device's id, this stands for the house as a whole.
HOUSE = ""


class _Unworded(TypeDecorator[Message]):
    """A message, as JSON in a text column."""

    impl, cache_ok = String, True

    def process_bind_param(self, value: Message | None, dialect: Dialect) -> str | None:
        return value.model_dump_json(exclude_defaults=True) if value else None

    def process_result_value(self, value: str | None, dialect: Dialect) -> Message | None:
        return Message.model_validate_json(value) if value else None


def new_id() -> str:
    """Begins with a letter, so that no template engine or spreadsheet takes it for a number."""
    return secrets.choice("abcdf") + secrets.token_hex(8)[1:]


def _of_home(*, primary_key: bool = True) -> Any:
    return Field(foreign_key="home.id", ondelete="CASCADE", primary_key=primary_key, index=not primary_key)


class OwnerRow(SQLModel, table=True):
    """At most one row, whose id is 1."""

    __tablename__ = "owner"
    id: int = Field(default=1, primary_key=True)
    password_hash: str


class LoginRow(SQLModel, table=True):
    __tablename__ = "login"
    secret_hash: str = Field(primary_key=True)
    expires_at: datetime


class TokenRow(SQLModel, table=True):
    """One with no home is an owner's."""

    __tablename__ = "token"
    id: str = Field(default_factory=new_id, primary_key=True)
    name: str
    secret_hash: str = Field(unique=True)
    created_at: datetime
    last_used_at: datetime | None = None
    home_id: str | None = Field(default=None, foreign_key="home.id", ondelete="CASCADE")
    read_only: bool = False
    calendar_only: bool = False


class SearchRow(SQLModel, table=True):
    """`outcome` is the finished search, as the API shows it."""

    __tablename__ = "search"
    id: str = Field(default_factory=new_id, primary_key=True)
    request: Document = Field(sa_type=JSON)
    lower_bound: float
    outcome: Document | None = Field(default=None, sa_type=JSON(none_as_null=True))
    created_at: datetime


class SearchQuestionRow(SQLModel, table=True):
    """`shown` is the search as it stood at this question. `cost` is null while open, and infinite for "never"."""

    __tablename__ = "search_question"
    search_id: str = Field(foreign_key="search.id", ondelete="CASCADE", primary_key=True)
    id: str = Field(primary_key=True)
    number: int
    shown: Document = Field(sa_type=JSON)
    bother: float
    cost: float | None = None
    asked_at: datetime
    answered_at: datetime | None = None


class HomeRow(SQLModel, table=True):
    """`revision` goes up with every change that a plan depends on."""

    __tablename__ = "home"
    id: str = Field(default_factory=new_id, primary_key=True)
    document: Document = Field(sa_type=JSON)
    revision: int = 0
    curious_until: datetime | None = None
    created_at: datetime


class IntervalRow(SQLModel):
    """Times are seconds since 1970."""

    home_id: str = _of_home()
    start: int = Field(primary_key=True)
    end: int
    value: float


class PriceRow(IntervalRow, table=True):
    """Per kWh, as the source gave it: before fees and tax."""

    __tablename__ = "price"
    __table_args__ = ({"sqlite_with_rowid": False},)


class SolarRow(IntervalRow, table=True):
    """In kW."""

    __tablename__ = "solar"
    __table_args__ = ({"sqlite_with_rowid": False},)


class LoadRow(IntervalRow, table=True):
    """In kW, without the home's devices."""

    __tablename__ = "load"
    __table_args__ = ({"sqlite_with_rowid": False},)


class OutdoorRow(IntervalRow, table=True):
    """In °C."""

    __tablename__ = "outdoor"
    __table_args__ = ({"sqlite_with_rowid": False},)


class ExportPriceRow(IntervalRow, table=True):
    """Per kWh, as it is paid."""

    __tablename__ = "export_price"
    __table_args__ = ({"sqlite_with_rowid": False},)


class DiscountRow(IntervalRow, table=True):
    """What stored energy took off the price of a kWh, by the last plan for that time."""

    __tablename__ = "discount"
    __table_args__ = ({"sqlite_with_rowid": False},)


class QuestionRow(SQLModel, table=True):
    """A question that a home was asked. `state` is open, answered, deferred or withdrawn.

    The state is "corrected" for an answer that nobody asked for: a tap on "not at this time".
    """

    __tablename__ = "question"
    __table_args__ = (Index("one_open_question", "home_id", unique=True, sqlite_where=text("state = 'open'")),)
    id: str = Field(default_factory=new_id, primary_key=True)
    home_id: str = _of_home(primary_key=False)
    key: str
    text: Message = Field(sa_type=_Unworded)
    bother: float
    currency: str
    state: str = "open"
    cost: float | None = None
    asked_at: datetime
    replied_at: datetime | None = None
    withdrawn_at: datetime | None = None
    # The reply in words, and the answer that the question puts in doubt.
    reply: Message | None = Field(default=None, sa_type=_Unworded)
    earlier_cost: float | None = None
    earlier_at: datetime | None = None


class AnswerRow(SQLModel, table=True):
    """What a home remembers. `subject` still describes the answer after its device is gone."""

    __tablename__ = "answer"
    home_id: str = _of_home()
    key: str = Field(primary_key=True)
    subject: Message = Field(sa_type=_Unworded)
    cost: float
    currency: str
    answered_at: datetime
    # By a house or a tank, in the home's currency. What it saved a job is stored with that job.
    saved: float = 0
    # If that is not counted from `answered_at`.
    saved_since: datetime | None = None


class JobRow(SQLModel, table=True):
    """`device` is null once another device has taken that id. `closes` is the end of its window or its last run."""

    __tablename__ = "job"
    __table_args__ = (
        Index("job_by_time", "home_id", "closes"),
        Index("job_by_device", "home_id", "device", "closes"),
        Index("open_job", "home_id", "is_open"),
    )
    home_id: str = _of_home()
    id: str = Field(primary_key=True)
    device: str | None
    closes: datetime
    is_open: bool
    document: Document = Field(sa_type=JSON)


class DeviceRow(SQLModel, table=True):
    """What has been seen of a device, or of the house. What its owner says of it is in the home."""

    __tablename__ = "device"
    home_id: str = _of_home()
    id: str = Field(primary_key=True)
    document: Document = Field(sa_type=JSON)


class ReadingRow(SQLModel, table=True):
    """`at` is in seconds since 1970. `step` is how many seconds it has been thinned to, or 0."""

    __tablename__ = "reading"
    __table_args__ = ({"sqlite_with_rowid": False},)
    home_id: str = _of_home()
    device: str = Field(primary_key=True)
    quantity: str = Field(primary_key=True)
    at: int = Field(primary_key=True)
    value: float
    step: int


class ReceiptRow(SQLModel, table=True):
    """A call that came with an idempotency key. `fingerprint` stands for its body."""

    __tablename__ = "receipt"
    home_id: str = _of_home()
    call: str = Field(primary_key=True)
    key: str = Field(primary_key=True)
    fingerprint: str
    created_at: datetime


class PlanRow(SQLModel, table=True):
    """A home's latest plan. `prices` has one price, or null, for each quarter hour from the one it was made in."""

    __tablename__ = "plan"
    home_id: str = _of_home()
    revision: int
    made_at: datetime
    valid_until: datetime
    document: Document = Field(sa_type=JSON)
    prices: list[float | None] = Field(sa_type=JSON)


class SourceRow(SQLModel, table=True):
    """Where a home's prices are fetched from. `failures` counts those since the last success."""

    __tablename__ = "source"
    home_id: str = _of_home()
    document: Document = Field(sa_type=JSON)
    due: datetime
    last_success: datetime | None = None
    failure: str | None = None
    failures: int = 0


class ConnectionRow(SQLModel, table=True):
    """`announced` is what the receiver has been told of: a webhook's running devices, or a broker's topics.

    `orders` are those that a webhook was last sent, by device.
    """

    __tablename__ = "connection"
    id: str = Field(default_factory=new_id, primary_key=True)
    home_id: str = _of_home(primary_key=False)
    kind: str
    document: Document = Field(sa_type=JSON)
    secret: str
    announced: list[str] = Field(default_factory=list, sa_type=JSON)
    orders: Document | None = Field(default=None, sa_type=JSON(none_as_null=True))
    last_success: datetime | None = None
    failure: str | None = None


class EventRow(SQLModel, table=True):
    """The outbox. `state` is waiting, sent or dropped. `due` is the next try or, once sent, when that was."""

    __tablename__ = "event"
    __table_args__ = (Index("event_by_state", "state", "connection_id"),)
    number: int | None = Field(default=None, primary_key=True)
    id: str = Field(default_factory=new_id)
    connection_id: str = Field(foreign_key="connection.id", ondelete="CASCADE", index=True)
    kind: str
    data: Document = Field(sa_type=JSON)
    state: str = "waiting"
    attempts: int = 0
    created_at: datetime
    due: datetime
    expires: datetime
