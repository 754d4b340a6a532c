"""Keeps the people who are in a total but in none of its parts, as of unknown age or sex."""

from collections import defaultdict
from dataclasses import dataclass, field

from netmig.ages import OPEN, UNKNOWN
from netmig.ingest.extract.inventory import (
    ABSENT,
    OTHER_SEX,
    REMAINDER,
    WITHHELD,
    Inventory,
    Key,
    people,
)
from netmig.ingest.parse.text import counted
from netmig.ingest.scratch import among
from netmig.ingest.validate.structure import WHOLES, Structure

# A misprint spoils a total or two. People of unknown age are a small share of many.
FEWEST_AREAS = 3
LARGEST_SHARE = 0.25
LARGEST_SHARE_OF_DEATHS = 0.1

# The dimensions that some totals sum over.
Level = frozenset[str]


def total_cells(inventory: Inventory, cells: str = "ingest_cells") -> str:
    """The relation of these cells with one row for each area and key, as totals need."""
    if not inventory.has_terms:
        return cells
    return f"""(select min(file_number) as file_number, min(line) as line, min(heading) as heading,
        area, key, sum(value) as value, max(mark) as mark from {cells} group by area, key)"""


@dataclass
class Remainders:
    """The amounts by which the totals of one input exceed their parts."""

    inventory: Inventory
    structure: Structure
    # The details of each total, and the totals by what they sum over, the narrowest first.
    parts: dict[Key, set[Key]] = field(default_factory=dict)
    levels: dict[Level, list[Key]] = field(default_factory=dict)
    withheld: int = 0

    def __post_init__(self) -> None:
        """Finds the totals that can have a remainder."""
        categories = {key.subgroup for key in self.inventory.keys}
        may_be_short = not self._is_deaths or not self.structure.names_everyone(categories)
        sums = self.structure.sums
        unfit = {total for total, _, times, short in sums if (short and may_be_short) or times != 1}
        for total, part, _, _ in self.structure.sums:
            if total not in unfit and not self.inventory.role.signed:
                self.parts.setdefault(total, set()).add(part)
        levels: dict[Level, list[Key]] = defaultdict(list)
        for total, parts in self.parts.items():
            part = next(iter(parts))
            level = {name for name in WHOLES if getattr(total, name) != getattr(part, name)}
            if "age" in level and total.age and total.age not in self.inventory.spans:
                continue
            levels[frozenset(level | ({"every age"} if part.age and not total.age else set()))] += [
                total
            ]
        self.levels = dict(sorted(levels.items(), key=lambda pair: (len(pair[0]), sorted(pair[0]))))

    @property
    def _is_deaths(self) -> bool:
        return self.inventory.role.measure == "deaths"

    def withhold(self) -> None:
        """Deaths need no figure where a known total holds them. They become `withheld`."""
        inventory, scratch = self.inventory, self.inventory.scratch
        chain = self._chain()
        if not chain:
            return
        periods = {key.period for key in self.structure.details if key.period}
        overlapping = any(a < b and b.start <= a.end for a in periods for b in periods)
        expected = set(self.structure.expected)
        rows = [
            (
                inventory.keys[total],
                inventory.key_number(part, inventory.origins[total]),
                number,
                part in expected and (total.period == part.period or not overlapping),
            )
            for number, level in enumerate(chain)
            for total in self.levels[level]
            for part in sorted(self.parts[total], key=str)
        ]
        columns = {**dict.fromkeys(("total", "part", "level"), "integer"), "expected": "boolean"}
        scratch.put("ingest_pairs", columns, rows)
        scratch.table(
            "ingest_covered",
            f"""select area, part as key, min(level) as level, bool_or(expected) as expected,
                arg_min(file_number, level) as file_number, arg_min(line, level) as line
            from {self._known_totals()} join ingest_pairs on key = total group by all""",
        )
        zero = among("file_number", inventory.files_with("missing", "zero"))
        gaps = (
            f"({inventory.marked('suppressed')} or ({inventory.marked('missing')} and not {zero}))"
        )
        scratch.rows(
            f"""update ingest_cells set value = 0, mark = {WITHHELD}
            where {gaps} and (area, key) in (select area, key from ingest_covered)"""
        )
        if not inventory.sparse_files:
            self._withhold_absent()
            added = (part for total in self.parts.values() for part in total if part in expected)
            self._add_details([part for part in added if part in inventory.keys])
        self.withheld = scratch.count(f"ingest_cells where mark = {WITHHELD}")

    def _withhold_absent(self) -> None:
        """Absent cells too, but for a year with no row in an area whose gaps are otherwise shown.

        That area did not exist then, as after a merger.
        """
        inventory = self.inventory
        dated = [(number, str(key.period)) for key, number in inventory.keys.items() if key.period]
        inventory.scratch.put("ingest_listed", {"key": "integer", "period": "varchar"}, dated)
        inventory.scratch.rows(
            f"""insert into ingest_cells
            select file_number, line, null, area, key, 0, {WITHHELD}
            from ingest_covered as covered
            anti join ingest_cells using (area, key)
            left join ingest_listed as periods using (key)
            where expected and (
                period is null
                or area not in (select area from ingest_cells where mark = {WITHHELD})
                or (area, period) in (
                    select area, period from ingest_cells join ingest_listed using (key)
                )
            )"""
        )

    def take(self, kept: str) -> bool:
        """Adds the remainders of the areas `kept` as cells; False if there are none."""
        inventory, chain = self.inventory, self._chain()
        before = inventory.scratch.count("ingest_cells")
        # Each remainder's key, with one of the details that share a total with it, and that total.
        added: list[tuple[Key, Key]] = []
        for number, (level, totals) in enumerate(self.levels.items()):
            self._measure(totals, added, kept)
            if level in chain and self.withheld:
                added += self._of_withheld(totals, chain.index(level), number)
            if level <= {"age", "every age", "sex"}:
                added += self._of_unknown(totals, level, number)
        for key, total in self._within(list(self.parts), added):
            self.structure.sums.append((total, key, 1, False))
        self._add_details([key for key, _ in added])
        self._say(kept)
        return inventory.scratch.count("ingest_cells") > before

    def _chain(self) -> list[Level]:
        """The levels of totals that count withheld deaths. Each holds the one before."""
        chain: list[Level] = []
        over_ages = [level for level in self.levels if "age" in level]
        for level in (over_ages or self.levels) if self._is_deaths else ():
            if not chain or chain[-1] < level:
                chain.append(level)
        return chain

    def _known_totals(self) -> str:
        checked = among("file_number", self.inventory.files_with("totals", "check", "remainder"))
        return (
            f"(from {total_cells(self.inventory)} where coalesce(mark, 0) < {ABSENT} and {checked})"
        )

    def _add_details(self, keys: list[Key]) -> None:
        self.structure.details = list(dict.fromkeys([*self.structure.details, *keys]))

    def _within(self, totals: list[Key], added: list[tuple[Key, Key]]) -> set[tuple[Key, Key]]:
        """Each remainder's key with each of these totals that holds it."""
        holding = defaultdict(list)
        for total in totals:
            for part in self.parts[total]:
                holding[part].append(total)
        return {
            (key, total)
            for key, source in added
            for total in holding[next(iter(self.parts[source]))]
            if self.parts[source] <= self.parts[total]
        }

    def _measure(self, totals: list[Key], added: list[tuple[Key, Key]], kept: str) -> None:
        """Fills `ingest_listed` with what each of these totals leaves in each area."""
        inventory, keys = self.inventory, self.inventory.keys
        pairs = [(part, total) for total in totals for part in self.parts[total] if part in keys]
        rows = [(keys[total], keys[part]) for part, total in [*pairs, *self._within(totals, added)]]
        inventory.scratch.put("ingest_pairs", {"total": "integer", "part": "integer"}, rows)
        inventory.scratch.table(
            "ingest_listed",
            f"""select file_number, line, heading, area, key as total, value,
                round(value - known, 9) as excess, gaps, withheld,
                {inventory.grain!r}::double * (parts + 1) / 2 as allowed
            from {self._known_totals()} join (
                select area, total as key, sum(value) as known, count(*) as parts,
                    coalesce(bool_or(mark > {WITHHELD}), false) as gaps,
                    coalesce(bool_or(mark = {WITHHELD}), false) as withheld
                from ingest_cells join ingest_pairs on key = part where {kept} group by all
            ) using (area, key)""",
        )

    def _key(self, key: Key, total: Key, number: int) -> tuple[Key, int]:
        """A remainder's key. Its term keeps it out of the totals that it is no part of."""
        term = -1 - number - len(self.levels) * (total.age.start + 1 if total.age else 0)
        key = key._replace(term=term)
        return key, self.inventory.key_number(key, self.inventory.origins[total])

    def _of_withheld(self, totals: list[Key], level: int, number: int) -> list[tuple[Key, Key]]:
        """Counts what each total leaves. Which cells those deaths are in is left to the fit."""
        keys, rows = self.inventory.keys, []
        added: dict[Key, Key] = {}
        for total in totals:
            for part in sorted(self.parts[total] & keys.keys(), key=str):
                age = UNKNOWN if part.age != total.age else part.age
                own, pooled = (self._key(k._replace(age=age), total, number) for k in (part, total))
                rows.append((keys[total], keys[part], own[1], pooled[1]))
                added |= {own[0]: total, pooled[0]: total}
        columns = dict.fromkeys(("total", "key", "own", "pooled"), "integer")
        self.inventory.scratch.put("ingest_pairs", columns, rows)
        self.inventory.scratch.rows(
            f"""create or replace temp table ingest_members as
            select area, total, if(min(own) = max(own), min(own), min(pooled)) as target
            from ingest_cells join ingest_covered using (area, key) join ingest_pairs using (key)
            where mark = {WITHHELD} and level = {level} group by area, total;
            insert into ingest_cells
            select file_number, line, heading, area, target, excess, {REMAINDER}
            from ingest_listed join ingest_members using (area, total) where excess > 0;
            delete from ingest_listed
            where (area, total) in (select area, total from ingest_members)"""
        )
        return list(added.items())

    def _of_unknown(self, totals: list[Key], level: Level, number: int) -> list[tuple[Key, Key]]:
        inventory, scratch = self.inventory, self.inventory.scratch
        taken = among("file_number", inventory.files_with("totals", "remainder"))
        if self._is_systematic(level):
            taken = "true"
        elif self._is_deaths and "age" in level:
            taken += f" or excess <= greatest(allowed, {LARGEST_SHARE_OF_DEATHS} * value)"
        found = f"ingest_listed where excess > 0 and not gaps and ({taken})"
        found += "" if "age" in level else " and not withheld"
        if not scratch.count(found):
            return []
        rows, added = [], []
        for total in totals:
            unknown = total._replace(
                age=UNKNOWN if "age" in level else total.age,
                sex=OTHER_SEX if "sex" in level else total.sex,
            )
            key, target = self._key(unknown, total, number)
            rows.append((inventory.keys[total], target))
            added.append((key, total))
        scratch.put("ingest_pairs", {"total": "integer", "target": "integer"}, rows)
        scratch.rows(
            f"""insert into ingest_cells
            select file_number, line, heading, area, target, excess, {REMAINDER}
            from (from {found}) join ingest_pairs using (total)"""
        )
        return added

    def _is_systematic(self, level: Level) -> bool:
        """Whether the totals exceed their parts as they do where some people are not classified."""
        details = [key for key in self.structure.details if not key.term]
        ages = {key.age for key in details if key.age}
        spanned = not ages or (min(ages).start == 0 and max(age.end for age in ages) == OPEN)
        if "age" in level and not spanned:
            return False
        ((areas, odd),) = self.inventory.scratch.rows(
            f"""select count(distinct area) filter (excess > allowed),
                count(*) filter (excess < -allowed
                    or excess > greatest(allowed, {LARGEST_SHARE} * value))
            from ingest_listed where not gaps"""
        )
        return bool(areas >= FEWEST_AREAS and not odd)

    def _say(self, kept: str) -> None:
        inventory = self.inventory
        ((left, withheld),) = inventory.scratch.rows(
            f"""select sum(value) filter (mark = {REMAINDER}), count(*) filter (mark = {WITHHELD})
            from ingest_cells where {kept}"""
        )
        if withheld:
            inventory.warn(
                f"deaths have no figure in {counted(withheld, 'cell')}. Those share the "
                f"{left or 0:,.0f} deaths by which the totals exceed the known cells."
            )
        elif left:
            inventory.warn(
                f"the totals hold {people(left)} more than their parts. They are taken to be of "
                "unknown age or sex, and are prorated."
            )
