-- The national survival rates and the counts that they were calculated from, beside the life
-- table's rates. Supplied rates and life-table rates have no counts.
select
    runs.study,
    rates.run_id,
    rates.birthplace,
    rates.sex,
    rates.subgroup,
    ages.age,
    rates.age_start,
    ages.age_end,
    rates.base_population,
    rates.enumerated_population,
    rates.net_immigration,
    rates.survival_rate,
    case ages.base_from
        when 'births' then life.survival_from_birth
        when 'census' then life.survival_from_census
    end as national_life_table_rate,
    coalesce(string_split(coalesce(judged.flags, rates.flags), ','), []) as flags
from estimate.national_survival_rates as rates
inner join audit.runs as runs on rates.run_id = runs.run_id
inner join
    estimate.age_groups as ages
    on rates.run_id = ages.run_id and rates.age_start = ages.age_start
left join estimate.judged_rates as judged
    on
        rates.run_id = judged.run_id
        and rates.birthplace = judged.birthplace
        and rates.sex = judged.sex
        and rates.subgroup = judged.subgroup
        and rates.age_start = judged.age_start
left join estimate.life_table_rates as life
    on
        rates.run_id = life.run_id
        and life.life_table = 'nation'
        and rates.sex = life.sex
        and rates.subgroup = life.subgroup
        and rates.age_start = life.age_start
order by rates.run_id, rates.birthplace, rates.sex, rates.subgroup, rates.age_start
