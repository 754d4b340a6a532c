-- Areas with figures of group quarters for only one of the censuses, where the input has both.
-- Warning: {area has|areas have} group quarters at only one census. With none at the first, they
-- are taken to have been as at the second; with none at the second, to have closed. Add the other
-- census's figures, with 0 where there was nobody.
with dated as (
    select distinct
        area,
        year
    from given_cells
    where role = 'group_quarters'
)

select
    area,
    min(year) as only_year
from dated
group by area
having count(*) < (select count(distinct years.year) from dated as years)
