-- Sexes for which the nation's counts, births, deaths and immigration fail to balance by over 5% of
-- its count, and by over 100 people.
-- Warning: {sex has|sexes have} a change in census coverage of over 5% of the nation. Check that
-- national_deaths, national_births and immigration are for the whole nation and interval, and
-- their units. Whatever they lack is taken for coverage, and distorts the estimates by age.
select
    sex,
    round(sum(enumerated_population)) as national_count,
    round(sum(deaths)) as national_deaths,
    round(sum(coverage_change)) as unexplained
from coverage_changes
group by sex
having abs(unexplained) > greatest(0.05 * national_count, 100)
