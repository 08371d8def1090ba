"""/v1/jobs/{id}/front/plot"""

from typing import Annotated

from fastapi import Query, Response

from optiswarm.workflows.plot_front import FrontPlotQuery, front_plot
from optiswarm.workflows.plot_jobs import MEDIA_TYPES
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.openapi.responses import file_responses
from optiswarm_service.routes.jobs import JobId
from optiswarm_service.services import InjectedServices

router = new_router("Jobs")


@router.get(
    "/jobs/{id}/front/plot", response_class=Response, responses=file_responses("The plot.", *MEDIA_TYPES.values())
)
async def plot_front(id: JobId, query: Annotated[FrontPlotQuery, Query()], services: InjectedServices) -> Response:
    """The front and its compromise: a scatter of two objectives, pairs of up to four, or parallel coordinates."""
    figure = await services.heavy_work.run(front_plot, services.database, id, query)
    return Response(figure, media_type=MEDIA_TYPES[query.format])
