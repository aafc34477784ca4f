"""The AsyncAPI document. It spans every service, so it is made here and served by the gateway."""

from typing import Any

from fastapi import APIRouter

router = APIRouter()


@router.get("/asyncapi.json", include_in_schema=False)
def read_asyncapi() -> dict[str, Any]:
    # Most gateways are never asked, and need not build its schemas.
    from planloop_cli.asyncapi.document import document

    return document()
