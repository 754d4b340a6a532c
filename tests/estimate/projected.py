"""Small studies with a projection."""

import csv

import netmig
from cases import Case, check_working, toml
from netmig.audit.explaining import Explainer
from netmig.warehouse.opening import reading


class Projected(Case):
    """A case whose studies have the section [projection]."""

    def write(self, inputs, until=2030, by="damped", projection=None, **settings):
        """`controls` among the inputs is a list of tables, each for a file of its own."""
        inputs = dict(inputs)
        files = [f"controls-{number}.csv" for number, _ in enumerate(inputs.get("controls", ()))]
        for name, rows in zip(files, inputs.pop("controls", ()), strict=True):
            with (self.folder / name).open("w", newline="") as file:
                csv.writer(file).writerows(rows)
        path = super().write(inputs, **settings)
        if files:
            line = f"projection_controls = {toml(files)}\n"
            path.write_text(path.read_text().replace("[method]", f"{line}[method]"))
        if until:
            section = f"[projection]\nuntil = {until}\nmethod = {toml(by)}\n"
            section += "".join(f"{key} = {value}\n" for key, value in (projection or {}).items())
            path.write_text(f"{path.read_text()}\n{section}")
        return path

    def people(self, where="area = 'A'", column="population", view="projections"):
        keys = "area, year, sex, subgroup" if view == "projections" else "area, year"
        found = self.rows(f"select {column} from {view} where {where} order by {keys}, age_start")
        return [value for (value,) in found]

    def total(self, year, where="true"):
        return sum(self.people(f"year = {year} and {where}"))

    def explained(self, **cell):
        return netmig.explain(self.summary.run_id, **cell, warehouse=self.warehouse)

    def check_working(self, where="true"):
        """A calculator agrees with the working of these cells, in the first area and last class."""
        keys = ("area", "age", "sex", "subgroup", "year")
        cells = self.rows(
            f"""select {", ".join(keys)}, population from projections where {where}
            qualify dense_rank() over (order by area, sex desc, subgroup desc) = 1"""
        )
        assert cells
        with reading(self.warehouse) as db:
            explainer = Explainer(db, self.summary.run_id)
            explanations = [explainer.explain(*cell) for *cell, _ in cells]
        for explanation, (*_, population) in zip(explanations, cells, strict=True):
            check_working(explanation)
            assert [s.value for s in explanation.steps if s.name == "population"] == [population]
