-- Components of the nation that lost people in borrowing or scaling. The donor, or the sample, has
-- nobody in one of their classes.
with terms as (
    select census, area, population as given, 0 as retained from national_reported
    union all
    select census, area, 0, population from national_borrowed
    union all
    select 'start', 'complete counts', value, 0 from facts_of('complete_counts_start')
    union all
    select 'end', 'complete counts', value, 0 from facts_of('complete_counts_end')
    union all
    select census, 'complete counts', 0, population from national_scaled where contains(flags, 'scaled')
)

select census, area as component, sum(given) as people_given, sum(retained) as people_kept
from terms
group by census, area
having abs(people_given - people_kept) > 1e-6 + 1e-10 * people_given
