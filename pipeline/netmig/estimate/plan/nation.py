"""Plans what the nation is, and which of its rates, or of those supplied, each class takes."""

from netmig.errors import InputError, listing
from netmig.estimate.plan.classes import Classes, spelling
from netmig.estimate.plan.components import CENSUSES
from netmig.estimate.plan.life_tables import require_interval
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import Shape
from netmig.study import Study

FEWEST_STATES = 48


def plan_nation(plan: Plan, study: Study, inputs: dict[str, Shape], classes: Classes) -> None:
    """Choose the nation and the source of survival rates."""
    method = study.method
    if "national_start" in inputs:
        plan.nation = "components"
    elif method.areas_are_nation:
        plan.nation = "areas"
    nation = plan.nation
    rates: str = "supplied" if "survival_rates" in inputs else method.survival
    if method.survival == "registered_deaths":
        rates = _rates_beside_deaths(plan, study, inputs)
    if rates == "census" and not plan.by_age:
        raise InputError(
            f"{study.path}: birthplaces without ages need one survival rate for all ages. Give it "
            "as the input survival_rates."
        )
    if rates == "census" and not nation:
        raise InputError(
            f"{study.path}: the study does not say what its nation is, and census survival rates "
            "are the nation's. If these areas are the whole country, set areas_are_nation = true "
            "under [method]. If they are part of one, give national_start and national_end, or "
            'survival_rates, or set survival = "registered_deaths": one state taken for the nation '
            "gives wrong figures that pass every check."
        )
    if nation == "components" and method.areas_are_nation:
        plan.warnings.append(
            "The nation is national_start and national_end alone, though areas_are_nation is set. "
            "To add the areas to it, list their files there too."
        )
    national = [inputs[f"national_{census}"] for census in CENSUSES if nation == "components"]
    for shape in national:
        classes.shared_with(shape, "sex")
    # A census's subgroups may be in its other margin alone.
    divided = [
        shape if shape.labels("subgroup") else inputs.get(f"national_margins_{census}", shape)
        for census, shape in zip(CENSUSES, national, strict=False)
    ]
    if len({bool(shape.labels("subgroup")) for shape in divided}) > 1:
        Classes.of(*national)
    by_subgroup = [classes.shared_with(shape, "subgroup", more=True) for shape in divided]
    plan.rates = rates
    plan.nation_by_subgroup = bool(classes.subgroup) and all(by_subgroup)
    source = inputs.get("survival_rates") or (national[0] if national else None)
    by_birthplace = plan.by_birthplace and (not source or bool(source.labels("birthplace")))
    plan.rates_by_birthplace = by_birthplace
    if plan.by_birthplace:
        _refuse_with_birthplaces(plan, study)
    if rates == "supplied":
        _plan_supplied(plan, inputs["survival_rates"], classes)
    else:
        for sex, subgroup in classes.pairs():
            rated = subgroup if plan.nation_by_subgroup else "all"
            plan.add("classes", sex=sex, subgroup=subgroup, rate_sex=sex, rate_subgroup=rated)
    if plan.registered_deaths:
        _warn_of_part_of_nation(plan, inputs)
    else:
        _warn(plan, study, inputs)


def _rates_beside_deaths(plan: Plan, study: Study, inputs: dict[str, Shape]) -> str:
    """The national rates of a run on registered deaths, which serve to compare it with."""
    if plan.by_birthplace:
        raise InputError(
            f'{study.path}: survival = "registered_deaths" cannot tell birthplaces apart. Set '
            'survival = "census", or sum_over = "birthplace" on both censuses.'
        )
    if "survival_rates" in inputs:
        return "supplied"
    if not plan.nation and "life_table" not in inputs:
        raise InputError(
            f'{study.path}: survival = "registered_deaths" needs to know how mortality rises with '
            'age. Give a life_table under [inputs] (in the US, { table = "us-life-tables" }); or, '
            "only if these areas are the whole country, set areas_are_nation = true under [method]."
        )
    return "census" if plan.nation else "life_table"


def _plan_supplied(plan: Plan, shape: Shape, classes: Classes) -> None:
    require_interval(plan, shape)
    have = {(facts.sex, facts.subgroup) for facts in shape.classes}
    own_subgroups = shape.labels("subgroup")
    for sex, subgroup in classes.pairs():
        # A table of one subgroup, such as the Black rates, serves a study of that subgroup alone.
        only = own_subgroups if not classes.subgroup and len(own_subgroups) == 1 else set()
        alike = sorted(name for name in own_subgroups if spelling(name) == spelling(subgroup))
        choices = [(s, g) for g in (subgroup, *alike, "all", *only) for s in (sex, "all")]
        chosen = next((choice for choice in choices if choice in have), None)
        if not chosen:
            raise InputError(
                f"{shape.name} has no rates for sex '{sex}' and subgroup '{subgroup}', only for "
                f"{listing(sorted('/'.join(pair) for pair in have))}. Add them, or rename the "
                "censuses' categories to match."
            )
        plan.add("classes", sex=sex, subgroup=subgroup, rate_sex=chosen[0], rate_subgroup=chosen[1])
    composition = next((f.source.composition for f in shape.files if f.source.composition), {})
    shares = {spelling(name): share for name, share in composition.items()}
    if shares.keys() == set(map(spelling, classes.subgroup)) and sum(shares.values()) > 0:
        for subgroup in sorted(classes.subgroup):
            share = shares[spelling(subgroup)] / sum(shares.values())
            plan.add("composition", subgroup=subgroup, share=share)


def _refuse_with_birthplaces(plan: Plan, study: Study) -> None:
    if plan.rates == "life_table" or study.method.regional_mortality:
        raise InputError(
            f"{study.path}: censuses by birthplace take census or supplied rates. Drop the "
            "life-table option, or the birthplace column."
        )
    if study.inputs.immigration and plan.rates_by_birthplace:
        raise InputError(
            f"{study.path}: rates by birthplace take each birthplace's natives as a closed "
            "population, and cannot use the input immigration. Drop it."
        )


def _warn(plan: Plan, study: Study, inputs: dict[str, Shape]) -> None:
    for dimension, plural in (("sex", "both sexes"), ("subgroup", "all subgroups")):
        pooled = {
            row[dimension]
            for row in plan.tables["classes"]
            if row[dimension] != "all" and row[f"rate_{dimension}"] == "all"
        }
        if pooled and plan.rates != "life_table":
            plan.pools_subgroup |= dimension == "subgroup"
            plan.warnings.append(
                f"The survival rates of {plural} serve for {listing(sorted(pooled))}."
            )
    _warn_of_part_of_nation(plan, inputs)
    closed = study.method.national_population != "all" or plan.rates_by_birthplace
    closed = closed or bool(study.method.native_birthplaces)
    if plan.rates == "census" and not closed and "immigration" not in inputs:
        plan.warnings.append(
            "The nation is not closed and there is no immigration input, so estimates by age are "
            "relative to the nation and sum to zero before adjustment (about 4 per 100 too low on "
            'US counties). Give immigration, or set national_population = "closed" if it is.'
        )
    rated = inputs.get("survival_rates" if plan.rates == "supplied" else "national_births")
    if rated and "births" in inputs and plan.children == "births" and plan.rates != "life_table":
        own, theirs = _births_kinds(inputs["births"]), _births_kinds(rated)
        is_completed = "birth_completeness" in inputs or inputs["births"].option("completeness")
        own = ["adjusted"] if "birth_completeness" in inputs else own
        theirs = theirs or (["registered"] if is_completed and plan.rates == "census" else [])
        if own and theirs and own != theirs:
            plan.warnings.append(
                f"The births are {listing(own)} but the survival rates are for {listing(theirs)} "
                "births, which biases the children's estimates. Give the registered ones a "
                "`completeness`, or use rates for the same kind of births."
            )
        elif theirs and not own:
            plan.warnings.append(
                f"The survival rates are for {listing(theirs)} births, and {inputs['births'].name} "
                "does not say which kind it has. Set its births_kind."
            )


def _warn_of_part_of_nation(plan: Plan, inputs: dict[str, Shape]) -> None:
    if plan.us_counties and plan.nation == "areas" and plan.rates == "census":
        states = {code[:2] for code in inputs["population_end"].areas}
        if len(states) < FEWEST_STATES:
            plan.warnings.append(
                f"areas_are_nation is set, but the counties are those of {len(states)} of the "
                "states. Their shared migration is taken for the nation's, so estimates by age are "
                "wrong. Give national_start and national_end, or survival_rates; or drop the "
                'option and set survival = "registered_deaths".'
            )


def _births_kinds(shape: Shape) -> list[str]:
    kinds = {"adjusted" if f.source.completeness else f.source.births_kind for f in shape.files}
    return sorted(kind for kind in kinds if kind)
