-- Net migration by area, sex, subgroup and age at the second census, with the figures it came from.
select
    runs.study,
    cohorts.run_id,
    cohorts.area,
    areas.area_name,
    cohorts.sex,
    cohorts.subgroup,
    ages.age,
    cohorts.age_start,
    ages.age_end,
    cohorts.base_population,
    case
        when contains(rates.flags, 'expected_below_zero') then null
        when
            dead.cell_id is not null
            then expected.expected_population / nullif(cohorts.base_population, 0)
        when own.cell_id is not null then own.survival_rate
        when nation.run_id is not null then nation.survival_rate
        when
            ages.base_from != 'totals'
            then expected.expected_population / nullif(cohorts.base_population, 0)
    end as survival_rate,
    expected.expected_population,
    cohorts.enumerated_population,
    preliminary.preliminary_net_migration,
    adjusted.adjusted_net_migration,
    rates.net_migration_rate,
    runs.rate_base,
    runs.rate_per,
    list_sort(list_distinct(coalesce(string_split(rates.flags, ','), []))) as flags,
    rate_denominator(
        runs.rate_base,
        cohorts.base_population,
        coalesce(rates.base_survivors, expected.expected_population),
        cohorts.enumerated_population
    ) as rate_denominator,
    dead.deaths,
    case
        when
            dead.cell_id is not null
            then cohorts.enumerated_population * coalesce(coverage.coverage_rate, 0)
    end as coverage_change,
    adjusted.adjusted_net_migration - margins.margin as net_migration_low,
    adjusted.adjusted_net_migration + margins.margin as net_migration_high,
    margins.chance_margin,
    rates.base_survivors,
    case
        when ages.base_from = 'totals' then cohorts.base_population
        else coalesce(cohorts.base_population, 0) - coalesce(cohorts.births, 0)
    end as population_start
from estimate.cohorts as cohorts
inner join audit.runs as runs on cohorts.run_id = runs.run_id
inner join estimate.areas as areas on cohorts.run_id = areas.run_id and cohorts.area = areas.area
inner join
    estimate.age_groups as ages
    on cohorts.run_id = ages.run_id and cohorts.age_start = ages.age_start
inner join estimate.expected_population as expected
    on cohorts.run_id = expected.run_id and cohorts.cell_id = expected.cell_id
inner join estimate.preliminary_migration as preliminary
    on cohorts.run_id = preliminary.run_id and cohorts.cell_id = preliminary.cell_id
inner join estimate.adjusted_migration as adjusted
    on cohorts.run_id = adjusted.run_id and cohorts.cell_id = adjusted.cell_id
inner join estimate.migration_rates as rates
    on cohorts.run_id = rates.run_id and cohorts.cell_id = rates.cell_id
left join estimate.cell_margins as margins
    on cohorts.run_id = margins.run_id and cohorts.cell_id = margins.cell_id
left join estimate.cohort_deaths as dead
    on cohorts.run_id = dead.run_id and cohorts.cell_id = dead.cell_id
left join estimate.coverage_changes as coverage
    on
        cohorts.run_id = coverage.run_id
        and cohorts.sex = coverage.sex
        and cohorts.age_start = coverage.age_start
        and (coverage.subgroup = 'all' or cohorts.subgroup = coverage.subgroup)
left join estimate.area_survival_rates as own
    on cohorts.run_id = own.run_id and cohorts.area = own.area and cohorts.cell_id = own.cell_id
left join estimate.national_survival_rates as nation
    on
        cohorts.run_id = nation.run_id
        and nation.birthplace = 'all'
        and cohorts.sex = nation.sex
        and cohorts.subgroup = nation.subgroup
        and cohorts.age_start = nation.age_start
order by cohorts.run_id, cohorts.cell_id
