-- Areas in which two sets of figures for the same deaths differ a little.
-- Warning: {area has|areas have} figures of deaths that differ by what rounding or unstated ages
-- could explain. The difference was prorated.
select
    member as area,
    round(max(shortfall), 2) as largest_difference
from margin_comparisons
where shortfall > 1e-6
group by member
