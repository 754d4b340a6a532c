-- Components of the nation that lost population when they borrowed a distribution or were scaled to
-- complete counts. The donor component, or the sample, has nobody in one of their categories.
with terms as (
    select
        census,
        area as component,
        population as people
    from national_reported
    union all
    select
        census,
        area as component,
        -population as people
    from national_borrowed
    union all
    select
        'start' as census,
        'complete counts' as component,
        value as people
    from facts_of('complete_counts_start')
    union all
    select
        'end' as census,
        'complete counts' as component,
        value as people
    from facts_of('complete_counts_end')
    union all
    select
        census,
        'complete counts' as component,
        -population as people
    from national_scaled
    where contains(flags, 'scaled')
)

select
    census,
    component,
    sum(people) as people_lost
from terms
group by census, component
having abs(people_lost) > 1e-6 + 1e-10 * sum(abs(people))
