"""The part of a run that --area and --region ask for."""

from collections.abc import Sequence
from dataclasses import dataclass

from netmig.audit.cell_lookup import find_area
from netmig.errors import InputError, listing, suggestion
from netmig.warehouse.connection import Connection, literal


@dataclass(frozen=True)
class Region:
    """A region of one scheme."""

    scheme: str
    code: str
    name: str


@dataclass(frozen=True)
class Selection:
    """Some areas and the areas of some regions. With neither, the whole run."""

    run_id: int
    areas: tuple[str, ...] = ()
    regions: tuple[Region, ...] = ()

    @property
    def is_whole(self) -> bool:
        """Whether the whole run is selected."""
        return not (self.areas or self.regions)

    @property
    def description(self) -> str:
        """What was asked for, in words."""
        named = [f"{region.name} ({region.scheme})" for region in self.regions]
        return listing([*named, *(f"area {area}" for area in self.areas)], 30)

    def area_rows(self) -> str:
        """The condition on a table with the columns run_id and area."""
        run = f"run_id = {self.run_id:d}"
        if self.is_whole:
            return run
        inside = f"select area from estimate.area_regions where {run} and ({self._regions()})"
        return f"{run} and ({self._areas()} or area in ({inside}))"

    def region_rows(self) -> str:
        """The condition on a table of regions: those named, and those that hold a named area."""
        run = f"run_id = {self.run_id:d}"
        if self.is_whole:
            return run
        holding = f"select [scheme, region] from estimate.area_regions where {run}"
        return (
            f"{run} and ({self._regions()} or [scheme, region] in ({holding} and {self._areas()}))"
        )

    def _areas(self) -> str:
        return f"area in ({', '.join(map(literal, self.areas))})" if self.areas else "false"

    def _regions(self) -> str:
        each = (
            f"scheme = {literal(r.scheme)} and region = {literal(r.code)}" for r in self.regions
        )
        return " or ".join(each) or "false"


def select(db: Connection, run_id: int, areas: Sequence[str], regions: Sequence[str]) -> Selection:
    """The areas and regions with these codes or names."""
    return Selection(
        run_id,
        tuple(dict.fromkeys(find_area(db, run_id, area) for area in areas)),
        tuple(dict.fromkeys(_find_region(db, run_id, region) for region in regions)),
    )


def _find_region(db: Connection, run_id: int, wanted: str) -> Region:
    found = db.execute(
        """select scheme, region, min(region_name) from estimate.area_regions
        where run_id = ? group by all order by all""",
        [run_id],
    ).fetchall()
    known = [Region(*row) for row in found]
    if not known:
        raise InputError(
            f"Run {run_id} has no regions. Add the input regions to its study, and run it again."
        )
    text = wanted.strip()
    matches = [r for r in known if text == f"{r.scheme}:{r.code}"] or [
        r
        for r in known
        for name in {r.code.casefold(), r.name.casefold()}
        if text.casefold() in (name, f"{r.scheme.casefold()}:{name}")
    ]
    if len(matches) == 1:
        return matches[0]
    if matches:
        choices = listing(f"{r.scheme}:{r.code} ({r.name})" for r in matches)
        raise InputError(f"'{text}' could be {choices}. Give the scheme and code as shown.")
    names = [region.name for region in known]
    raise InputError(
        f"Run {run_id} has no region '{text}'.{suggestion(text, names)} It has {listing(names)}."
    )
