"""`netmig export`: a view or step of one run as CSV, Parquet, GeoJSON or a workbook."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from netmig.formatting import FORMULA, SIGNED_NUMBER
from netmig.present.destination import copy_rows, refuse_sources, replacing
from netmig.present.export.extract import Extract, quoted
from netmig.present.export.features import write_features
from netmig.present.provenance import provenance_of
from netmig.present.report.outlines import GeoJsonFile, refuse_outlines
from netmig.warehouse.connection import Connection, literal, scalar

ENDINGS = (".csv", ".parquet", ".xlsx", ".geojson")


@dataclass(frozen=True)
class Exported:
    """What was written."""

    rows: int
    guarded_rows: int = 0
    warnings: tuple[str, ...] = ()


def write_export(
    db: Connection,
    extract: Extract,
    path: Path,
    verbatim: bool = False,
    outlines: GeoJsonFile | None = None,
) -> Exported:
    """Write the extract in the format that the path's ending names."""
    refuse_sources(db, path)
    refuse_outlines(db, extract.selection.run_id, outlines, path)
    with replacing(path) as partial_file:
        if partial_file.suffix == ".csv":
            return _write_csv(db, extract, partial_file, verbatim)
        if partial_file.suffix == ".geojson":
            rows, warnings = write_features(db, extract, outlines or GeoJsonFile(), partial_file)
            return Exported(rows, warnings=tuple(warnings))
        provenance = provenance_of(db, extract.selection)
        if partial_file.suffix == ".xlsx":
            from netmig.present.export.workbook import write_workbook

            return Exported(write_workbook(db, extract, provenance, partial_file))
        record = literal(json.dumps(asdict(provenance)))
        options = f"format parquet, compression zstd, kv_metadata {{netmig: {record}}}"
        return Exported(copy_rows(db, extract.sql, partial_file, options))


def _write_csv(db: Connection, extract: Extract, partial_file: Path, verbatim: bool) -> Exported:
    flat = extract.flattened()
    risks = {
        name: f"(regexp_matches({quoted(name)}, '{FORMULA}') "
        f"and not regexp_full_match({quoted(name)}, '{SIGNED_NUMBER}'))"
        for name, kind in flat.columns.items()
        if kind == "VARCHAR" and not verbatim
    }
    guarded = risks and scalar(
        db, f"select count(*) from ({flat.sql}) where {' or '.join(risks.values())}"
    )
    columns = ", ".join(
        f"if({risks[name]}, '''' || {quoted(name)}, {quoted(name)}) as {quoted(name)}"
        if guarded and name in risks
        else quoted(name)
        for name in flat.columns
    )
    rows = copy_rows(db, f"select {columns} from ({flat.sql})", partial_file, "format csv, header")
    return Exported(rows, guarded or 0)
