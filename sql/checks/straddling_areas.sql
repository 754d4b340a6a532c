-- Merged areas that lie in more than one region of a scheme.
-- Warning: merged {area lies|areas lie} in more than one region{|, counting each scheme
-- separately}. A merged area is assigned to the region that has most of its population.
select
    scheme,
    area,
    region
from area_regions
where straddles
