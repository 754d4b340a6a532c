// The run's figures, and their sums. Sums follow the views area_totals and regional_estimates.

async function unpacked(id) {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

const run = await (await unpacked("packed-document")).json();
const { settings, areas, ages, classes, regions } = run;
const cells = readCells(await (await unpacked("packed-cells")).arrayBuffer());
const areaOf = new Map(areas.map((area) => [area.code, area]));
areas.forEach((area, index) => Object.assign(area, { index, regions: [] }));
for (const region of regions) {
  region.areas = region.areas.map((code) => areaOf.get(code));
  for (const area of region.areas) area.regions.push(region);
}

// Arrays in the order area, class, age. NaN stands for NULL.
function readCells(buffer) {
  const count = areas.length * classes.length * ages.length;
  const found = Object.fromEntries(
    run.columns.map((name, index) => [name, new Float64Array(buffer, index * count * 8, count)]),
  );
  for (let cell = 0; cell < count; cell++) {
    found.expected[cell] += found.base[cell] * found.survival[cell] || 0;
    found.preliminary[cell] += found.enumerated[cell] - found.expected[cell];
  }
  found.denominator =
    { expected: found.expected, end: found.enumerated, start: found.base }[settings.rate_base] ??
    found.base.map((base, cell) => (base + found.enumerated[cell]) / 2);
  return found;
}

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

function migrationOf(places, hasRate) {
  const net = sumOf(cells.adjusted, places);
  const denominator = sumOf(cells.denominator, places);
  const rate = hasRate && denominator > 0 ? (settings.rate_per * net) / denominator : null;
  return { net, rate, small: denominator < settings.small_base };
}

function areaMigration(area, offsets) {
  const places = cellsOf(area, offsets);
  return {
    area,
    ...migrationOf(
      places,
      places.some((place) => cells.rated[place]),
    ),
  };
}

function regionMigration(region, offsets) {
  return migrationOf(
    region.areas.flatMap((area) => cellsOf(area, offsets)),
    true,
  );
}
