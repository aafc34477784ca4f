from pydantic import BaseModel, ConfigDict


class BaseFact(BaseModel):
    """Something that happened to a plant. A misspelt field is refused, not ignored."""

    model_config = ConfigDict(extra="forbid", defer_build=True)
