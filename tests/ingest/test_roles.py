"""An input's declaration is all that the reader of plain tables needs."""

import pytest

from netmig.study.inputs import ROLES


@pytest.mark.parametrize("name", sorted(ROLES.keys() - {"life_table"}))
def test_each_input_is_read_from_a_table_of_its_declared_columns(read, name):
    role = ROLES[name]
    age = next((column for column in role.columns if column.startswith("age")), None)
    rows = [{age: "0-4"}, {age: "5+"}] if age else [{}]
    place = {"area": "A"} if "area" in role.required else {}
    rows = [place | row | {role.measure: "1"} for row in rows]
    lines = [",".join(rows[0]), *(",".join(row.values()) for row in rows)]
    staged = read("\n".join(lines) + "\n", name)
    assert staged.total == len(rows)
