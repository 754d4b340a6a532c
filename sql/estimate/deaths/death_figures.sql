-- The registered or fitted deaths, in the study's own sexes and subgroups.
-- Reads: registered_deaths.
-- Grain: one figure.
-- Explained: by cohort_deaths.
with figures as (
    select
        area,
        label_or_all(sex, 'by_sex') as sex,
        label_or_all(subgroup, 'by_subgroup') as subgroup,
        age_start,
        age_end,
        period_start,
        period_end,
        margin_id,
        sum(deaths) as deaths
    from registered_deaths
    group by all
)

select
    *,
    row_number() over (
        order by area, sex, subgroup, age_start, age_end, period_start, margin_id
    ) as figure_id
from figures
where deaths != 0
