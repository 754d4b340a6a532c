"""One step of an estimate, and where its SQL is."""

from dataclasses import dataclass

from netmig import bundled


@dataclass(frozen=True)
class Step:
    """A query that later steps know by name: a macro, a view, or a table stored under the run."""

    name: str
    kind: str
    sql: str
    file: str | None = None


def table(step: str, variant: str | None = None) -> Step:
    """A step that is stored, given as STAGE/STEP."""
    return _from_file("table", step, variant)


def view(step: str, variant: str | None = None) -> Step:
    """A step that is computed where it is used, given as STAGE/STEP."""
    return _from_file("view", step, variant)


def macro(name: str, variant: str | None = None) -> Step:
    """A function that steps share."""
    return _from_file("macro", f"macros/{name}", variant)


def same(name: str, earlier: str) -> Step:
    """A step that this run does not need, so that its name stands for an earlier one."""
    return Step(name, "view", f"select * from {earlier}")


def _from_file(kind: str, step: str, variant: str | None) -> Step:
    path = f"estimate/{step}/{variant}.sql" if variant else f"estimate/{step}.sql"
    sql = (bundled.SQL / path).read_text(encoding="utf-8")
    return Step(step.partition("/")[2], kind, sql, path)
