-- Households at each step of the projection.
-- Reads: area_growth, change_ratios, household_cohorts, latest_population, projection_ages.
-- Grain: year, area, sex, subgroup, age group.
-- Explained: by carried_forward.
select * exclude (step)
from carried_forward(getvariable('projection_steps'), false)
where step > 0
order by year, area, sex, subgroup, age_start
