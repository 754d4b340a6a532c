"""Plans what the nation is, and which of its rates, or of those supplied, each class takes."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.geography import AreaPlan, Geography
from netmig.estimate.plan.classes import Classes, spelling
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import CENSUSES, END, StoredInput, StoredInputs, labels_of
from netmig.estimate.plan.part import Log, Part, Table

FEWEST_STATES = 48
# An interval that is written to one decimal is this near to the true one.
SAME_YEARS = 0.05


class StudyClass(NamedTuple):
    """A sex and subgroup of the study, and whose survival rates it takes."""

    sex: str
    subgroup: str
    rate_sex: str | None = None
    rate_subgroup: str | None = None


class Composition(NamedTuple):
    """A subgroup's share of the people that supplied rates are for."""

    subgroup: str
    share: float


class NationPlan(Part):
    """The nation and its survival rates. A study of totals alone has neither."""

    # What the nation is the sum of, if the study has one.
    nation: Literal["areas", "components"] | None = None
    nation_by_subgroup: bool = False
    # Where the national survival rates come from: census, life_table or supplied.
    rates: str | None = None
    rates_by_birthplace: bool = False
    # The subgroups that take the rates of all subgroups together.
    pooled_subgroups: tuple[str, ...] = ()
    classes: Table[StudyClass] = ()
    composition: Table[Composition] = ()


def plan_nation(design: Design, inputs: StoredInputs, areas: AreaPlan) -> NationPlan:
    """Choose the nation and the source of survival rates."""
    if not design.uses_survival:
        return NationPlan()
    method, log = design.method, Log()
    nation: Literal["areas", "components"] | None = "areas" if method.areas_are_nation else None
    if "national_start" in inputs:
        nation = "components"
    rates = _source_of_rates(design, inputs, has_nation=bool(nation))
    if nation == "components" and method.areas_are_nation:
        log.warn(
            "The nation is national_start and national_end alone, though areas_are_nation is set. "
            "To add the areas to it, list their files there too."
        )
    by_subgroup = _nation_has_subgroups(design.classes, inputs)
    source = inputs.get("survival_rates") or inputs.get("national_start")
    by_birthplace = design.by_birthplace and (not source or bool(source.labels("birthplace")))
    if design.by_birthplace:
        _check_birthplaces(design, inputs, areas.geography, rates, by_birthplace)
    composition: Table[Composition] = ()
    if rates == "supplied":
        classes = tuple(_supplied_classes(design, inputs["survival_rates"]))
        composition = tuple(_composition(design.classes, inputs["survival_rates"]))
    else:
        classes = tuple(
            StudyClass(sex, subgroup, sex, subgroup if by_subgroup else "all")
            for sex, subgroup in design.classes.pairs()
        )
    if areas.us_counties and nation == "areas" and rates == "census":
        _warn_of_part_of_nation(log, inputs)
    pooled: tuple[str, ...] = ()
    if not design.registered_deaths and rates != "life_table":
        pooled = _pooled(classes, "subgroup")
        _warn_of_pooling(log, classes)
        if rates == "census" and not by_birthplace:
            _warn_of_open_nation(log, design, inputs)
    is_unused = design.by_age and rates != "census" and "life_table" not in inputs
    return NationPlan(
        nation=None if is_unused else nation,
        nation_by_subgroup=by_subgroup,
        rates=rates,
        rates_by_birthplace=by_birthplace,
        pooled_subgroups=pooled,
        classes=classes,
        composition=composition,
        messages=tuple(log),
    )


def require_interval(design: Design, stored: StoredInput) -> None:
    """Refuse ready rates of survival that are stated to be over another interval."""
    for years in sorted(stored.option("years")):
        if min(abs(years - design.years), abs(years - design.exact_years)) > SAME_YEARS:
            raise InputError(
                f"{stored.name} has survival rates over {years:g} years, and the censuses are "
                f"{round(design.years, 2):g} apart. Give rates for that interval, or a life table "
                "with Lx, qx or mx."
            )


def _source_of_rates(design: Design, inputs: StoredInputs, *, has_nation: bool) -> str:
    rates: str = "supplied" if "survival_rates" in inputs else design.method.survival
    if design.method.survival == "registered_deaths":
        rates = _rates_beside_deaths(design, inputs, has_nation=has_nation)
    if rates == "census" and not design.by_age:
        raise InputError(
            f"{design.path}: birthplaces without ages need one survival rate for all ages. Give it "
            "as the input survival_rates."
        )
    if rates == "census" and not has_nation:
        raise InputError(
            f"{design.path}: the study does not say what its nation is, and census survival rates "
            "are the nation's. If these areas are the whole country, set areas_are_nation = true "
            "under [method]. If they are part of one, give national_start and national_end, or "
            'survival_rates, or set survival = "registered_deaths": treating one state as the '
            "nation gives wrong figures that pass every check."
        )
    return rates


def _nation_has_subgroups(classes: Classes, inputs: StoredInputs) -> bool:
    national = [inputs[f"national_{census}"] for census in CENSUSES if "national_start" in inputs]
    for stored in national:
        classes.shared_with(stored, "sex")
    # A census's subgroups may be in its other margin alone.
    divided = [
        stored if stored.labels("subgroup") else inputs.get(f"national_margins_{census}", stored)
        for census, stored in zip(CENSUSES, national, strict=False)
    ]
    if len({bool(stored.labels("subgroup")) for stored in divided}) > 1:
        Classes.of(*national)
    by_subgroup = [classes.shared_with(stored, "subgroup", more=True) for stored in divided]
    return bool(classes.subgroup) and all(by_subgroup)


def _rates_beside_deaths(design: Design, inputs: StoredInputs, *, has_nation: bool) -> str:
    """The national rates of a run on registered deaths, which serve to compare it with."""
    if design.by_birthplace:
        raise InputError(
            f'{design.path}: survival = "registered_deaths" cannot estimate by birthplace. Set '
            'survival = "census", or sum_over = "birthplace" on both censuses.'
        )
    if "survival_rates" in inputs:
        return "supplied"
    if not has_nation and "life_table" not in inputs:
        raise InputError(
            f'{design.path}: survival = "registered_deaths" needs to know how mortality rises with '
            'age. Give a life_table under [inputs] (in the US, { table = "us-life-tables" }); or, '
            "only if these areas are the whole country, set areas_are_nation = true under [method]."
        )
    return "census" if has_nation else "life_table"


def _supplied_classes(design: Design, stored: StoredInput) -> Iterator[StudyClass]:
    require_interval(design, stored)
    classes = design.classes
    have = {(facts.sex, facts.subgroup) for facts in stored.classes}
    own_subgroups = stored.labels("subgroup")
    for sex, subgroup in classes.pairs():
        # A table of one subgroup, such as the Black rates, serves a study of that subgroup alone.
        only = own_subgroups if not classes.subgroup and len(own_subgroups) == 1 else set()
        alike = sorted(name for name in own_subgroups if spelling(name) == spelling(subgroup))
        choices = [(s, g) for g in (subgroup, *alike, "all", *only) for s in (sex, "all")]
        chosen = next((choice for choice in choices if choice in have), None)
        if not chosen:
            raise InputError(
                f"{stored.name} has no rates for sex '{sex}' and subgroup '{subgroup}', only for "
                f"{listing(sorted('/'.join(pair) for pair in have))}. Add them, or rename the "
                "censuses' categories to match."
            )
        yield StudyClass(sex, subgroup, *chosen)


def _composition(classes: Classes, stored: StoredInput) -> Iterator[Composition]:
    composition = next((f.source.composition for f in stored.files if f.source.composition), {})
    shares = {spelling(name): share for name, share in composition.items()}
    if shares.keys() == set(map(spelling, classes.subgroup)) and sum(shares.values()) > 0:
        for subgroup in sorted(classes.subgroup):
            yield Composition(subgroup, shares[spelling(subgroup)] / sum(shares.values()))


def _check_birthplaces(
    design: Design,
    inputs: StoredInputs,
    geography: Geography,
    rates: str,
    rates_by_birthplace: bool,
) -> None:
    if rates == "life_table" or design.method.regional_mortality:
        raise InputError(
            f"{design.path}: censuses by birthplace take census or supplied rates. Drop the "
            "life-table option, or the birthplace column."
        )
    if "immigration" in inputs and rates_by_birthplace:
        raise InputError(
            f"{design.path}: rates by birthplace take each birthplace's natives as a closed "
            "population, and cannot use the input immigration. Drop it."
        )
    end = inputs[END]
    birthplaces = end.labels("birthplace")
    if not birthplaces & (end.areas | geography.areas):
        raise InputError(
            f"{end.name}: no birthplace ({listing(sorted(birthplaces))}) is the code of an area "
            f"({listing(sorted(end.areas))}), so nobody is a native. Use the same codes for both."
        )


def _pooled(classes: Table[StudyClass], dimension: str) -> tuple[str, ...]:
    """The sexes or subgroups that have no rates of their own."""
    on_total = [row for row in classes if getattr(row, f"rate_{dimension}") == "all"]
    return tuple(sorted(labels_of(on_total, dimension)))


def _warn_of_pooling(log: Log, classes: Table[StudyClass]) -> None:
    for dimension, plural in (("sex", "both sexes"), ("subgroup", "all subgroups")):
        if pooled := _pooled(classes, dimension):
            log.warn(f"The survival rates of {plural} together were used for {listing(pooled)}.")


def _warn_of_open_nation(log: Log, design: Design, inputs: StoredInputs) -> None:
    if not design.nation_is_closed and "immigration" not in inputs:
        log.warn(
            "The nation is not closed and there is no immigration input, so estimates by age are "
            "relative to the nation and sum to zero before adjustment (about 4 per 100 too low on "
            'US counties). Give immigration, or set national_population = "closed" if it is.'
        )


def _warn_of_part_of_nation(log: Log, inputs: StoredInputs) -> None:
    states = {code[:2] for code in inputs[END].areas}
    if len(states) < FEWEST_STATES:
        log.warn(
            f"areas_are_nation is set, but the counties are those of {len(states)} of the states. "
            "Their net migration as a whole goes into the national survival rates, so estimates by "
            "age are wrong. Give national_start and national_end, or survival_rates; or drop the "
            'option and set survival = "registered_deaths".'
        )
