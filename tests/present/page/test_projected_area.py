"""An area's projection, held against the warehouse."""

import pytest

from cases import census, table
from estimate.projected import Projected

from .reading import assert_rounded, downloaded, drawn, table_rows

OWN = "study = 'towns' and area = '001'"
_LENGTHS = """(svg, mark) => [...svg.querySelectorAll(`${mark} rect`)].map((bar) => {
    const [left, width] = ["x", "width"].map((name) => Number(bar.getAttribute(name)));
    return svg.scale("x").invert(left) + svg.scale("x").invert(left + width);
})"""


def test_the_totals_have_the_warehouses_ranges(report, stored):
    page = report("towns", address="area=001")
    found = stored(
        f"""select enumerated_population, population, population_low, population_high
        from projection_totals where {OWN} and year = 2030 order by age_start"""
    )
    now, _, last = table_rows(page, "#trends-table")
    assert (now[0], last[0]) == ("2010", "2030")
    # The study's open group is 60+, so there is no total for 65+.
    assert page.locator("#trends figcaption").all_inner_texts() == ["Total", "School age, 5-19"]
    for before, after, figures in zip(now[1:], last[1:], found, strict=True):
        assert_rounded([before, *after.replace(" to ", "|").split("|")], figures)
    band = drawn(page, "#trends", "[aria-label=area] path")
    assert sorted(band[2:4]) == pytest.approx(found[0][2:], abs=1)


def test_the_pyramid_has_males_to_the_left_now_and_in_the_chosen_year(report, stored):
    page = report("towns", address="area=001")
    page.select_option("#year", label="2020")
    for mark, column in ((".now", "enumerated_population"), (".then", "population")):
        people = stored(
            f"""select sum(if(sex = 'male', -1, 1) * {column}) from projections
            where {OWN} and year = 2020 group by sex, age_start order by sex, age_start"""
        )
        lengths = page.locator("#pyramid svg").first.evaluate(_LENGTHS, mark)
        assert lengths == pytest.approx([count for (count,) in people], abs=0.51)
    assert "range" not in page.inner_text("#pyramid-key"), "Subgroups' ranges do not add up."


def test_a_subgroups_projection_downloads_with_its_ranges(report, stored):
    page = report("towns", address="area=001&subgroup=north-born")
    assert "90% range" in page.inner_text("#pyramid-key")
    rows = downloaded(page, "#save-projection")
    saved = [
        [int(row[f"population{end}"]) for end in ("", "_low", "_high")]
        for row in rows
        if (row["year"], row["subgroup"]) == ("2030", "north-born")
    ]
    found = stored(
        f"""select round(population), round(population_low), round(population_high) from projections
        where {OWN} and year = 2030 and subgroup = 'north-born' order by sex, age_start"""
    )
    assert saved == [list(row) for row in found]
    assert not report("merged").is_visible("#projection")


def test_known_years_are_points_and_scenarios_stand_side_by_side(report, tmp_path):
    people = census(A=[100] * 14, B=[300] * 14)
    inputs = {
        "population_start": census(A=[90] * 14, B=[300] * 14),
        "population_end": people,
        "population_latest": table("area year population", ("A", 2023, 1500), ("B", 2023, 4200)),
    }
    case = Projected(tmp_path).run(inputs, name="full")
    case.run(inputs, name="none", projection={"migration": 0})
    page = report("full", "--compare", "none", address="area=A", warehouse=case.warehouse)
    assert drawn(page, "#trends", "[aria-label=line]:not(.scenario) path")[:3] == pytest.approx(
        [1260, 1400, 1500], abs=1
    )
    assert page.locator("#trends svg").first.locator(".known circle").count() == 3
    assert "a boom levels off" in page.inner_text("#projection-words")
    assert "Full migration" in page.inner_text("#trends-key")
    assert "No migration" in page.inner_text("#scenarios thead")
    found = case.rows(
        "select population from projection_totals where area = 'A' and age = 'all' order by run_id"
    )
    assert_rounded(table_rows(page, "#scenarios")[-1][1:], [total for (total,) in found])
