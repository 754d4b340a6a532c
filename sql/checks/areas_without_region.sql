-- Region schemes that assign some areas to no region.
-- Warning: region {scheme assigns|schemes assign} some areas to no region, so the regional sums
-- leave those areas out.
with schemes as (
    select scheme from area_regions
    union
    select regions.scheme from input.regions as regions
    where regions.dataset_id = getvariable('regions_dataset')
)

select
    schemes.scheme,
    count(*) as areas_left_out,
    min(areas.area) as such_as
from schemes
cross join areas
anti join area_regions on schemes.scheme = area_regions.scheme and areas.area = area_regions.area
group by schemes.scheme
