-- The standard deviation that local mortality adds to deaths of this binomial variance. The 0.1
-- was fitted on Denmark, 2010 to 2020.
create or replace temp macro mortality_error(variance) as 0.1 * variance;
