"""The command that runs SQL."""

from typing import Annotated

from cyclopts import Parameter

from netmig.cli.options import Format, Warehouse


def query(
    sql: Annotated[str, Parameter(allow_leading_hyphen=True)],
    /,
    *,
    format: Format = "table",
    warehouse: Warehouse = None,
) -> None:
    """Run one read-only SQL query on the warehouse.

    Example: `netmig query "select * from estimates where area = '39049'"`

    Parameters
    ----------
    sql
        A query. `netmig query "show tables"` lists the views.
    """
    from netmig.present.tables import print_result
    from netmig.present.terminal import TerminalProgress
    from netmig.warehouse.connection import warehouse_path
    from netmig.warehouse.querying import querying

    with querying(warehouse_path(warehouse), sql, progress=TerminalProgress()) as result:
        print_result(result, format)
