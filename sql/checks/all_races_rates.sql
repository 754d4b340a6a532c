-- Areas whose subgroups are far from the nation's mix but share its one survival rate.
select
    area,
    dissimilarity
from area_compositions
where dissimilarity > 0.1
