"""Runs set side by side, held against the warehouse."""

import pytest

from .reading import GREY, assert_rounded, colours, drawn, find, table_rows

# Ten years of old county codes, to 60+, beside five years of new ones, to 50+ and on another base.
COUNTIES = ("old-codes", "--compare", "new-codes")
BEDFORD = "area in ('51019', '51515')"


@pytest.fixture
def run_id(stored):
    return lambda study: stored("select run_id from runs where study = ?", study)[0][0]


@pytest.fixture
def yearly(stored):
    """Rates a year on the expected population, as old-codes has them."""

    def rates(study, where, group=""):
        years = {"old-codes": 10, "new-codes": 5}[study]
        found = stored(
            f"""select 100 * sum(adjusted_net_migration) / sum(expected_population) / {years}
            from estimates where study = '{study}' and {where} {group}"""
        )
        return [rate for (rate,) in found]

    return rates


def figure(cell):
    return cell.partition("|")[0]


def test_a_merged_county_has_each_periods_profile_by_the_year(report, yearly, run_id):
    page = report(*COUNTIES, address="area=51515&sex=male")
    for study in ("old-codes", "new-codes"):
        rates = yearly(
            study, f"{BEDFORD} and sex = 'male'", "group by age_start order by age_start"
        )
        assert drawn(page, "#periods", f".run-{run_id(study)} path") == pytest.approx(
            rates, abs=0.01
        )
    assert page.locator("#periods-key li").all_inner_texts() == ["2000-2010", "2020-2025"]
    unit = page.inner_text("#periods-unit")
    assert "per 100 a year" in unit and "combined: Bedford County; Bedford city" in unit
    assert "put on this run's base" in page.inner_text("#periods-notes")


def test_the_map_has_the_later_rate_less_the_earlier(report, yearly):
    page = report(*COUNTIES, address="age=20-24")
    page.select_option("#change", label="Change from 2000-2010 to 2020-2025")
    find(page, "shannon")
    (before,) = yearly("old-codes", "area = '46113' and age = '20-24'")
    (after,) = yearly("new-codes", "area = '46102' and age = '20-24'")
    old, new = table_rows(page, "#periods-table")
    assert_rounded([old[2], new[2], figure(new[3])], [before, after, after - before])
    assert f"{figure(new[3])} per 100 a year ({old[2]} to {new[2]})" in page.inner_text("#picked")
    (colour,) = colours(page, "46113")
    assert (colour[3:5] > colour[1:3]) == (after > before), "A rise is green, and a fall brown."
    assert colour != GREY
    assert "compared as annual averages" in page.inner_text("#overview-unit")


def test_ages_that_only_one_run_tells_apart_are_compared_together(report, yearly, run_id):
    page = report(*COUNTIES, address=f"area=46103&age=55-59&change={run_id('new-codes')}")
    assert page.inner_text("#overview-title").endswith(": ages 50+")
    (before,), (after,) = (
        yearly(study, "area = '46103' and age_start >= 50") for study in ("old-codes", "new-codes")
    )
    _, new = table_rows(page, "#periods-table")
    assert_rounded([new[2], figure(new[3])], [after, after - before])
    assert "For ages 50+" in new[0]


def test_a_part_of_a_run_takes_in_the_rest_of_a_merged_county(report, yearly):
    page = report(*COUNTIES, "--area", "51515")
    rates = [row[2] for row in table_rows(page, "#periods-table")]
    assert_rounded(rates, yearly("old-codes", BEDFORD) + yearly("new-codes", BEDFORD))


def test_two_methods_on_one_period_are_named_and_not_put_by_the_year(report, stored, run_id):
    page = report("mothers", "--compare", "totals", address=f"area=B&change={run_id('totals')}")
    rates = stored(
        """select 100 * sum(adjusted_net_migration) / sum(enumerated_population) from estimates
        where study in ('mothers', 'totals') and area = 'B' group by study order by study"""
    )
    (own,), (other,) = rates
    rows = table_rows(page, "#periods-table")
    assert [row[0] for row in rows] == ["2000-2010, mothers", "2000-2010, totals"]
    assert_rounded([rows[0][2], rows[1][2], figure(rows[1][3])], [own, other, own - other])
    assert "a year" not in page.inner_text("#area")
    assert "Population change less natural increase" in page.inner_text("#periods-notes")
    assert page.locator("#bars [aria-label=bar] rect").count() == 3

    page.select_option("#sex", label="Females")
    assert page.inner_text("#overview-unit") == "2000-2010, totals has no figures for females."
    assert table_rows(page, "#periods-table")[1][1:3] == ["–", "–"]


def test_over_all_ages_every_method_starts_from_the_first_census(report, stored):
    page = report("totals", "--compare", "mothers", address="area=C")
    rates = stored(
        """select 100 * adjusted_net_migration / population_start from area_totals
        where study in ('totals', 'mothers') and area = 'C' order by study = 'totals' desc"""
    )
    shown = {"totals" in row[0]: row[2] for row in table_rows(page, "#periods-table")}
    assert_rounded([shown[True], shown[False]], [rate for (rate,) in rates])


def test_a_comparison_fits_a_phones_screen(report, run_id):
    page = report(*COUNTIES, address=f"area=51515&change={run_id('new-codes')}", width=340)
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
