"""Changes a drawn study as a refusal or a warning advises, so that the advice is on trial too."""

from benchmarks.known_moves.tabulating import Tabulation

# What a message says, and the key of [method] that it then sets or, with None, drops.
REMEDIES: dict[str, tuple[str, str | None]] = {
    'or set broad_groups = "split"': ("broad_groups", "split"),
    "drop the option, so that the first is regrouped": ("broad_groups", None),
    "or drop correct_censuses": ("correct_censuses", None),
    "Give finer ages or a higher open_age, or give births": ("children", None),
    'Set adjustment = "plus_minus", which': ("adjustment", "plus_minus"),
}


def follow(study: Tabulation, said: str, followed: set[str], *, is_refusal: bool) -> bool:
    """Take one piece of advice that is not yet in `followed`, and say whether there was any."""
    options = study.options
    is_asked = "does not show which boundaries" in said or "Drop the weights" in said
    if "was taken for a total" in said and study.may_have_totals:
        study.may_have_totals = False
    elif is_asked and options.events_on != "own" and not options.states_boundaries:
        options.states_boundaries = True
    elif is_asked and study.has_weights:
        study.has_weights = False
    else:
        return is_refusal and _change_method(study, said, followed)
    return True


def _change_method(study: Tabulation, said: str, followed: set[str]) -> bool:
    for words, (key, value) in REMEDIES.items():
        if words in said and words not in followed:
            followed.add(words)
            if value is None:
                del study.options.method[key]
            else:
                study.options.method[key] = value
            return True
    return False
