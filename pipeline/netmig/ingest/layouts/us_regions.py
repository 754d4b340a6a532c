"""US counties by region: Health Service Areas, metropolitan areas, and rural-urban codes."""

from netmig.ingest.files.table import Row
from netmig.ingest.layouts import bureau
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile
from netmig.ingest.parse.headings import squash
from netmig.ingest.parse.text import parse_code

# For each scheme, the fields of the region and of its name.
Schemes = dict[str, tuple[Field, Field]]
LAST_METRO_CODE = 3


def recognise(opened: OpenedFile) -> list[Layout]:
    """A layout for each scheme in the file; none for a file of another layout."""
    if opened.source.columns:
        return []
    for header in opened.table.head[:10]:
        columns = {squash(cell): n for n, cell in enumerate(header.cells)}
        if {"cbsacode", "cbsatitle", "fipsstatecode", "fipscountycode"} <= columns.keys():
            area = Field((columns["fipsstatecode"], columns["fipscountycode"]), bureau.county_code)
            return _plans("OMB metropolitan areas", header, area, _metropolitan(columns))
        if "fips" not in columns:
            continue
        area = Field((columns["fips"],), lambda code: code and parse_code(code).zfill(5))
        if header.cells[0].startswith("HSA"):
            name = Field((1,), lambda n: None if n == "Blank(s)" else n, "counties in no HSA")
            return _plans("Health Service Areas", header, area, {"hsa": (Field((0,)), name)})
        codes = [column for name, column in columns.items() if name.startswith("rucc")]
        if codes and "description" in columns:
            schemes = _rural_urban(codes[0], columns["description"])
            return _plans("USDA rural-urban continuum codes", header, area, schemes)
    return []


def _plans(layout: str, header: Row, area: Field, schemes: Schemes) -> list[Layout]:
    return [
        Layout(
            layout,
            header,
            header.line + 1,
            {"region": region, "region_name": name, "area": area},
            [],
            {"scheme": scheme},
            us_codes=True,
        )
        for scheme, (region, name) in schemes.items()
    ]


def _metropolitan(columns: dict[str, int]) -> Schemes:
    code, name = columns["cbsacode"], Field((columns["cbsatitle"],))
    schemes = {"cbsa": (Field((code,)), name)}
    if kind := columns.get("metropolitanmicropolitanstatisticalarea"):
        metro = Field(
            (code, kind),
            lambda code, kind: code if kind.startswith("Metro") else None,
            "micropolitan counties, in the scheme metro_area",
        )
        schemes["metro_area"] = (metro, name)
    return schemes


def _rural_urban(code: int, description: int) -> Schemes:
    def status(text: str) -> str | None:
        if text and not parse_code(text).isdecimal():
            raise ValueError("is not a rural-urban code")
        return ("metro" if float(text) <= LAST_METRO_CODE else "nonmetro") if text else None

    skips = "counties without a code"
    return {
        "rural_urban": (Field((code,), lambda text: text or None, skips), Field((description,))),
        "metro_status": (Field((code,), status, skips), Field((code,), status)),
    }
