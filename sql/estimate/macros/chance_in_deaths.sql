-- The binomial variance of a cohort's deaths. Where hardly any are expected, one may still occur.
create or replace temp macro chance_in_deaths(deaths, survival) as greatest(deaths, 0.5) * survival;
