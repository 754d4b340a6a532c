-- Net immigration that was assigned to no cohort, because the immigration profile has no weight for
-- some of it.
with given as (
    select
        sum(events) as in_files,
        sum(abs(events)) as size
    from events_of('immigration')
),

spread as (
    select coalesce(sum(net_immigration), 0) as in_cohorts from cohort_immigration
)

select
    given.in_files,
    spread.in_cohorts
from given
cross join spread
where abs(given.in_files - spread.in_cohorts) > 1e-6 + 1e-10 * given.size
