-- The variance of an estimate's errors that it has in common with other areas.
create or replace temp macro common_variance(end_effect, level_error) as
getvariable('shared_census_variance') * end_effect * end_effect + level_error * level_error;
