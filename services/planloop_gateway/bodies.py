"""JSON from outside, over HTTP or the intake stream, read into orders, rows and actuals."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AliasChoices,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from planloop._events.facts import Actual, OrderReleased
from planloop._http import problems_of
from planloop._plant.fields import Date, Id, Positive, Priority
from planloop._plant.tables import Order
from planloop._problems import Problem, Refused

ModelT = TypeVar("ModelT", bound=BaseModel)

ACTUALS: dict[str, type[Actual]] = {m.model_fields["type"].default: m for m in get_args(Actual)}


def _as_meant(model: type[BaseModel], name: str, value: object) -> object:
    """An order number may come as a number, but `true` is no quantity."""
    field = model.model_fields.get(name)
    if field and isinstance(value, bool) and field.annotation is not bool:
        raise ValueError("must not be true or false")
    return str(value) if isinstance(value, int) and name.split("_")[-1] == "id" else value


class Body(BaseModel):
    """A misspelt field is refused, not ignored. An empty one has its default."""

    model_config = ConfigDict(extra="forbid")

    @field_validator("*", mode="before")
    @classmethod
    def _tidy(cls, value: object, info: ValidationInfo) -> object:
        field = cls.model_fields[info.field_name or ""]
        if value in (None, "") and not field.is_required():
            return field.default
        return _as_meant(cls, info.field_name or "", value)


class Line(Body):
    item_id: Id
    quantity: Positive
    due_date: Date
    customer_id: Id | None = None
    priority: Priority = Field(5, description="1 is more important than 2")
    rush: bool = Field(False, description="May move orders that are less important")
    promised_date: Date | None = Field(None, description="A promise given elsewhere")
    shipment_id: Id | None = Field(None, description="Lines that share one ship complete")


class QuoteLine(Line):
    order_id: Id | None = Field(None, description="The id of a placed order quotes a change to it")

    def as_order(self, stand_in_id: str) -> Order:
        return Order(**vars(self) | {"order_id": self.order_id or stand_in_id})


class OrderLine(Line):
    order_id: Id

    def as_order(self) -> Order:
        return Order(**vars(self))


class OrderChange(Body):
    """Fields that are left out stay as they are."""

    order_id: Id | None = Field(None, description="If given, the order's own")
    item_id: Id | None = None
    quantity: Positive | None = None
    due_date: Date | None = None
    customer_id: Id | None = None
    priority: Priority | None = None
    rush: bool | None = None
    promised_date: Date | None = None
    shipment_id: Id | None = None

    def columns(self, order_id: str) -> dict[str, object]:
        if self.order_id not in (None, order_id):
            raise Refused(Problem("an order's id cannot be changed", field="order_id"))
        columns = self.model_dump(exclude_unset=True, exclude={"order_id"})
        if emptied := [c for c, value in columns.items() if value is None and c in _NEVER_EMPTY]:
            raise Refused(Problem("must not be empty", field=column) for column in emptied)
        return columns


_NEVER_EMPTY = {name for name, field in Order.model_fields.items() if field.default is not None}


class EventId(Body):
    event_id: Annotated[Id, Field(description="Any text; sent again, the actual counts once")]


def read(model: type[ModelT], sent: Mapping[str, Any], at: str = "") -> ModelT:
    """Any model by the rules of `Body`. `at` goes before each field that a refusal names."""
    values, problems = {}, []
    for name, value in sent.items():
        try:
            if value not in (None, "") or name not in model.model_fields or issubclass(model, Body):
                values[name] = _as_meant(model, name, value)
        except ValueError as error:
            problems.append(Problem(str(error), field=name))
    try:
        if not problems:
            return model.model_validate(values)
    except ValidationError as error:
        problems = problems_of(error.errors())
    raise Refused(
        Problem(problem.message, field=at + (problem.field or "")) for problem in problems
    )


def read_event_id(sent: Mapping[str, Any]) -> str:
    return read(EventId, {"event_id": sent.get("event_id")}).event_id


def read_actual(sent: Mapping[str, Any]) -> Actual:
    kind = sent.get("type")
    if not isinstance(kind, str) or kind not in ACTUALS:
        raise Refused(Problem(f"must be one of {', '.join(ACTUALS)}", field="type"))
    fields = {name: value for name, value in sent.items() if name != "event_id"}
    return read(ACTUALS[kind], _one_supply_id(fields) if kind == "order_released" else fields)


def _one_supply_id(fields: dict[str, Any]) -> dict[str, Any]:
    """The new id goes by several names, and may come under more than one if they agree."""
    aliases = OrderReleased.model_fields["supply_id"].validation_alias
    assert isinstance(aliases, AliasChoices)
    given = {str(name): fields.pop(str(name), None) for name in aliases.choices}
    ids = {name: value for name, value in given.items() if value not in (None, "")}
    first = next(iter(ids.values()), None)
    if any(value != first for value in ids.values()):
        message = f"{' and '.join(ids)} both name the new order, and differ"
        raise Refused(Problem(message, field="supply_id"))
    return fields | {"supply_id": first}


def actual_schema() -> dict[str, Any]:
    """For the OpenAPI document: each kind of actual, with its `event_id`."""
    event_id = EventId.model_json_schema()["properties"]
    schemas = [model.model_json_schema() for model in ACTUALS.values()]
    for schema in schemas:
        schema["properties"] = event_id | schema["properties"]
        schema["required"] = ["event_id", "type", *schema["required"]]
    return {"oneOf": schemas}
