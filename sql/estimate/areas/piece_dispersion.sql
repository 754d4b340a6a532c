-- How much the pieces of one area differ, measured at the second census, which counts them apart.
-- A cell's share c of a piece's P people has variance c x (1 - c) x (1 + k x c) / P: that of
-- chance, and more because like lives near like. The cluster size k is found by moments.
-- Formula: over the receivers of each earlier area, with v their shares of its people, the sum of
--   v x (c - mean c)^2 is expected to be the sum of v x (1 - v) x that variance. Earlier areas
--   count by their people.
-- Source: netmig's own rule, from the Dirichlet-multinomial.
-- Reads: apportioned_pieces, cohorts.
-- Grain: one row.
-- Explained: it is part of apportioning_errors.
with counted as (
    select
        area,
        min(cell_id) as first_cell,
        sum(enumerated_population) as people
    from cohorts
    group by area
),

receivers as (
    select
        pieces.member,
        counted.first_cell,
        counted.people,
        -- A piece that has since emptied says little of what it was.
        least(pieces.people, counted.people) as size,
        sum(size) over (partition by pieces.member) as shared,
        size / shared as share
    from apportioned_pieces as pieces
    inner join counted using (area)
    where pieces.weight < 1 and pieces.people > 0 and counted.people > 0
),

compositions as (
    select
        counted.first_cell,
        cohorts.cell_id - counted.first_cell as slot,
        cohorts.enumerated_population / counted.people as part
    from cohorts
    inner join counted using (area)
),

spreads as (
    select
        min(receivers.shared) as shared,
        sum(receivers.share * compositions.part) as mean_part,
        sum(receivers.share * pow(compositions.part, 2)) - pow(mean_part, 2) as observed,
        sum(receivers.share * (1 - receivers.share) / receivers.people)
        * mean_part * (1 - mean_part) as by_chance
    from receivers
    inner join compositions using (first_cell)
    group by receivers.member, compositions.slot
)

select
    greatest(
        coalesce(
            sum(shared * (observed - by_chance)) / nullif(sum(shared * by_chance * mean_part), 0), 0
        ),
        0
    ) as cluster_size
from spreads
