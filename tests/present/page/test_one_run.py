"""Drives the report in a browser, and holds what it shows against the warehouse."""

import pytest

from netmig.warehouse.glossary import FLAGS

from .reading import GREY, assert_rounded, assert_table_is, colours, downloaded, drawn, find, worked

CELL = """base_population, survival_rate, expected_population, enumerated_population,
    preliminary_net_migration, adjusted_net_migration, net_migration_rate"""


def test_a_county_is_found_and_shows_the_warehouses_figure_at_the_chosen_age(report, stored):
    page = report("old-codes")
    find(page, "penning")
    page.select_option("#age", label="20-24")
    page.select_option("#sex", label="Females")
    (figures,) = stored(
        """select adjusted_net_migration, net_migration_rate from estimates
        where study = 'old-codes' and area = '46103' and age = '20-24' and sex = 'female'"""
    )
    assert page.inner_text("#area-name") == "Pennington County 46103"
    assert page.inner_text("#overview-title") == "Ages 20-24 in 2010, females"
    assert_rounded(page.locator("#area-figure b").all_inner_texts(), figures)


def test_the_heading_reconciles_a_whole_nation_only(report, stored):
    ((net,),) = stored("select sum(adjusted_net_migration) from area_totals where study = 'totals'")
    said = report("totals").inner_text("#reconciliation")
    assert f"differs by {net:,.0f} from the nation's net immigration, 0" in said
    assert report("totals", "--area", "A").locator("#reconciliation").is_hidden()


def test_franklin_county_has_the_rows_of_table_c_and_no_map(report):
    page = report("franklin-1950-1960")
    table = worked(page)
    assert " ".join(table["All ages"][2:10]) == (
        "503,410 158,719 – 608,900 682,962 74,062 75,756 12.4"
    )
    assert " ".join(table["0-4"][:10]) == (
        "Born since 0-4 – 89,091 0.947031 84,372 85,464 1,092 1,115 1.3"
    )
    # 1.645 x the root of 2,498 (chance), 250^2 (mortality), 33^2 and 33^2 (coverage).
    assert " ".join(table["85+"]) == "75+ 85+ 13,638 – 0.241403 3,292 3,277 −15 −15 −0.5 ±426 a"
    assert FLAGS["open_group"] in page.inner_text("#flags")
    assert "158,719 births and 54,923 deaths" in page.inner_text("#change-words")
    assert not any(page.is_visible(part) for part in ("#overview", "#find", "#region"))


def test_cells_and_their_sums_are_on_the_runs_rate_base(report, stored):
    page = report("towns")
    find(page, "avila")
    own = "study = 'towns' and area = '001'"
    (total,) = stored(f"select net_migration_rate from area_totals where {own}")
    assert_rounded(worked(page)["All ages"][9:10], total)
    summed = stored(
        f"""select 1000 * sum(adjusted_net_migration)
            / sum((base_population + enumerated_population) / 2)
        from estimates where {own} group by age_start order by age_start"""
    )
    assert_rounded([row[9] for row in worked(page).values()][1:], [rate for (rate,) in summed])
    assert "per 1,000 people in the mean" in page.inner_text("#overview-unit")

    page.select_option("#sex", label="Males")
    page.select_option("#subgroup", label="<b>other</b>")
    chosen = f"{own} and sex = 'male' and subgroup = '<b>other</b>'"
    assert_table_is(page, stored(f"select age, {CELL} from estimates where {chosen}"))


def test_the_profile_compares_two_areas_and_the_warehouses_region(report, stored):
    page = report("towns")
    find(page, "001")
    for code in ("005", "003", "004"):
        find(page, code, "compare")
    assert page.locator("#profile-key li").all_text_contents() == [
        *("Ávila", "=SUM(A1:A9)×", "<r><t>Rich & co</t></r>×", "West (3 areas)")
    ]
    page.get_by_label("Remove =SUM(A1:A9)").click()
    assert page.locator("#profile-key li").count() == 3

    page.select_option("#sex", label="Males")
    page.select_option("#subgroup", label="north-born")
    line = drawn(page, "#profile", "[stroke-dasharray] path")
    rates = stored(
        """select net_migration_rate from regional_estimates where study = 'towns'
        and region_name = 'West' and sex = 'male' and subgroup = 'north-born' order by age_start"""
    )
    assert line == pytest.approx([rate for (rate,) in rates], abs=0.01)


def test_names_that_look_like_markup_stay_text(report, towns):
    page = report("towns")
    assert page.inner_text("h1") == "Towns </title> & <i>more</i>"
    for code, name in towns.items():
        page.locator(f'#map path[data-area="{code}"]').click()
        assert page.inner_text("#area-name") == f"{name} {code}"
        assert page.inner_text("#tip b") == name
    page.fill("#find input", "script")
    assert page.locator("#find [role=option]").count() == 2
    assert page.locator("img, h1 i, r").count() == 0


def test_an_area_without_people_has_no_rate(report):
    page = report("towns")
    find(page, "empty")
    assert "with no rate" in page.inner_text("#area-figure")
    assert {row[9] for row in worked(page).values()} == {"–"}
    assert FLAGS["zero_base"] in page.inner_text("#flags")
    assert colours(page, "-6") == [GREY]
    assert "1 with no rate" in page.inner_text("#extremes")


def test_gains_are_blue_and_losses_red(report, stored):
    page = report("towns")
    rates = stored(
        """select arg_max(area, net_migration_rate), arg_min(area, net_migration_rate)
        from area_totals where study = 'towns'"""
    )
    (gain,), (loss,) = (colours(page, area) for area in rates[0])
    assert gain[5:7] > gain[1:3]
    assert loss[1:3] > loss[5:7]


def test_a_merged_area_colours_all_its_members_and_is_found_by_any(report):
    page = report("merged")
    filled = colours(page, "09110+")
    assert len(filled) == 8
    assert len(set(filled) - {GREY}) == 1
    assert page.said == ""
    find(page, "09003")
    assert page.inner_text("#area-name").endswith("09110+")
    assert "County 3 (09003)" in page.inner_text("#area-members")


def test_a_renamed_county_has_its_outline_and_one_without_is_named(report):
    page = report("old-codes")
    assert len(colours(page, "46113")) == 1
    assert "Bedford city (51515)" in page.said
    assert "Bedford city (51515)" in page.inner_text("#map-notes")
    page.select_option("#zoom", label="South Dakota (state)")
    assert page.locator("#map .areas path").count() == 2
    find(page, "bedford county")
    assert page.input_value("#zoom") == "all"


@pytest.mark.parametrize("shape", [{"clockwise": True}, {"size": 50_000}])
def test_outlines_of_either_winding_or_on_a_plane_lie_side_by_side(
    report, squares, tmp_path, shape
):
    path = squares(tmp_path / "own.json", [{"n": n} for n in (1, 2, 3, 4)], **shape)
    page = report("towns", "--outlines", path)
    first, second, fourth = (
        page.locator(f'#map path[data-area="{code}"]').bounding_box()
        for code in ("001", "002", "004")
    )
    assert second["x"] == pytest.approx(first["x"] + first["width"], abs=15)
    assert fourth["y"] + fourth["height"] == pytest.approx(first["y"], abs=15)


def test_without_outlines_a_ranking_stands_in_and_the_lost_file_is_named(report, stored, tmp_path):
    page = report("mothers")
    assert "lost.geojson cannot be read" in page.said
    assert "lost.geojson cannot be read" in page.inner_text("#map-notes")
    assert str(tmp_path.parent) not in page.text_content("main")
    ((lowest,),) = stored(
        "select arg_min(area_name, net_migration_rate) from area_totals where study = 'mothers'"
    )
    page.locator("#bars [aria-label=bar] rect").last.click()
    assert page.inner_text("#area-name").startswith(lowest)


def test_children_estimated_from_women_have_no_base_or_survival_rate(report, stored):
    page = report("mothers")
    find(page, "birch")
    page.select_option("#sex", label="Females")
    own = "study = 'mothers' and area = 'B' and sex = 'female'"
    assert_table_is(page, stored(f"select age, {CELL} from estimates where {own}"))
    assert worked(page)["0-4"][2:5] == ["–", "–", "–"]
    assert "(5) − (4)" not in page.inner_text("#worked thead")
    assert not page.is_visible("#change-panel")


def test_a_study_of_totals_has_one_row_and_no_ages(report, stored):
    page = report("totals")
    find(page, "cedar")
    (figures,) = stored(
        """select population_start, births, population_end, adjusted_net_migration,
        net_migration_rate from area_totals where study = 'totals' and area = 'C'"""
    )
    (row,) = worked(page).values()
    assert_rounded([row[column] for column in (2, 3, 6, 8, 9)], figures)
    assert page.inner_text("#overview-unit").endswith("per 100 people at the first census.")
    assert not any(page.is_visible(part) for part in ("#age", "#profile-panel", "#nation"))


def test_a_long_ranking_shows_its_ends_and_counts_the_rest(report, stored):
    page = report("totals")
    ranked = stored(
        "select area_name from area_totals where study = 'totals' order by net_migration_rate desc"
    )
    names = [name for (name,) in ranked]
    labels = page.locator("#bars [aria-label='y-axis tick label'] text").all_text_contents()
    assert labels == [*names[:15], "35 others", *names[-15:]]


def test_a_nation_shows_its_life_table_consistency_factors_and_record(report, stored):
    page = report("japan-1970-1975")
    assert "Life table" in page.inner_text("#survival .key")
    factors = stored(
        "select final_factor from consistency_factors where study like 'japan%' order by age_start"
    )
    shown = page.locator("#consistency td:last-child").all_text_contents()
    assert_rounded(shown, [factor for (factor,) in factors])
    assert worked(page)["All but 0-4"][8:10] == ["0", "0.0"]
    record = page.text_content("#record")
    assert all(text in record for text in ("life-table-1970.csv", "Ages left out", "Checks: "))


def test_a_part_of_a_run_is_compared_only_with_regions_that_it_holds_whole(report):
    page = report("towns", "--region", "West", "--area", "004")
    find(page, "001")
    assert page.inner_text("#description").startswith("4 areas. Limited to West (side), area 004.")
    assert page.locator("#region option").all_inner_texts() == [
        "West (side)",
        "All areas in the report",
    ]


def test_the_areas_table_downloads_with_its_name_as_text(report, stored):
    page = report("towns", address="area=003&sex=female&subgroup=<b>other</b>")
    *rows, total = downloaded(page, "#save-table")
    figures = stored(
        """select adjusted_net_migration from estimates where study = 'towns' and area = '003'
        and sex = 'female' and subgroup = '<b>other</b>' order by age_start"""
    )
    nets = [net for (net,) in figures]
    assert [float(row["adjusted_net_migration"]) for row in (*rows, total)] == pytest.approx(
        [*nets, sum(nets)], abs=0.001
    )
    assert [rows[1][key] for key in ("area", "area_name", "subgroup", "age", "age_start")] == [
        *("003", "'=SUM(A1:A9)", "<b>other</b>", "5 to 9", "5")
    ]
    find(page, "empty")
    row = downloaded(page, "#save-table")[0]
    assert (row["area"], row["net_migration_rate"]) == ("-6", "")


def test_a_link_opens_the_view_that_it_was_copied_from(report):
    page = report("towns")
    find(page, "002")
    find(page, "005", "compare")
    choices = {"age": "60+", "sex": "Males", "subgroup": "<b>other</b>", "zoom": "West (side)"}
    for menu, label in (choices | {"region": "All areas in the report", "year": "2020"}).items():
        page.select_option(f"#{menu}", label=label)
    menus = "menus => menus.map(menu => menu.value)"
    before = page.inner_text("main"), page.locator("select").evaluate_all(menus)
    assert "#area=002&age=60%2B&sex=male" in page.url
    page.reload()
    page.wait_for_selector("#worked table")
    assert (page.inner_text("main"), page.locator("select").evaluate_all(menus)) == before


def test_a_link_may_name_a_member_and_says_what_it_cannot_find(report):
    page = report("merged", address="area=09003&age=60+&sex=other&with=99999")
    assert page.inner_text("#area-name").endswith("09110+")
    assert page.inner_text("#overview-title") == "Ages 60+ in 2023"
    assert page.inner_text("#not-found").endswith("not in this report: sex other; with 99999.")


def test_nothing_sticks_out_of_a_phones_screen(report):
    page = report("towns", width=340)
    find(page, "002")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


@pytest.mark.long
def test_college_and_retirement_counties_stand_out(reference, report, command, stored, tmp_path):
    study, warehouse = "us-counties-2010-2020", tmp_path / "us.duckdb"
    ran = command("run", study, "--data-dir", reference / "data" / "us", warehouse=warehouse)
    assert ran.status == 0
    page = report(study, warehouse=warehouse)
    assert page.said == "" and "blend" in page.inner_text("#cautions")
    for age, name, code in (("20-24", "Story Iowa", "19169"), ("65-69", "Sumter Flor", "12119")):
        page.select_option("#age", label=age)
        find(page, name)
        assert colours(page, code) == ["#2166ac"]
        assert page.locator('#map .areas path[fill="#2166ac"]').count() < 300
    page.select_option("#sex", label="Males")
    cell = CELL.replace("survival_rate", "deaths, coverage_change")
    own = f"select age, {cell} from estimates where area = '12119' and sex = 'male'"
    assert_table_is(page, stored(own, warehouse=warehouse))
