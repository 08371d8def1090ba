"""/v1/maps"""

from typing import Annotated

from fastapi import Query, Response

from optiswarm.engine.algorithms.operators.chaos import MAPS
from optiswarm.workflows.plot_jobs import MEDIA_TYPES
from optiswarm.workflows.plot_maps import MapPlotQuery, map_plot
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.paging import PageQuery, page_of
from optiswarm_service.http.responses import Json
from optiswarm_service.openapi.responses import file_responses
from optiswarm_service.replies.maps import ChaoticMap, map_reply
from optiswarm_service.replies.pages import Page
from optiswarm_service.services import InjectedServices

router = new_router("Catalog")


@router.get("/maps")
def list_maps(query: Annotated[PageQuery, Query()]) -> Json[Page[ChaoticMap]]:
    """The chaotic maps that an algorithm's `map` parameter can name."""
    names = list(MAPS)
    return Json(page_of(query, len(names), lambda indices: [map_reply(names[k]) for k in indices]))


@router.get("/maps/plot", response_class=Response, responses=file_responses("The plot.", *MEDIA_TYPES.values()))
async def plot_maps(query: Annotated[MapPlotQuery, Query()], services: InjectedServices) -> Response:
    """A scatter plot and a histogram of each map's values, which show how evenly it covers (0, 1)."""
    return Response(await services.heavy_work.run(map_plot, query), media_type=MEDIA_TYPES[query.format])
