-- The margin of the change in coverage that the areas of a region share, for the regional views.
-- Formula: margin rate = 1.645 x shared_census_error.
-- Source: netmig's own rule.
-- Reads: area_regions.
-- Grain: scheme.
-- Explained: no cell uses it.
select
    scheme,
    margin_of(1) * shared_census_error as margin_rate
from plan_shared_errors
where scheme in (select area_regions.scheme from area_regions)
