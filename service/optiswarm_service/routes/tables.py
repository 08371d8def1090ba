"""/v1/tables"""

from typing import Annotated

from fastapi import Body

from optiswarm.config.limits import Limits
from optiswarm.fields.common import Label
from optiswarm.fields.data import TableField, TableFile, tables_refused
from optiswarm.inputs.base import Input
from optiswarm.inputs.errors import InputError, pointer_to
from optiswarm.tables.reading import read_table
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import Json
from optiswarm_service.openapi.examples import examples
from optiswarm_service.replies.tables import TableReading, table_reply
from optiswarm_service.services import InjectedServices

router = new_router("Catalog")

_EXAMPLES = examples(a_price_list={"name": "parts", "table": "part;profit\nchair;45,00 €\ntable;1.250,50 €\n"})


class TableSpec(Input):
    table: TableField
    """CSV text, a list of records or a file, as in a problem's `tables`."""
    name: Label = "table"
    """What messages call it. Of a workbook's sheets, the one with this name is read."""


def _read(spec: TableSpec, limits: Limits) -> Json[TableReading]:
    try:
        text = spec.table.text(spec.name, limits) if isinstance(spec.table, TableFile) else None
        with tables_refused():
            return Json(table_reply(read_table(spec.name, spec.table if text is None else text, limits), text))
    except InputError as error:
        raise InputError("/table" + error.pointer.removeprefix(pointer_to("tables", spec.name)), error.detail) from None


@router.post("/tables")
async def read_a_table(
    spec: Annotated[TableSpec, Body(openapi_examples=_EXAMPLES)], services: InjectedServices
) -> Json[TableReading]:
    """Show how a table is read: its labels, its numbers and what is wrong with it. Nothing is stored."""
    return await services.heavy_work.run_if_heavy(_read, spec, services.limits, threads=services.evaluation_threads)
