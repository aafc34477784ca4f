"""For load balancers and Prometheus. These need no key, and tell of no order or item."""

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST

from planloop._problems import Problem, Unavailable

router = APIRouter(tags=["Operations"])


@router.get("/healthz")
async def alive() -> dict[str, str]:
    """The process is up."""
    return {"status": "alive"}


@router.get("/readyz")
async def ready(request: Request) -> dict[str, str]:
    """Every service is consuming, with its state loaded. Otherwise 503, with the reasons."""
    await request.app.state.gateway.load_plants()
    if reasons := await request.app.state.bus.unready():
        raise Unavailable(map(Problem, reasons))
    return {"status": "ready"}


@router.get("/metrics", response_class=Response)
async def metrics(request: Request) -> Response:
    """In Prometheus's text format. Under `planloop up`, those of every service."""
    return Response(await request.app.state.bus.metrics(), media_type=CONTENT_TYPE_LATEST)
