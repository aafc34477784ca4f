"""/healthz, /readyz and /metrics of a service other than the gateway."""

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from planloop._delivery import metrics
from planloop._delivery.replica import Replica


def health_app(replica: Replica) -> Starlette:
    async def healthz(_: Request) -> Response:
        return JSONResponse({"alive": True})

    async def readyz(_: Request) -> Response:
        troubles = replica.troubles()
        return JSONResponse(
            {"ready": not troubles, "waiting_for": troubles}, 503 if troubles else 200
        )

    async def scrape(_: Request) -> Response:
        text = metrics.exposition({replica.service.name: metrics.of_this_process()})
        return Response(text, media_type=metrics.CONTENT_TYPE)

    return Starlette(
        routes=[Route("/healthz", healthz), Route("/readyz", readyz), Route("/metrics", scrape)]
    )
