"""The base of every value that users type or store."""

from pydantic import BaseModel, ConfigDict


class Stored(BaseModel):
    """It never changes, and refuses a key that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
