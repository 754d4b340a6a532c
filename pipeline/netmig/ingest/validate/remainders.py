"""Keeps the people who are in a total but in none of its parts, as of unknown age or sex."""

from collections import defaultdict

from netmig.ages import OPEN, UNKNOWN
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import (
    ABSENT,
    OTHER_SEX,
    REMAINDER,
    WHOLES,
    WITHHELD,
    Key,
    people,
)
from netmig.ingest.parse.text import counted
from netmig.ingest.queries import Query
from netmig.ingest.validate.structure import Structure

# A misprint spoils a total or two. People of unknown age are a small share of many.
FEWEST_AREAS = 3
LARGEST_SHARE = 0.25
LARGEST_SHARE_OF_DEATHS = 0.1

# The dimensions that some totals sum over.
Level = frozenset[str]


class Remainders:
    """The amounts by which the totals of one input exceed their parts."""

    def __init__(self, inventory: Inventory, structure: Structure) -> None:
        self.inventory, self.structure = inventory, structure
        self.of_deaths = inventory.role.measure == "deaths"
        categories = {key.subgroup for key in inventory.keys}
        may_be_short = not self.of_deaths or not structure.names_everyone(categories)
        unfit = {
            t for t, _, times, short in structure.sums if (short and may_be_short) or times != 1
        }
        # The details of each total that can have a remainder, and the totals over each detail.
        self.parts: dict[Key, set[Key]] = defaultdict(set)
        self.holders: dict[Key, list[Key]] = defaultdict(list)
        for total, part, _, _ in () if inventory.role.signed else structure.sums:
            if total not in unfit:
                self.parts[total].add(part)
                self.holders[part].append(total)
        self.levels = self._levels()
        # The cells of deaths that a known total holds, and the levels of such totals.
        self.covered: Query | None = None
        self.chain: list[Level] = []

    def _levels(self) -> dict[Level, list[Key]]:
        """The totals by what they sum over, the narrowest first."""
        levels: dict[Level, list[Key]] = defaultdict(list)
        for total, (part, *_) in self.parts.items():
            level = {name for name in WHOLES if getattr(total, name) != getattr(part, name)}
            if "age" not in level or not total.age or total.age in self.inventory.spans:
                level |= {"every age"} if part.age and not total.age else set()
                levels[frozenset(level)].append(total)
        return dict(sorted(levels.items(), key=lambda pair: (len(pair[0]), sorted(pair[0]))))

    def withhold(self) -> None:
        """Deaths need no figure where a known total holds them. They become `withheld`."""
        inventory, expected = self.inventory, set(self.structure.expected)
        if not self.of_deaths or not self.levels:
            return
        for level in [level for level in self.levels if "age" in level] or self.levels:
            # Each level of the chain holds the one before.
            if not self.chain or self.chain[-1] < level:
                self.chain.append(level)
        periods = {key.period for key in self.structure.details if key.period}
        overlapping = any(a < b and b.start <= a.end for a in periods for b in periods)
        rows = [
            (
                inventory.keys[total],
                inventory.key_number(part, inventory.origins[total]),
                number,
                part in expected and (total.period == part.period or not overlapping),
            )
            for number, level in enumerate(self.chain)
            for total in self.levels[level]
            for part in sorted(self.parts[total], key=str)
        ]
        pairs = inventory.scratch.put("total, part, level, expected boolean", rows)
        self.covered = inventory.query("covered_cells", totals=self._totals(), pairs=pairs).store()
        dated = {key: [Key(period=key.period)] for key in inventory.keys if key.period}
        withheld = inventory.query(
            "withheld_cells",
            cells=inventory.cells,
            covered=self.covered,
            periods=inventory.key_table("period", dated),
            absent_is_zero=bool(inventory.sparse_files),
        )
        inventory.cells.replace(withheld)
        if not inventory.sparse_files:
            self.structure.add_details(
                [k for k in self.holders if k in expected and k in inventory.keys]
            )

    def take(self, differences: Query | None) -> bool:
        """Adds remainders as cells, given how totals differ from their parts; False if none."""
        inventory = self.inventory
        withheld = any(tally.mark == WITHHELD for tally in inventory.tally(every_area=True))
        unexplained = "not ignored and (wrong or not (gaps or short))"
        if not withheld and not (differences and differences.where(unexplained).count()):
            return False
        for level in self.levels:
            excesses = self._excesses(level)
            if level in self.chain and withheld:
                targets = self._withheld_targets(level)
                self._add(excesses, targets, ["area", "total"])
                excesses = excesses.join(targets, ["area", "total"], "anti")
            if level <= {"age", "every age", "sex"}:
                self._add_unknown(level, excesses)
        left = sum(tally.total for tally in inventory.tally() if tally.mark == REMAINDER)
        if hidden := sum(tally.cells for tally in inventory.tally() if tally.mark == WITHHELD):
            inventory.warn(
                f"deaths have no figure in {counted(hidden, 'cell')}. Those share the "
                f"{left:,.0f} deaths by which the totals exceed the known cells."
            )
        elif left:
            inventory.warn(
                f"the totals hold {people(left)} more than their parts. They are taken to be of "
                "unknown age or sex, and are prorated."
            )
        return bool(left)

    def _totals(self) -> Query:
        """The cells that are known, in the files whose totals count."""
        inventory = self.inventory
        cells = inventory.summed_terms(inventory.cells)
        checked = cells.without("file_number", inventory.files_with("totals", "ignore"))
        return checked.where("coalesce(mark, 0) < $absent", absent=ABSENT)

    def _excesses(self, level: Level) -> Query:
        """What each total of a level leaves in each area, after the narrower ones' remainders."""
        inventory, keys, totals = self.inventory, self.inventory.keys, set(self.levels[level])
        pairs = [(keys[t], keys.get(part)) for t, part, _, _ in self.structure.sums if t in totals]
        return inventory.query(
            "excesses",
            totals=self._totals(),
            cells=inventory.select(),
            pairs=inventory.scratch.put("total, part", pairs),
        ).store()

    def _add(self, excesses: Query, targets: Query, using: list[str]) -> None:
        found = excesses.join(targets, using)
        cells = self.inventory.query("remainder_cells", excesses=found)
        self.inventory.cells.append(cells)

    def _key_number(self, key: Key, total: Key, level: Level) -> int:
        """Enters a key for a total's remainder, as a part of each total that holds that one."""
        # Its term keeps it apart from the remainders of other totals.
        span = total.age.start + 1 if total.age else 0
        key = key._replace(term=-1 - list(self.levels).index(level) - len(self.levels) * span)
        if key not in self.inventory.keys:
            parts = self.parts[total]
            wider = (one for one in self.holders[next(iter(parts))] if parts <= self.parts[one])
            self.structure.sums += [(one, key, 1, False) for one in wider]
            self.structure.details.append(key)
        return self.inventory.key_number(key, self.inventory.origins[total])

    def _withheld_targets(self, level: Level) -> Query:
        """The key under which each area takes what a total leaves to its withheld cells."""
        keys, rows = self.inventory.keys, []
        for total in self.levels[level]:
            for part in sorted(self.parts[total] & keys.keys(), key=str):
                age = UNKNOWN if part.age != total.age else part.age
                choices = [
                    self._key_number(k._replace(age=age), total, level) for k in (part, total)
                ]
                rows.append((keys[total], keys[part], *choices))
        return self.inventory.query(
            "withheld_targets",
            cells=self.inventory.cells,
            covered=self.covered,
            choices=self.inventory.scratch.put("total, key, own, pooled", rows),
            level=self.chain.index(level),
        ).store()

    def _add_unknown(self, level: Level, excesses: Query) -> None:
        """Takes the excesses that are people of unknown age or sex."""
        inventory = self.inventory
        ages = {key.age for key in self.structure.details if key.age and not key.term}
        spanned = not ages or (min(ages).start == 0 and max(age.end for age in ages) == OPEN)
        found = inventory.query(
            "unclassified_people",
            excesses=excesses,
            of_age="age" in level,
            may_be_systematic=spanned or "age" not in level,
            fewest_areas=FEWEST_AREAS,
            largest_share=LARGEST_SHARE,
            of_deaths=self.of_deaths,
            largest_share_of_deaths=LARGEST_SHARE_OF_DEATHS,
        )
        if found.count():
            rows = []
            for total in self.levels[level]:
                key = total._replace(age=UNKNOWN) if "age" in level else total
                key = key._replace(sex=OTHER_SEX) if "sex" in level else key
                rows.append((inventory.keys[total], self._key_number(key, total, level)))
            self._add(found, inventory.scratch.put("total, target", rows), ["total"])
