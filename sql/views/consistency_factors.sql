-- The Demeny-Shorter consistency check of the national population, net of immigration, by age at
-- either census.
select
    runs.study,
    factors.run_id,
    factors.sex,
    factors.subgroup,
    factors.age_start || coalesce('-' || factors.age_end, '+') as age,
    factors.age_start,
    factors.age_end,
    factors.population_start,
    factors.population_end,
    factors.observed_ratio,
    factors.life_table_ratio,
    factors.initial_factor,
    factors.final_factor
from estimate.consistency_factors as factors
inner join audit.runs as runs on factors.run_id = runs.run_id
order by factors.run_id, factors.sex, factors.subgroup, factors.age_start
