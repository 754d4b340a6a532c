"""One step of an estimate, and where its SQL and its explanation are."""

from dataclasses import dataclass

from netmig import bundled
from netmig.errors import InputError

# A step's explanation follows its SQL as a comment, so that the run stores and seals both.
_EXPLANATION = "--| "
# In the head of a step that has no arithmetic of its own to show.
_NO_EXPLANATION = "\n-- Explained: "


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


def empty(name: str, columns: str) -> Step:
    """A step that this run does not need, so that it has these columns and no rows."""
    return Step(name, "view", f"select {columns} limit 0")


def explanation_in(sql: str) -> str:
    """The TOML of the explanation that a step's recorded SQL carries."""
    lines = [line for line in sql.splitlines() if line.startswith(_EXPLANATION)]
    return "\n".join(line.removeprefix(_EXPLANATION) for line in lines)


def _from_file(kind: str, step: str, variant: str | None) -> Step:
    path = f"estimate/{step}/{variant}.sql" if variant else f"estimate/{step}.sql"
    sql = (bundled.SQL / path).read_text(encoding="utf-8")
    explanation = (bundled.SQL / path).with_suffix(".toml")
    if explanation.is_file():
        lines = explanation.read_text(encoding="utf-8").splitlines()
        sql += "".join(f"\n{_EXPLANATION}{line}" for line in lines) + "\n"
    elif kind != "macro" and _NO_EXPLANATION not in sql:
        raise InputError(
            f"The step sql/{path} has no explanation. Write {explanation.name} beside it, as "
            "sql/estimate/README.md describes. If it has no arithmetic to show, say why in its "
            f"head, on a line that begins '{_NO_EXPLANATION.strip()}'."
        )
    return Step(step.partition("/")[2], kind, sql, path)
