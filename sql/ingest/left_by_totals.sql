-- What each known total of one area leaves over its known parts, the narrowest first.
-- Reads: cells, pairs.
with known as (
    select
        key,
        min((file_number, line, heading)) as place,
        sum(value) as value
    from cells
    where coalesce(mark, 0) < $absent
    group by key
)

select
    count(pairs.part) as part_count,
    totals.key,
    totals.place,
    totals.value - coalesce(sum(parts.value), 0) as people
from pairs
inner join known as totals on pairs.total = totals.key
left join known as parts on pairs.part = parts.key
where totals.value is not null
group by totals.key, totals.place, totals.value
