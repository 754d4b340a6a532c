-- Net in-migration is that of people born elsewhere. Net out-migration is the loss of natives at
-- home; without ages (when births would hide it) or where the area's natives are not counted at
-- all, it is their gain everywhere else.
-- Formula: M = net in-migration - net out-migration.
-- Source: Census Bureau (1965).
-- Reads: age_groups, birthplace_migration, cohorts.
-- Grain: area, sex, subgroup, cohort.
with here as (
    select
        area,
        sex,
        subgroup,
        age_start,
        coalesce(sum(forward_net_migration) filter (where birthplace != area), 0) as forward_in,
        coalesce(sum(reverse_net_migration) filter (where birthplace != area), 0) as reverse_in,
        -sum(forward_net_migration) filter (where birthplace = area) as forward_left,
        -sum(reverse_net_migration) filter (where birthplace = area) as reverse_left,
        count(*) filter (where birthplace = area and base_population + enumerated_population > 0)
        > 0 as has_natives
    from birthplace_migration
    group by area, sex, subgroup, age_start
),

away as (
    select
        birthplace as area,
        sex,
        subgroup,
        age_start,
        sum(forward_net_migration) as forward_gain,
        sum(reverse_net_migration) as reverse_gain
    from birthplace_migration
    where birthplace != area
    group by birthplace, sex, subgroup, age_start
),

flows as (
    select
        here.*,
        bool_or(here.has_natives) over (partition by here.area) as counts_natives,
        counts_natives and getvariable('by_age') as at_home,
        coalesce(if(at_home, here.forward_left, away.forward_gain), 0) as forward_out,
        coalesce(if(at_home, here.reverse_left, away.reverse_gain), 0) as reverse_out
    from here
    left join away using (area, sex, subgroup, age_start)
)

select
    flows.area,
    flows.sex,
    flows.subgroup,
    flows.age_start,
    cohorts.cell_id,
    cohorts.enumerated_population - (flows.forward_in - flows.forward_out) as expected_population,
    in_direction(flows.forward_in, flows.reverse_in) as net_in_migration,
    in_direction(flows.forward_out, flows.reverse_out) as net_out_migration,
    flows.forward_in - flows.forward_out as forward_net_migration,
    flows.reverse_in - flows.reverse_out as reverse_net_migration,
    if(flows.counts_natives, null, 'natives_not_counted') as flags
from flows
inner join cohorts using (area, sex, subgroup, age_start)
where
    flows.age_start in (
        select age_groups.age_start from age_groups
        where age_groups.base_from != 'child_woman'
    )
