-- People of another or unknown sex, divided in proportion to the men and women of their cell.
-- Where it has neither, the area's sex ratio is used, or else equal halves.
-- Reads: cells, sexes, targets.
with sizes as (
    select
        cells.area,
        cells.key,
        sexes.is_male,
        abs(sum(cells.value)) as size
    from cells
    inner join sexes using (key)
    group by all
),

areas as (
    select
        area,
        sum(if(is_male, size, 0)) / nullif(sum(size), 0) as share
    from sizes
    group by area
),

shares as (
    select
        cells.*,
        targets.male,
        targets.female,
        coalesce(
            coalesce(men.size, 0) / nullif(coalesce(men.size, 0) + coalesce(women.size, 0), 0),
            areas.share,
            0.5
        ) as share
    from cells
    inner join targets using (key)
    left join sizes as men on cells.area = men.area and targets.male = men.key
    left join sizes as women on cells.area = women.area and targets.female = women.key
    left join areas on cells.area = areas.area
    where cells.value != 0
)

select
    file_number,
    line,
    heading,
    area,
    unnest([male, female]) as key,
    unnest([value * share, value - value * share]) as value,
    coalesce(mark, $sex_shared) as mark
from shares
