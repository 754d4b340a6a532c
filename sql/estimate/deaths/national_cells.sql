-- The nation's cohorts and their survival. It is by the nation's life table, where that has one for
-- the class; else it is the mean of what the study's cells of that age assume. Children who are not
-- estimated take their share of the deaths too, on a base revived from their count.
-- Reads: age_groups, assumed_survival, census_terms, life_table_rates, national_cohorts.
-- Grain: sex, subgroup, cohort.
-- Explained: its sums are operands in coverage_changes.
with assumed as (
    select
        sex,
        label_or_all(subgroup, 'nation_by_subgroup') as subgroup,
        age_start,
        coalesce(
            sum(base_population * survival_rate) / nullif(sum(base_population), 0),
            avg(survival_rate)
        ) as survival_rate
    from assumed_survival
    group by all
),

rated as (
    select
        nation.sex,
        nation.subgroup,
        nation.age_start,
        coalesce(nation.base_population, 0) as base_population,
        coalesce(nation.enumerated_population, 0) as enumerated_population,
        coalesce(
            case age_groups.base_from
                when 'births' then life.survival_from_birth
                when 'census' then life.survival_from_census
            end,
            assumed.survival_rate,
            -- A subgroup of the nation that the study does not have.
            avg(assumed.survival_rate) over (partition by nation.sex, nation.age_start)
        ) as survival_rate
    from national_cohorts as nation
    inner join age_groups on nation.age_start = age_groups.age_start
    left join assumed
        on
            nation.sex = assumed.sex
            and nation.subgroup = assumed.subgroup
            and nation.age_start = assumed.age_start
    left join life_table_rates as life
        on
            life.life_table = 'nation'
            and nation.sex = life.sex
            and nation.subgroup = life.subgroup
            and nation.age_start = life.age_start
    where age_groups.base_from != 'child_woman'
),

children as (
    select
        terms.sex,
        terms.subgroup,
        terms.age_start,
        least(coalesce(nullif(life.survival_from_birth, 0), plan_dying.usual_survival), 1)
            as survival_rate,
        sum(terms.population) as enumerated_population
    from census_terms as terms
    inner join plan_dying on terms.age_start = plan_dying.cohort
    left join life_table_rates as life
        on
            life.life_table = 'nation'
            and terms.sex = life.sex
            and terms.subgroup = life.subgroup
            and terms.age_start = life.age_start
    where terms.census = 'end' and terms.is_national and not plan_dying.has_base
    group by all
)

select
    sex,
    subgroup,
    age_start,
    base_population,
    enumerated_population,
    least(greatest(survival_rate, 0), 1) as survival_rate
from rated
where sex in (select plan_classes.sex from plan_classes)
union all
select
    sex,
    subgroup,
    age_start,
    enumerated_population / survival_rate as base_population,
    enumerated_population,
    survival_rate
from children
where sex in (select plan_classes.sex from plan_classes)
