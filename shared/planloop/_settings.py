"""What a process is told by `PLANLOOP_*` variables. A command's flags override them."""

import datetime as dt
import os
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from planloop._plant.fields import Date
from planloop._problems import Problem, Refused

PREFIX = "PLANLOOP_"
DEFAULT_PORT = 8000


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    data: Path = Path("planloop-data")
    redis_url: SecretStr | None = None
    database_url: SecretStr | None = None
    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=1, le=65535)] | None = None
    today: Date | None = None
    api_keys: SecretStr = SecretStr("")
    requests_per_second: Annotated[float, Field(gt=0)] = 2_000
    concurrent_solves: Annotated[int, Field(ge=1)] = 1
    replica: Annotated[str, Field(pattern=r"^[A-Za-z0-9_.-]{1,100}$")] | None = None
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)
    ] = "info"


def read_settings() -> Settings:
    """A bad value is refused by its variable's name, and never repeated: it may be a secret."""
    try:
        return Settings()
    except ValidationError as invalid:
        raise Refused(
            Problem(
                error["msg"].removeprefix("Value error, "),
                field=PREFIX + str(error["loc"][0]).upper(),
            )
            for error in invalid.errors()
        ) from None


def override(**flags: str | int | Path | dt.date | None) -> Settings:
    """Put the flags that were given in the environment, where workers and children read them."""
    given = {name: value for name, value in flags.items() if value is not None}
    os.environ.update({PREFIX + name.upper(): str(value) for name, value in given.items()})
    return read_settings()
