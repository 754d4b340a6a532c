-- By the key of a total, the people who are in none of its parts, but whom the options let pass.
-- Reads: differences.
select
    key,
    sum(unfilled) as people
from differences
where
    (ignored or gaps)
    and not short
    and not withheld
    and (unfilled > allowed or (gaps and unfilled > 0))
group by key
