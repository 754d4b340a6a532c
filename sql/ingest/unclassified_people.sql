-- The excesses of totals that are people of unknown age or sex. They are where the study says so,
-- where many areas have a small one and none is far off, or where a few deaths lack an age.
-- Reads: excesses.
with signs as (
    select
        count(distinct area) filter (where excess > allowed) >= $fewest_areas
        and not bool_or(excess < -allowed or excess > greatest(allowed, $largest_share * value))
            as is_systematic
    from excesses
    where not gaps
)

select excesses.*
from excesses
cross join signs
where
    excesses.excess > 0
    and not excesses.gaps
    and ($of_age or not excesses.withheld)
    and (
        excesses.file_number in ($remainder_files)
        or ($may_be_systematic and signs.is_systematic)
        or (
            $of_deaths and $of_age
            and excesses.excess
            <= greatest(excesses.allowed, $largest_share_of_deaths * excesses.value)
        )
    )
