"""What a row model asks of each column."""

import datetime as dt
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import AliasChoices, BaseModel
from pydantic.fields import FieldInfo

Kind = Literal["text", "number", "whole", "flag", "date", "time", "choice"]

_KINDS: dict[Any, Kind] = {
    float: "number",
    int: "whole",
    bool: "flag",
    dt.date: "date",
    dt.time: "time",
}


class Column(NamedTuple):
    name: str
    spellings: tuple[str, ...]
    """The first is the one that the model takes."""
    kind: Kind
    required: bool
    default: object
    choices: tuple[str, ...]
    is_share: bool
    """A number around 1, such as a yield, for which 85% means 0.85."""
    description: str

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "whole")


@cache
def columns_of(model: type[BaseModel]) -> tuple[Column, ...]:
    kept = getattr(model, "kept_columns", ())
    return tuple(_column(name, f) for name, f in model.model_fields.items() if name not in kept)


def _column(name: str, field: FieldInfo) -> Column:
    base, rules = _unwrapped(field.annotation)
    choices: tuple[str, ...] = ()
    if get_origin(base) is Literal:
        choices = tuple(map(str, get_args(base)))
    elif isinstance(base, type) and issubclass(base, Enum):
        choices = tuple(member.value for member in base)
    alias = field.validation_alias
    aliases = alias.choices if isinstance(alias, AliasChoices) else [alias]
    tops = [getattr(r, "le", None) or getattr(r, "lt", None) for r in (*field.metadata, *rules)]
    return Column(
        name=name,
        spellings=(*(each for each in aliases if isinstance(each, str)), name),
        kind="choice" if choices else _KINDS.get(base, "text"),
        required=field.is_required(),
        default=None if field.is_required() else field.default,
        choices=choices,
        is_share=any(top is not None and top <= 2 for top in tops),
        description=field.description or "",
    )


def _unwrapped(annotation: Any) -> tuple[Any, list[Any]]:
    """The type inside `Annotated[...] | None`, and the constraints met on the way."""
    rules: list[Any] = []
    while get_origin(annotation) in (Annotated, Union, UnionType):
        first, *rest = (each for each in get_args(annotation) if each is not NoneType)
        if get_origin(annotation) is Annotated:
            for rule in rest:
                rules += rule.metadata if isinstance(rule, FieldInfo) else [rule]
        annotation = first
    return annotation, rules
