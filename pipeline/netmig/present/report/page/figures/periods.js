// The compared runs' figures, and the cells on which two runs can be set side by side.

// The page's own run comes first.
const periods = run.comparison?.periods ?? [];
const [ownPeriod, ...otherPeriods] = periods;
const isByYear = Boolean(run.comparison?.byYear);
for (const period of periods) {
  period.cells = { ...readColumns(period.columns), ageCount: period.ages.length };
  period.rowOf = new Map(period.covered.map((territory, row) => [territory, row]));
}

const territoryOf = (area) => run.comparison.territories[area.index];
const lastAge = ({ age_end }) => age_end ?? Infinity;

// A run's migration in the territory that holds the area, or null if it does not cover that.
function periodMigration(period, area, offsets) {
  const row = period.rowOf.get(territoryOf(area));
  if (row == null && period !== ownPeriod) return null;
  const [source, first] = row == null ? [cells, area.index] : [period.cells, row];
  const places = offsets.map((at) => first * period.classes.length * period.ages.length + at);
  const found = migrationOf(source, places);
  const years = isByYear ? period.years : 1;
  return { ...found, rate: found.rate == null ? null : found.rate / years };
}

// The places of a run's cells from one age to another, of the sexes and subgroups. Null means all.
function periodOffsets(period, { from, to, sex, subgroup }) {
  const within = d3
    .range(period.ages.length)
    .filter((at) => period.ages[at].age_start >= from && lastAge(period.ages[at]) <= to);
  return period.classes.flatMap((each, index) =>
    (sex?.includes(each.sex) ?? true) && (subgroup?.includes(each.subgroup) ?? true)
      ? within.map((at) => index * period.ages.length + at)
      : [],
  );
}

// The narrowest band of ages that holds the chosen one and is made of whole groups in both runs.
function sharedAges(view, other) {
  const shared = (edge) => ages.map(edge).filter((age) => other.ages.map(edge).includes(age));
  const [starts, ends] = [shared(({ age_start }) => age_start), shared(lastAge)];
  const chosen = ages[view.age];
  const from = chosen ? starts.findLast((age) => age <= chosen.age_start) : starts[0];
  const to = chosen ? ends.find((age) => age >= lastAge(chosen)) : ends.at(-1);
  return from <= to ? { from, to } : undefined;
}

// The sexes or subgroups to take from both runs: null for all, and undefined if there are none.
function sharedValues(view, other, key) {
  const [mine, theirs] = [classes, other.classes].map((some) => new Set(some.map((c) => c[key])));
  if (view[key] != null) return theirs.has(view[key]) ? [view[key]] : undefined;
  const [fewer, more] = d3.sort([mine, theirs], (values) => values.size);
  // A study of some groups only is set beside the same groups of the other.
  if (fewer.size < more.size && d3.subset(fewer, more)) return [...fewer];
  const isEveryone = (sexes) => sexes.has("all") || sexes.size > 1;
  const areAlike = d3.subset(fewer, more) || (isEveryone(mine) && isEveryone(theirs));
  return key === "subgroup" || areAlike ? null : undefined;
}

// What can be compared of the reader's choice. `lacks` says why nothing can.
function sharedCells(view, other) {
  const band = sharedAges(view, other);
  const [sex, subgroup] = ["sex", "subgroup"].map((key) => sharedValues(view, other, key));
  const missing = [
    sex === undefined && (view.sex ? `${view.sex}s` : "the same sexes"),
    subgroup === undefined && view.subgroup,
    !band && "these ages",
  ].find(Boolean);
  if (missing) return { sex, subgroup, lacks: `${other.label} has no figures for ${missing}.` };
  const shared = { ...band, sex, subgroup };
  const [own, theirs] = [ownPeriod, other].map((period) => periodOffsets(period, shared));
  return { ...shared, own, theirs, isAsChosen: own.length === offsetsOf(view).length };
}

// A change runs forward in time. Within one period it is this run's rate less the other's.
function changeOrder(other) {
  const isLater = `${other.end} ${other.start}` > `${ownPeriod.end} ${ownPeriod.start}`;
  return isLater ? [ownPeriod, other] : [other, ownPeriod];
}

function changeOf(area, other, shared) {
  const theirs = !shared.lacks && periodMigration(other, area, shared.theirs);
  if (!theirs) return { area, rate: null };
  const own = periodMigration(ownPeriod, area, shared.own);
  const [before, after] = changeOrder(other)[0] === other ? [theirs, own] : [own, theirs];
  const rate = own.rate == null || theirs.rate == null ? null : after.rate - before.rate;
  return { area, own, theirs, before, after, rate, small: own.small || theirs.small };
}

// Such as "ages 75+, females".
function sharedWords({ from, to, sex, subgroup }) {
  const band = to === Infinity ? `ages ${from}+` : from === to ? `age ${to}` : `ages ${from}-${to}`;
  const group = classWords({ sex: sex?.[0], subgroup: subgroup?.join(" and ") });
  return [band === "ages 0+" ? "all ages" : band, group].filter(Boolean).join(", ");
}

const isSamePeriod = (other) => other.start === ownPeriod.start && other.end === ownPeriod.end;

function changeTitle(other) {
  const [before, after] = changeOrder(other).map(({ label }) => label);
  return isSamePeriod(other) ? `Difference from ${before}` : `Change from ${before} to ${after}`;
}

// A rate for one year is about a tenth of a period's, and needs a place more.
const PERIOD_PER = isByYear ? `${PER} a year` : PER;
const periodRate = formatter(RATE_PLACES + isByYear, true);
