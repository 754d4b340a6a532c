-- The registered figures, with those of pooled codes added together. A code that a table does not
-- have for a period has no deaths there. One that it has, but not in this cell, has any number.
-- Reads: given_margins, pooled_codes.
-- Grain: area as the deaths name it, or the first of its pooled codes, and margin.
-- Explained: by cohort_deaths.
with pooled as (
    select
        margins.*,
        codes.fitted_as,
        count(distinct margins.member) over (
            partition by codes.fitted_as, margins.layer, margins.period_start
        ) as codes_in_table
    from given_margins as margins
    inner join pooled_codes as codes using (member)
)

select given_margins.*
from given_margins
anti join pooled_codes using (member)
union all by name
select
    fitted_as as member,
    key_id,
    layer,
    period_start,
    cell_count,
    min(place) as place,
    sum(lowest) as lowest,
    if(count(*) = max(codes_in_table), sum(highest), 'infinity'::double) as highest,
    count(*) = max(codes_in_table) and bool_and(is_known) as is_known
from pooled
group by fitted_as, key_id, layer, period_start, cell_count
