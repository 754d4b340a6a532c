-- McInnis's distribution of the differences between net migration by census survival and by
-- life-table survival. Each region, sex and cohort is one pair of estimates. There is a row for
-- each scheme, sex and cohort, and for all sexes and all cohorts together.
with pairs as (
    select
        compared.*,
        -- Beside a life-table estimate of zero, any difference is over every bound.
        coalesce(
            compared.percent_difference,
            case when compared.difference_per_1000 = 0 then 0 else 'infinity'::double end
        ) as percent
    from history.regional_comparison as compared
    inner join estimate.age_groups using (run_id, age)
    where compared.enumerated_population > 0
),

by_sex as (
    select
        *,
        unnest(list_distinct([sex, 'all'])) as of_sex
    from pairs
),

by_age as (
    select
        *,
        unnest([age, 'all']) as of_age
    from by_sex
)

select
    study,
    run_id,
    scheme,
    of_sex as sex,
    of_age as age,
    min(age_start) as age_start,
    nullif(max(coalesce(age_end, 999)), 999) as age_end,
    count(*) as pairs,
    avg((percent < 25)::integer) as share_under_25_percent,
    avg((percent between 25 and 50)::integer) as share_25_to_50_percent,
    avg((percent > 50)::integer) as share_over_50_percent,
    avg(percent_difference) as mean_percent_difference,
    median(percent_difference) as median_percent_difference,
    avg(difference_per_1000) as mean_difference_per_1000
from by_age
group by study, run_id, scheme, of_sex, of_age
order by run_id, scheme, of_sex, of_age = 'all', age_start
