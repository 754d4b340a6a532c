"""Small studies with a projection."""

import netmig
from cases import Case, check_working, toml


class Projected(Case):
    """A case whose studies have the section [projection]."""

    def write(self, inputs, until=2030, by="damped", **settings):
        path = super().write(inputs, **settings)
        if until:
            section = f"[projection]\nuntil = {until}\nmethod = {toml(by)}\n"
            path.write_text(f"{path.read_text()}\n{section}")
        return path

    def people(self, where="area = 'A'", column="population", view="projections"):
        keys = "area, year, sex, subgroup" if view == "projections" else "area, year"
        found = self.rows(f"select {column} from {view} where {where} order by {keys}, age_start")
        return [value for (value,) in found]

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
        for *cell, population in cells:
            explanation = self.explained(**dict(zip(keys, cell, strict=True)))
            check_working(explanation)
            assert [s.value for s in explanation.steps if s.name == "population"] == [population]
