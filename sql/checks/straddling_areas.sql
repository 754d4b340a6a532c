-- Merged areas that lie in several regions. Each is counted in the one with most of its people.
select
    scheme,
    area,
    region
from area_regions
where straddles
