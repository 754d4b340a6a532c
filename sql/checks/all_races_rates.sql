-- Areas whose mix of subgroups is far from the nation's, where all subgroups share one survival
-- rate.
-- Warning: {area has|areas have} a mix of subgroups far from the nation's, but all subgroups share
-- one survival rate. Differences in mortality between subgroups may show as migration.
select
    area,
    dissimilarity
from area_compositions
where dissimilarity > 0.1
