-- Each cell's preliminary net migration by the forward, reverse and average methods, and by the
-- life table if there is one. In a run that uses registered deaths, the first three use the
-- national survival rates.
with nation as (
    select
        run_id,
        sex,
        subgroup,
        age_start,
        survival_rate
    from estimate.national_survival_rates
    where birthplace = 'all'
),

cells as (
    select
        estimates.*,
        estimates.deaths is not null as by_deaths,
        case when by_deaths then nation.survival_rate else estimates.survival_rate end as rate,
        case
            when not by_deaths then estimates.expected_population
            when estimates.base_population = 0 then 0
            else estimates.base_population * nation.survival_rate
        end as survivors,
        case when by_deaths then estimates.preliminary_net_migration end
            as registered_deaths_net_migration,
        coalesce(
            children.forward_net_migration,
            balances.forward_net_migration,
            estimates.enumerated_population - survivors
        ) as forward_net_migration,
        coalesce(
            children.reverse_net_migration,
            balances.reverse_net_migration,
            estimates.enumerated_population / nullif(rate, 0) - estimates.base_population,
            -- A rate of zero revives nobody, and the forward estimate stands in.
            case
                when ages.base_from != 'totals' then estimates.enumerated_population - survivors
            end
        ) as reverse_net_migration,
        estimates.enumerated_population - case ages.base_from
            when 'births' then estimates.base_population * life.survival_from_birth
            when 'census' then estimates.base_population * life.survival_from_census
            when 'births_and_census'
                then
                    (estimates.base_population - estimates.population_start)
                    * life.survival_from_birth
                    + estimates.population_start * life.survival_from_census
        end as life_table_net_migration
    from history.estimates as estimates
    inner join estimate.age_groups as ages using (run_id, age_start)
    inner join estimate.areas using (run_id, area)
    left join
        estimate.child_woman_migration as children
        using (run_id, area, sex, subgroup, age_start)
    left join
        estimate.birthplace_balances as balances
        using (run_id, area, sex, subgroup, age_start)
    left join estimate.life_table_rates as life using (run_id, life_table, sex, subgroup, age_start)
    left join nation using (run_id, sex, subgroup, age_start)
),

ranged as (
    select
        *,
        least(
            forward_net_migration,
            reverse_net_migration,
            life_table_net_migration,
            registered_deaths_net_migration
        ) as lowest_net_migration,
        greatest(
            forward_net_migration,
            reverse_net_migration,
            life_table_net_migration,
            registered_deaths_net_migration
        ) as highest_net_migration
    from cells
)

select
    study,
    run_id,
    area,
    area_name,
    sex,
    subgroup,
    age,
    age_start,
    age_end,
    enumerated_population,
    forward_net_migration,
    reverse_net_migration,
    (forward_net_migration + reverse_net_migration) / 2 as average_net_migration,
    life_table_net_migration,
    lowest_net_migration,
    highest_net_migration,
    highest_net_migration - lowest_net_migration as net_migration_range,
    registered_deaths_net_migration
from ranged
order by run_id, area, sex, subgroup, age_start
