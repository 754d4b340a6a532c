-- The variance that local differences in the coverage of both censuses add to an estimate.
create or replace temp macro coverage_variance(at_end, survivors) as
getvariable('census_error') * getvariable('census_error')
* (at_end * at_end + survivors * survivors);
