"""Age labels, and how a file's age groups fit together."""

import re
from collections.abc import Collection
from functools import lru_cache
from itertools import pairwise

from netmig.ages import ALL_AGES, OPEN, UNKNOWN, AgeGroup
from netmig.ingest.parse.dates import MONTHS, from_serial
from netmig.ingest.parse.infant_ages import span_in_days, years_of
from netmig.ingest.parse.text import (
    CACHED_LABELS,
    code_and_label,
    fold,
    is_total,
    is_unknown,
    parse_code,
)
from netmig.ingest.parse.words import any_word_for, words_for

OLDEST = 150
YOUNGEST_MOTHER = 10
# So few live past this age that a last age this high is taken as open without a warning.
ASSUMED_OPEN_FROM = 110


# The words within an age label, and the one word that stands for each kind below.
KINDS = {"years": "", "to": "to", "and": "and", "over": "+", "from": "ge"}
KINDS |= {"under": "under", "up_to": "le", "between": "between"}
MEANT = {word: short for kind, short in KINDS.items() for word in words_for(kind)}
# In a heading without spaces, as in 85andover. Spanish 'y' is listed among the words for years.
AND_OVER = {f"{one}{over}" for one in ("y", *words_for("and")) for over in words_for("over")}
# The groups that a spreadsheet takes for a day or a month.
DATE_LIKE = (AgeGroup(1, 4), AgeGroup(5, 9), AgeGroup(10, 14))


@lru_cache(CACHED_LABELS)
def parse_age(text: str) -> AgeGroup | None:
    """An age group, or None for all ages; ValueError for anything else."""
    if is_unknown(text):
        return UNKNOWN
    if is_total(text):
        return None
    code, label = code_and_label(text)
    # A code without a figure may be a sex or a place, as in 'M: 0-4'.
    text = label if re.search("[0-9]", code) else text
    span = span_in_days(text)
    age = years_of(span) if span else age_from_date(text) or _group(_words(text)) or _phrase(text)
    if age and age.start <= age.end and (age.start if age.is_open else age.end) <= OLDEST:
        return None if age == ALL_AGES else age
    if re.fullmatch(r"[34]\d{4}", parse_code(text)):
        raise ValueError("is a spreadsheet's number for a date. Retype the age, as text")
    raise ValueError("is not an age, such as 0-4, 85+, 7 or unknown")


def age_from_date(text: str) -> AgeGroup | None:
    """The group that a spreadsheet turned into this date: 9-May, Oct-14, 2024-05-09."""
    text = str(from_serial(text) or text) if text.startswith(("3", "4")) else text
    words = re.findall(r"[a-z]+|[0-9]{1,4}", re.sub(r"[ t]0?0:00(:00)?$", "", text.lower()))
    named = [MONTHS.index(word[:3]) + 1 for word in words if word[:3] in MONTHS]
    numbers = named + [int(word) for word in words if word.isdigit()]
    dated = re.fullmatch(r"\d+([-/.])\d+\1\d+\b.*", text.strip())
    if len(numbers) != len(words) or len(words) > 3 or not (named or dated):
        return None
    small = sorted(number for number in numbers if number < 1000)
    readings = [tuple(small), tuple(sorted(numbers[:2]))]
    if sorted(numbers) in ([1, 10, 2014], [1, 10, 1914], [1, 10, 14], [10, 2014]):
        readings.append((10, 14))
    return next((age for age in DATE_LIKE if age in readings), None)


def _phrase(text: str) -> AgeGroup | None:
    """The age in 'under one year', 'in the 2nd year of life' or '0-5 (0 to under 5)'."""
    outer, _, inner = text.removesuffix(")").partition("(")
    if re.findall(r"\d+", outer) == re.findall(r"\d+", inner) != [] and _group(_words(outer)):
        return _group(_words(inner))
    words = re.sub(r"^(.*)\bfirst\b", r"\g<1>1st", fold(text))
    bare = any_word_for("years").sub("", words)
    if re.fullmatch(rf" *{any_word_for('under').pattern} +{any_word_for('one').pattern} *", bare):
        return AgeGroup(0, 0)
    bare = any_word_for("within").sub("", words).strip()
    found = re.fullmatch(rf"([1-9][0-9]?) ?{any_word_for('nth_year').pattern}", bare)
    return AgeGroup(int(found[1]) - 1, int(found[1]) - 1) if found else None


def _words(text: str) -> str:
    text = parse_code(text).replace("≥", ">=").replace("≤", "<=")
    text = re.sub(r"(?<=[a-z+] )\(\d\)$|(?<=\d )\([a-z]\)$", "", text, flags=re.I)
    # Kept as words, since folding drops punctuation. A decimal or a negative is not an age.
    for sign, word in ((">=", " ge "), ("<=", " le "), ("<", " lt "), ("&", " and ")):
        text = text.replace(sign, word)
    if re.search(r"\d[.,]\d|^\s*[-−]", text):
        return ""
    # A dash with no number after it leaves the group open: '85-', '100- years'.
    text = re.sub(r"^(\d+\s*[歳세岁]?)\s*[-–—−~〜～](?=\s*$|\s+\D+$)", r"\1+", text)
    spaced = re.sub(r"(\d+)", r" \1 ", fold(text), flags=re.ASCII)
    spaced = " ".join("+" if word in AND_OVER else word for word in spaced.split())
    short = any_word_for(*KINDS).sub(lambda found: f" {MEANT[found[0]]} ", spaced)
    return " ".join(short.split())


def _group(words: str) -> AgeGroup | None:
    number = "([0-9]{1,3})"
    if found := re.fullmatch(number, words):
        return AgeGroup(int(found[1]), int(found[1]))
    if found := re.fullmatch(f"(?:ge )?{number} (?:to )?{number}", words):
        # Some publishers write an open group as 85-999.
        return AgeGroup.from_stored(int(found[1]), int(found[2]))
    if found := re.fullmatch(f"between {number} (?:and )?{number}", words):
        return AgeGroup(int(found[1]), int(found[2]))
    if found := re.fullmatch(f"{number} and {number}", words):
        return (
            AgeGroup(int(found[1]), int(found[2])) if int(found[2]) == int(found[1]) + 1 else None
        )
    if found := re.fullmatch(f"(?:(?:ge )?{number} (?:to )?)?under {number}", words):
        return AgeGroup(int(found[1] or 0), int(found[2]) - 1)
    if found := re.fullmatch(f"(?:{number} \\+ )?{number} under", words):
        return AgeGroup(int(found[1] or 0), int(found[2]) - 1)
    if found := re.fullmatch(f"(?:le|to) {number}|{number} le", words):
        return AgeGroup.from_stored(0, int(found[1] or found[2]))
    if found := re.fullmatch(f"{number} (?:and |to )?\\+|ge {number}", words):
        return AgeGroup(int(found[1] or found[2]), OPEN)
    return None


def resolve_age_groups(
    ages: Collection[AgeGroup], last_age: str | None, life_table: bool
) -> tuple[dict[AgeGroup, AgeGroup], list[str], list[str]]:
    """Interpret a file's age labels together. Return each one's group, notes and warnings."""
    known = sorted(set(ages) - {UNKNOWN})
    resolved = {age: age for age in ages}
    notes: list[str] = []
    warnings: list[str] = []
    if not known:
        return resolved, notes, []
    closed = [age for age in known if not age.is_open]
    gaps = [later.start - one.end for one, later in pairwise(known)]
    if life_table and gaps and not any(gaps):
        resolved |= {age: AgeGroup(age.start, age.end - 1) for age in closed}
    elif gaps[:1] == [1] and gaps[2:] and not any(gaps[1:]):
        # In 'under 3, 3-6, 6-10', the first group shows that each begins at its first age.
        resolved |= {age: AgeGroup(age.start, age.end - 1) for age in closed[1:]}
        # But '0-5, 6-10, 10-15' may be a slip for 11-15.
        is_doubtful = known[1].start > 1 and known[1].start % 5 == 1
        said = f"ages {known[1]} are taken as {resolved[known[1]]}, and so on."
        (warnings if is_doubtful else notes).append(said)
    bare = bool(closed) and all(age.start == age.end for age in closed)
    starts = [age.start for age in known]
    regular = [start for start in starts if start != 1]
    widths = {later - one for one, later in pairwise(regular)}
    if bare and widths in ({5}, {10}) and starts[0] % 5 == 0 and len(set(starts)) == len(starts):
        ends = [*starts[1:], starts[-1] + min(widths)]
        resolved |= {
            age: AgeGroup(age.start, end - 1) for age, end in zip(closed, ends, strict=False)
        }
        notes.append(f"ages {starts[0]}, {starts[1]} and so on are taken as the starts of groups.")
    top = known[-1]
    if len(closed) < len(known) or last_age == "closed":
        return resolved, notes, warnings
    usual = (top.start >= 65 and top.start % 5 == 0) or top.start >= 95
    if last_age == "open" or (top.start == top.end and usual):
        resolved[top] = AgeGroup(top.start, OPEN)
        said = f"the last age, {top}, is taken as {resolved[top]}."
        if not last_age and not life_table and top.start < ASSUMED_OPEN_FROM:
            warnings.append(f'{said} Confirm with last_age = "open", or set "closed".')
        else:
            notes.append(said)
    return resolved, notes, warnings


def finest(ages: Collection[AgeGroup]) -> list[AgeGroup]:
    """Return the finest groups that cover these ages exactly once, or raise ValueError."""
    known = sorted(set(ages) - {UNKNOWN})
    if not known:
        return []
    # The longest run of groups that ends just before each age.
    runs: dict[float, list[AgeGroup]] = {known[0].start: []}
    for age in known:
        if age.start in runs and len(runs[age.start]) >= len(runs.get(age.end + 1, [])):
            runs[age.end + 1] = [*runs[age.start], age]
    if whole := runs.get(max(age.end for age in known) + 1):
        return whole
    last = runs[max(runs)][-1]
    following = next(age for age in known if age.end > last.end)
    if following.start <= last.end:
        raise ValueError(
            f"ages {last} and {following} overlap. A group includes both its ends, so write "
            "0-4, 5-9, or say what the labels mean with the option labels"
        )
    gap = AgeGroup.between(last.upper, following.start)
    raise ValueError(f"nothing is given for age {gap}, between {last} and {following}. Add it")
