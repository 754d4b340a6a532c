"""Traces a cell's figures back to the lines of its files, by the explanations of its run.

Every operand is read from what the run stored. None is worked back from the result, so arithmetic
that does not give the stored figure shows a fault, and is withheld.
"""

import json
import math
import re
from collections import defaultdict
from dataclasses import replace
from functools import partial

from netmig.audit.explaining.arithmetic import OPERAND, Calculator, Term, operand
from netmig.audit.explaining.citations import cite
from netmig.audit.explaining.expressions import expression_of
from netmig.audit.explaining.figures import Figure, Figures
from netmig.audit.explaining.working import Working
from netmig.audit.history import steps_of
from netmig.estimate.step import Step
from netmig.estimate.workspace import define, open_workspace
from netmig.formatting import number
from netmig.warehouse.connection import Connection, Row, rows

UNBALANCED = "The stored figure does not follow from its operands"
NOT_STORED = "Release 1.0, which made this run, did not store all the operands of this figure."
_CELL = "area = $area and sex = $sex and subgroup = $subgroup and age_start = $age_start"


class Tracer:
    """Collects the lines of a cell's working, each after the lines that it uses.

    It takes over the connection's workspace, and may trace one cell of its run after another.
    """

    def __init__(self, db: Connection, run: Row) -> None:
        steps = steps_of(db, run["run_id"])
        self.lines: list[Working] = []
        self.summary: list[Working] = []
        self.warnings: list[str] = []
        self._db, self._figures = db, Figures(steps)
        self._settings: Row = json.loads(run["plan"])["settings"]
        self._fetched: dict[str, list[Row]] = {}
        files = rows(db, "select * from audit.run_files where run_id = ?", [run["run_id"]])
        self._files = {(file["role"], file["file_number"]): file["file_name"] for file in files}
        open_workspace(db, run["plan"], run["run_id"])
        for step in steps:
            if step["kind"] != "table":
                define(db, Step(step["name"], step["kind"], step["sql"]))
        for definition in self._figures.definitions:
            db.execute(definition)

    def trace(self, cell: Row, keys: tuple[str, ...]) -> None:
        """Set the lines, summary and warnings to the working of some of a cell's figures."""
        self.lines, self.summary, self.warnings = [], [], []
        context = {**self._settings, **cell}
        sql = "select cell_id, base_from from cohorts join age_groups using (age_start) where $cell"
        if "year" not in cell:
            context |= self._fetch(sql, context)[0]
        for key in keys:
            self._figure(key, context)

    def _figure(self, key: str, context: Row) -> Term | None:
        """Add a figure's line, by the first way to it that applies, and give its value."""
        for figure in self._figures.ways_to(key):
            known = context | {name: _given(value, context) for name, value in figure.given.items()}
            if figure.when and not self._holds(figure.when, known):
                continue
            if found := self._fetch(figure.query, known) if figure.query else [{}]:
                return operand(self._add_line(figure, known, found).value)
        return None

    def _holds(self, condition: str, known: Row) -> bool:
        calculator = Calculator(lambda name: operand(known.get(name)), self._settings, {})
        return bool(calculator.evaluate(condition).value)

    def _add_line(self, figure: Figure, known: Row, found: list[Row]) -> Working:
        context, column = known | found[0], figure.column or figure.key
        for key in figure.uses:
            self._figure(key, context)
        line = Working(
            name=_filled(figure.name or figure.key, context),
            label=_filled(figure.label, context),
            value=context[column],
            remark=_filled(figure.remark, context),
        )
        if figure.sources:
            line.inputs = cite(figure.sources, partial(self._fetch, context=context), self._files)
        if figure.formula == "sum(sources)":
            cited = sum(source.value * source.share for source in line.inputs)
            self._show_arithmetic(line, operand(cited))
        elif figure.formula != "":
            formula = figure.formula or expression_of(column, figure.step_sql)
            if formula is None:
                raise KeyError(f"The step that explains {figure.key} computes no column {column}")
            self._show_arithmetic(line, self._calculator(figure, known, found).evaluate(formula))
        if line not in self.lines:
            self.lines.append(line)
            self.summary += [line] if figure.summary else []
        return line

    def _calculator(self, figure: Figure, known: Row, found: list[Row]) -> Calculator:
        def lookup(row: Row, name: str) -> Term:
            if name in row:
                return operand(row[name])
            if name != figure.key and (term := self._figure(name, known | row)):
                return term
            if expression := expression_of(name, figure.step_sql):
                return replace(calculator, lookup=partial(lookup, row)).evaluate(expression)
            return Term()

        each = [Calculator(partial(lookup, r), self._settings, self._figures.macros) for r in found]
        calculator = replace(each[0], rows=each)
        return calculator

    def _show_arithmetic(self, line: Working, term: Term) -> None:
        if line.value is None:
            return
        if term.value is not None and math.isclose(term.value, line.value, abs_tol=1e-6):
            if term.precedence != OPERAND:
                line.arithmetic = f"{term.unrounded}, rounded" if term.unrounded else term.text
        elif self._figures.release == "1.0":
            line.remark = NOT_STORED
        else:
            line.remark = f"{UNBALANCED}, which give {number(term.value)}."
            self.warnings.append(f"{line.label}: {line.remark} Check the run with netmig verify.")

    def _fetch(self, query: str, context: Row) -> list[Row]:
        sql = re.sub(r"\$cell\b", _CELL, query)
        parameters = {name: context.get(name) for name in re.findall(r"\$(\w+)", sql)}
        key = f"{sql} {parameters}"
        if key not in self._fetched:
            self._fetched[key] = rows(self._db, sql, parameters)
        return self._fetched[key]


def _given(value: str, context: Row) -> object:
    return context[value[1:]] if value.startswith("$") else value


def _filled(template: str, context: Row) -> str:
    known = {
        name: number(value) if isinstance(value, float) else value
        for name, value in context.items()
        if value is not None and name in template
    }
    return template.format_map(defaultdict(str, known)).strip()
