"""Sexes as people write them."""

import re

from netmig.ingest.parse.text import ALL, fold, is_total

SEXES = {
    **dict.fromkeys(("m", "male", "males", "men", "men+", "man", "boys", "masculino"), "male"),
    **dict.fromkeys(("hombres", "hommes", "homens", "masculin", "mannlich"), "male"),
    **dict.fromkeys(("f", "female", "females", "fem", "women", "women+", "woman"), "female"),
    **dict.fromkeys(("girls", "feminino", "femenino", "mujeres", "femmes", "mulheres"), "female"),
    **dict.fromkeys(("feminin", "weiblich"), "female"),
    **dict.fromkeys(("t", "both", "both sexes", "persons", "people", "ambos"), ALL),
}


def parse_sex(text: str) -> str:
    """male, female or all."""
    word = re.sub(r" (population|\d|[a-e])$", "", fold(text))
    if word in SEXES or is_total(word):
        return SEXES.get(word, ALL)
    raise ValueError(
        "is not a sex. Write male or female, or say what it means, "
        'as in labels = { sex = { "1" = "male" } }'
    )
