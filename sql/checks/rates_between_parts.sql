-- Supplied survival rates for both sexes or all subgroups that lie outside the range of the rates
-- by sex or subgroup.
-- Warning: supplied survival {rate|rates} for both sexes or all subgroups {lies|lie} outside the
-- range of the rates by sex or subgroup. A weighted mean cannot do that, so check these rates for a
-- misprint.
with rates as (
    select
        birthplace,
        sex,
        subgroup,
        age_start,
        age_end,
        value,
        line
    from facts_of('survival_rates')
),

parts as (
    select
        birthplace,
        'all' as sex,
        subgroup,
        age_start,
        age_end,
        'sexes' as total_of,
        min(value) as lowest,
        max(value) as highest
    from rates
    where sex != 'all'
    group by birthplace, subgroup, age_start, age_end
    having count(*) > 1
    union all
    select
        birthplace,
        sex,
        'all' as subgroup,
        age_start,
        age_end,
        'subgroups' as total_of,
        min(value) as lowest,
        max(value) as highest
    from rates
    where subgroup != 'all'
    group by birthplace, sex, age_start, age_end
    having count(*) > 1
)

select
    rates.line,
    rates.sex,
    rates.subgroup,
    rates.age_start,
    rates.age_end,
    parts.total_of,
    rates.value as survival_rate,
    parts.lowest,
    parts.highest
from rates
inner join parts
    on
        rates.birthplace = parts.birthplace
        and rates.sex = parts.sex
        and rates.subgroup = parts.subgroup
        and rates.age_start is not distinct from parts.age_start
        and rates.age_end is not distinct from parts.age_end
where rates.value not between parts.lowest and parts.highest
