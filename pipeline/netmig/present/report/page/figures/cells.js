// The run's figures, and their sums. Sums follow the views area_totals and regional_estimates.

const { settings, areas, ages, classes, regions } = run;
// In the order area, class, age.
const cells = { ...readColumns(run.columns), ageCount: ages.length };
const areaOf = new Map(areas.map((area) => [area.code, area]));
areas.forEach((area, index) => Object.assign(area, { index, regions: [] }));
for (const region of regions) {
  region.areas = region.areas.map((code) => areaOf.get(code));
  for (const area of region.areas) area.regions.push(region);
}

// Runs made by netmig 1.0 have none.
const hasIntervals = areas.some(({ margin }) => margin != null);
const nullIfNaN = (value) => (value == null || Number.isNaN(value) ? null : value);

// The places, within any area, of the cells of an age, sex and subgroup. Null means all.
function offsetsOf({ age, sex, subgroup }) {
  return classes.flatMap((each, index) =>
    (sex ?? each.sex) === each.sex && (subgroup ?? each.subgroup) === each.subgroup
      ? (age == null ? d3.range(ages.length) : [age]).map((at) => index * ages.length + at)
      : [],
  );
}

function cellsOf(area, offsets) {
  return offsets.map((offset) => area.index * classes.length * ages.length + offset);
}

// As in SQL, a sum skips nulls, and is null if it has nothing else.
function sumOf(column, places) {
  let sum = null;
  for (const place of places) if (!Number.isNaN(column[place])) sum += column[place];
  return sum;
}

// As in the macro is_nobody.
const isNobody = (people) => !(people >= 0.5);

// Over all ages, the start is the first census without births. Over some, every cell needs a
// denominator: children who are estimated from women have no base.
function denominatorOf(source, places) {
  const last = source.ageCount - 1;
  const isAllAges = places[0] % source.ageCount === 0 && places[last] === places[0] + last;
  if (isAllAges) return sumOf(source.all_ages_denominator, places);
  const isKnown = places.every((place) => !Number.isNaN(source.denominator[place]));
  return isKnown ? sumOf(source.denominator, places) : null;
}

function migrationOf(source, places, hasRate = places.some((place) => source.rated[place])) {
  const net = sumOf(source.adjusted, places);
  const denominator = denominatorOf(source, places);
  const rate = hasRate && !isNobody(denominator) ? (settings.rate_per * net) / denominator : null;
  return { net, rate, denominator, small: denominator < settings.small_base };
}

// Half the 90% interval of a sum of an area's cells. Chance adds in squares, and the rest in full.
// The sum of all its cells has a margin of its own, which is narrower where deaths fix it.
function marginOf(area, places) {
  if (places.length === classes.length * ages.length) return area.margin;
  let [chance, shared] = [0, 0];
  for (const place of places) {
    chance += cells.chance[place] ** 2;
    shared += cells.shared[place];
  }
  return nullIfNaN(Math.sqrt(chance + shared ** 2));
}

// `low` and `high` bound the rate. It is unsure if they take in zero.
function withInterval(migration, margin) {
  const { net, rate, denominator } = migration;
  if (rate == null || margin == null) return { ...migration, margin };
  const reach = (settings.rate_per * margin) / denominator;
  const unsure = margin > 0 && Math.abs(net) <= margin;
  return { ...migration, margin, low: rate - reach, high: rate + reach, unsure };
}

function areaMigration(area, offsets) {
  const places = cellsOf(area, offsets);
  return { area, ...withInterval(migrationOf(cells, places), marginOf(area, places)) };
}

function regionMigration(region, offsets) {
  const places = region.areas.flatMap((area) => cellsOf(area, offsets));
  return migrationOf(cells, places, true);
}
