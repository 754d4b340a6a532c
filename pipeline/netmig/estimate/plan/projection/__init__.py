"""Plans a projection: its years, its age groups, the figures that it must meet, and its ranges."""

from collections.abc import Sequence

from netmig.ages import AgeGroup, edges
from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.geography import AreaPlan
from netmig.estimate.plan.cohorts import CohortPlan
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import StoredInputs
from netmig.estimate.plan.part import Log, Part, Table
from netmig.estimate.plan.projection.ages import (
    ProjectedAge,
    projected_age,
    projected_groups,
    report_mothers,
)
from netmig.estimate.plan.projection.given import GivenClass, given_classes
from netmig.estimate.plan.projection.interpolation import (
    CohortWeight,
    LatestAge,
    cohort_weights,
    latest_ages,
)
from netmig.estimate.plan.projection.merged_areas import require_whole_areas
from netmig.estimate.plan.projection.places import GivenPlace, given_places
from netmig.estimate.plan.projection.ranges import SummedAges, past_errors, projected_totals
from netmig.estimate.plan.projection.years import (
    CONTROLS,
    GROUP_QUARTERS,
    LATEST,
    InterpolatedYear,
    PublishedYear,
    plan_years,
)
from netmig.study import Study

# Areas are compared in up to this many classes of size, each of at least so many areas.
MOST_SIZE_CLASSES, LEAST_PEERS = 5, 100
# An area's peers count for half in a study of this many areas, and two more.
HALF_WEIGHT_PEERS = 30


class ProjectionPlan(Part):
    """The projection, if the study asks for one."""

    # Its method, the second census's year, and the number of intervals after that.
    projection: str | None = None
    projection_from: int = 0
    projection_steps: int = 0
    migration_share: float = 1.0
    # The part of an area's net migrants who are at risk of the deaths that the study gives it.
    movers_at_risk: float = 0.0
    # The sex that projected children keep their ratio to.
    mothers_sex: str = "female"
    # Whether subgroups that seem reclassified become shares of their projected total.
    shares_reclassified: bool = False

    size_classes: int = 1
    # How far an area is drawn towards its peers: not at all with fewer than three areas.
    peer_weight: float = 0.0
    # The part of the peers' growth that does not decay.
    lasting_peer_trend: float = 0.7
    # A base of this many people says as much about its cohort as the whole area does.
    few_people: int = 10

    # The year of the latest estimate, or else of the census, and the first step that reaches it.
    latest_year: int = 0
    latest_step: int = 0
    # The part of an area's departure from its projection that is added again by that step.
    latest_momentum: float = 0.0
    # The part of the years up to the estimate that still widens a range: for a figure that it
    # gives, and for one that is a share of such a figure.
    doubt_if_given: float = 0.4
    doubt_if_shared: float = 0.8

    # The kinds of control, and how often each is met in turn before they are held to conflict.
    control_margins: int = 0
    control_sweeps: int = 200

    projection_ages: Table[ProjectedAge] = ()
    projection_totals: Table[SummedAges] = ()
    published_years: Table[PublishedYear] = ()
    interpolated_years: Table[InterpolatedYear] = ()
    cohort_weights: Table[CohortWeight] = ()
    latest_ages: Table[LatestAge] = ()
    given_classes: Table[GivenClass] = ()
    given_places: Table[GivenPlace] = ()

    def has_figures(self, role: str) -> bool:
        """Whether the projection takes any figure from an input."""
        return any(row.role == role for row in self.given_classes)


def plan_projection(
    study: Study, design: Design, inputs: StoredInputs, areas: AreaPlan, cohorts: CohortPlan
) -> ProjectionPlan:
    """Plan the study's projection, or say why there can be none."""
    log = Log()
    if not study.projection:
        for role in sorted(inputs.keys() & {LATEST, CONTROLS, GROUP_QUARTERS}):
            log.warn(f"The input {role} was not used, as the study has no [projection].")
        return ProjectionPlan(messages=tuple(log))
    method, interval = study.projection.method, int(design.years)
    _require_all_ages(design, cohorts.groups, cohorts.estimated)
    years = plan_years(log, study, study.projection, interval, inputs)
    groups = projected_groups(log, design.years, cohorts.groups)
    errors = past_errors(log, method)
    ages = tuple(projected_age(group, groups, interval, errors) for group in groups)
    sexes = design.classes.sex or {"all"}
    mothers_sex = "female" if "female" in sexes else min(sexes)
    report_mothers(log, mothers_sex, ages)
    places = given_places(log, inputs, years.roles, areas)
    classes = given_classes(log, inputs, years, design.classes, groups, places)
    require_whole_areas(log, inputs, areas.geography, places, classes)
    estimated = edges(row.ages for row in classes if row.role == LATEST)
    totals = tuple(projected_totals(log, groups, estimated, errors))
    interpolated = years.interpolated()
    area_count = len(areas.geography.areas)
    peers = max(area_count - 2, 0)
    # The median of two is no guard against one of them, so each is then a class of its own.
    size_classes = max(area_count // LEAST_PEERS, 1) if peers else area_count
    return ProjectionPlan(
        projection=method,
        projection_from=years.census,
        projection_steps=len(years.steps),
        migration_share=study.projection.migration,
        movers_at_risk=0.5 if design.registered_deaths else 0.0,
        mothers_sex=mothers_sex,
        shares_reclassified=method == "damped",
        size_classes=min(size_classes, MOST_SIZE_CLASSES),
        peer_weight=peers / (peers + HALF_WEIGHT_PEERS),
        latest_year=years.latest,
        latest_step=years.latest_step,
        # A departure is mostly migration, and goes on only as far as migration does.
        latest_momentum=years.momentum * min(study.projection.migration, 1),
        control_margins=len({row.kind_id for row in classes if row.role == CONTROLS}),
        projection_ages=ages,
        projection_totals=totals,
        published_years=tuple(map(PublishedYear, years.published)),
        interpolated_years=interpolated,
        cohort_weights=tuple(row for year in interpolated for row in cohort_weights(year, groups)),
        latest_ages=tuple(latest_ages(groups, years.after_latest)) if years.latest_step else (),
        given_classes=classes,
        given_places=places,
        messages=tuple(log),
    )


def _require_all_ages(
    design: Design, cohorts: Sequence[AgeGroup], estimated: Sequence[AgeGroup]
) -> None:
    if not design.by_age:
        raise InputError(
            "A projection follows cohorts, and this study estimates no ages. Give both censuses "
            "by age without totals_only, or drop [projection]."
        )
    if design.years % 5:
        raise InputError(
            f"A projection steps by the study's interval, which must be a multiple of five years "
            f"so that each age group moves into another. This one is {design.years:g} years. Take "
            "counts 5 or 10 years apart, or drop [projection]."
        )
    if not cohorts[-1].is_open:
        raise InputError(
            f"A projection needs people of all ages, and the cohorts end at {cohorts[-1]}. "
            'Add the older ages or, if the last group includes them, set last_age = "open" on '
            "both censuses."
        )
    lacking = [c for c in cohorts if c.start >= design.years and c not in estimated]
    if cohorts[0].start:
        lacking.insert(0, AgeGroup.between(0, cohorts[0].start))
    if lacking:
        raise InputError(
            "A projection needs people of all ages, and an input lacks those aged "
            f"{listing(lacking)} at the second census. Add them to the "
            "censuses and to any survival rates, or drop [projection]."
        )
