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
from netmig.ingest.queries import Query
from netmig.ingest.validate.structure import WHOLES, Structure

# A misprint spoils a total or two. People of unknown age are a small share of many.
FEWEST_AREAS = 3
LARGEST_SHARE = 0.25
LARGEST_SHARE_OF_DEATHS = 0.1

# The dimensions that some totals sum over.
Level = frozenset[str]


@dataclass
class Remainders:
    """The amounts by which the totals of one input exceed their parts."""

    inventory: Inventory
    structure: Structure
    # The details of each total, and the totals by what they sum over, the narrowest first.
    parts: dict[Key, set[Key]] = field(default_factory=dict)
    levels: dict[Level, list[Key]] = field(default_factory=dict)
    withheld: int = 0
    # The cells of deaths that a known total holds.
    _covered: Query | None = None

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
        pairs = scratch.put("total, part, level, expected boolean", rows)
        covered = scratch.query("covered_cells", totals=self._known_totals(), pairs=pairs).store()
        self._covered = covered
        inventory.cells.replace(
            scratch.query(
                "withheld_gaps",
                cells=inventory.cells,
                covered=covered,
                suppressed_marks=inventory.marks_flagged("suppressed"),
                missing_marks=inventory.marks_flagged("missing"),
                zero_files=inventory.files_with("missing", "zero"),
                withheld=WITHHELD,
            )
        )
        if not inventory.sparse_files:
            self._withhold_absent(covered)
            added = (part for total in self.parts.values() for part in total if part in expected)
            self.structure.add_details([part for part in added if part in inventory.keys])
        self.withheld = inventory.cells.among("mark", [WITHHELD]).count()

    def _withhold_absent(self, covered: Query) -> None:
        inventory = self.inventory
        dated = [(number, str(key.period)) for key, number in inventory.keys.items() if key.period]
        periods = inventory.scratch.put("key, period varchar", dated)
        inventory.cells.append(
            inventory.scratch.query(
                "withheld_absences",
                cells=inventory.cells,
                covered=covered,
                periods=periods,
                withheld=WITHHELD,
            )
        )

    def take(self, kept: Query) -> bool:
        """Adds the remainders of the areas `kept` as cells; False if there are none."""
        inventory, chain = self.inventory, self._chain()
        before = inventory.cells.count()
        # Each remainder's key, with one of the details that share a total with it, and that total.
        added: list[tuple[Key, Key]] = []
        for number, (level, totals) in enumerate(self.levels.items()):
            excesses = self._excesses(totals, added, kept)
            if level in chain and self.withheld:
                keys, targets = self._withheld_targets(totals, chain.index(level), number)
                self._add_remainders(excesses.join(targets, ["area", "total"]))
                excesses = excesses.join(targets, ["area", "total"], "anti")
                added += keys
            if level <= {"age", "every age", "sex"}:
                added += self._of_unknown(totals, excesses, level, number)
        for key, total in self._within(list(self.parts), added):
            self.structure.sums.append((total, key, 1, False))
        self.structure.add_details([key for key, _ in added])
        self._say(kept)
        return inventory.cells.count() > before

    def _chain(self) -> list[Level]:
        """The levels of totals that count withheld deaths. Each holds the one before."""
        chain: list[Level] = []
        over_ages = [level for level in self.levels if "age" in level]
        for level in (over_ages or self.levels) if self._is_deaths else ():
            if not chain or chain[-1] < level:
                chain.append(level)
        return chain

    def _known_totals(self) -> Query:
        inventory = self.inventory
        cells = inventory.summed_terms(inventory.cells)
        checked = cells.among("file_number", inventory.files_with("totals", "check", "remainder"))
        return checked.where("coalesce(mark, 0) < $absent", absent=ABSENT)

    def _add_remainders(self, excesses: Query) -> None:
        cells = self.inventory.scratch.query(
            "remainder_cells", excesses=excesses, remainder=REMAINDER
        )
        self.inventory.cells.append(cells)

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

    def _excesses(self, totals: list[Key], added: list[tuple[Key, Key]], kept: Query) -> Query:
        """What each of these totals leaves in each area."""
        inventory, keys = self.inventory, self.inventory.keys
        pairs = [(part, total) for total in totals for part in self.parts[total] if part in keys]
        rows = [(keys[total], keys[part]) for part, total in [*pairs, *self._within(totals, added)]]
        return inventory.scratch.query(
            "excesses",
            totals=self._known_totals(),
            cells=kept,
            pairs=inventory.scratch.put("total, part", rows),
            grain=inventory.grain,
            withheld=WITHHELD,
        ).store()

    def _key(self, key: Key, total: Key, number: int) -> tuple[Key, int]:
        """A remainder's key. Its term keeps it out of the totals that it is no part of."""
        term = -1 - number - len(self.levels) * (total.age.start + 1 if total.age else 0)
        key = key._replace(term=term)
        return key, self.inventory.key_number(key, self.inventory.origins[total])

    def _withheld_targets(
        self, totals: list[Key], level: int, number: int
    ) -> tuple[list[tuple[Key, Key]], Query]:
        """The keys for what totals leave to withheld cells, and the one that each area takes."""
        keys, rows = self.inventory.keys, []
        added: dict[Key, Key] = {}
        for total in totals:
            for part in sorted(self.parts[total] & keys.keys(), key=str):
                age = UNKNOWN if part.age != total.age else part.age
                own, pooled = (self._key(k._replace(age=age), total, number) for k in (part, total))
                rows.append((keys[total], keys[part], own[1], pooled[1]))
                added |= {own[0]: total, pooled[0]: total}
        targets = self.inventory.scratch.query(
            "withheld_targets",
            cells=self.inventory.cells,
            covered=self._covered,
            choices=self.inventory.scratch.put("total, key, own, pooled", rows),
            level=level,
            withheld=WITHHELD,
        )
        return list(added.items()), targets.store()

    def _of_unknown(
        self, totals: list[Key], excesses: Query, level: Level, number: int
    ) -> list[tuple[Key, Key]]:
        inventory = self.inventory
        found = excesses.where("excess > 0 and not gaps")
        if "age" not in level:
            found = found.where("not withheld")
        if not self._is_systematic(level, excesses):
            found = found.where(
                "file_number in ($asked) "
                "or ($of_age and excess <= greatest(allowed, $share * value))",
                asked=inventory.files_with("totals", "remainder"),
                of_age=self._is_deaths and "age" in level,
                share=LARGEST_SHARE_OF_DEATHS,
            )
        if not found.count():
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
        self._add_remainders(found.join(inventory.scratch.put("total, target", rows), ["total"]))
        return added

    def _is_systematic(self, level: Level, excesses: Query) -> bool:
        """Whether the totals exceed their parts as they do where some people are not classified."""
        details = [key for key in self.structure.details if not key.term]
        ages = {key.age for key in details if key.age}
        spanned = not ages or (min(ages).start == 0 and max(age.end for age in ages) == OPEN)
        if "age" in level and not spanned:
            return False
        areas, odd = self.inventory.scratch.query(
            "unclassified_signs", excesses=excesses, largest_share=LARGEST_SHARE
        ).row()
        return bool(areas >= FEWEST_AREAS and not odd)

    def _say(self, kept: Query) -> None:
        inventory = self.inventory
        (left,) = kept.among("mark", [REMAINDER]).row("sum(value)")
        withheld = kept.among("mark", [WITHHELD]).count()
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
