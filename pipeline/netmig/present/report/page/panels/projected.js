// An area's population if the period's migration goes on: its pyramid, and three totals.

const { projection } = run;
// The second census comes first.
const projectedYears = projection ? [settings.end_year, ...projection.years] : [];
const PROJECTED = "#56a0d3";
const TOTAL_NAMES = { all: "Total", "5-19": "School age, 5-19", "65+": "Aged 65+" };

for (const part of projection ? [projection.pyramids, projection.totals] : []) {
  part.byYear = part.columns.map(readColumns);
}

// An area's rows of the pyramids or the totals, in every year.
function projectedRows(part, area) {
  return projectedYears.flatMap((year, index) =>
    part.rows.map((row, offset) => {
      const at = area.index * part.rows.length + offset;
      const figure = (name) => nullIfNaN(part.byYear[index][name]?.[at]);
      const [population, low, high] = ["population", "low", "high"].map(figure);
      return { ...row, year, isProjected: index > 0, population, low, high };
    }),
  );
}

const rangeWords = ({ low, high }) => (low == null ? "" : `${people(low)} to ${people(high)}`);
const projectedWords = (row) =>
  `${row.year}: ${people(row.population)}${row.low == null ? "" : ` (${rangeWords(row)})`}`;
const pyramidRows = (view) =>
  projectedRows(projection.pyramids, view.area).filter((row) => row.subgroup === view.subgroup);

function showProjection(view) {
  const year = view.year ?? projection.years.at(-1);
  const rows = pyramidRows(view);
  const now = rows.filter((row) => !row.isProjected);
  const then = rows.filter((row) => row.isProjected && row.year === year);
  const hasRanges = then.some(({ low }) => low != null);
  fill("projection-title", `If trends continue: ${view.area.name} to ${projection.years.at(-1)}`);
  fill("pyramid-title", ["People by age", view.subgroup].filter(Boolean).join(": "));
  fill(
    "pyramid-key",
    keyEntry(LINE_COLOURS[0], "outline", `${settings.end_year}`),
    keyEntry(PROJECTED, "box", `${year}, projected`),
    hasRanges && keyEntry("#55606b", "thin", "90% range"),
  );
  fill("pyramid", pyramidChart(now, then));
  const totals = d3.groups(projectedRows(projection.totals, view.area), ({ age }) => age);
  fill("trends-title", view.sex || view.subgroup ? "Totals, of everyone" : "Totals");
  fill(
    "trends",
    totals.map(([age, points]) => trendChart(TOTAL_NAMES[age] ?? age, points, totals.length)),
  );
  fill("trends-table", trendsTable(totals));
}

function pyramidChart(now, then) {
  const hasSides = new Set(now.map(({ sex }) => sex)).size > 1;
  const signed = (key) => (row) => (hasSides && row.sex === "male" ? -1 : 1) * (row[key] ?? NaN);
  const reach = d3.max([...now, ...then], (row) => row.high ?? row.population) || 1;
  const labels = [...new Set(now.map(({ age }) => age))].reverse();
  const bar = { x1: 0, x2: signed("population"), y: "age" };
  const title = (row, index) =>
    `${capitalised([hasSides && `${row.sex}s`, row.age].filter(Boolean).join(", "))}\n` +
    `${projectedWords(now[index])}\n${projectedWords(row)}`;
  const side = (text, frameAnchor) => Plot.text([text], { frameAnchor, dy: -16, fontWeight: 600 });
  return chart("pyramid", {
    height: Math.max(200, 60 + 20 * labels.length),
    marginLeft: 46,
    marginTop: 20,
    ariaLabel: "People by age, at the second census and projected",
    x: {
      domain: [hasSides ? -reach : 0, reach],
      ticks: widthOf("pyramid") < 500 ? 4 : 6,
      tickFormat: (value) => d3.format(",~r")(Math.abs(value)),
      grid: true,
      label: null,
    },
    y: { type: "band", domain: labels, label: null, tickSize: 0, padding: 0.12 },
    marks: [
      Plot.barX(then, { ...bar, className: "then", fill: PROJECTED, fillOpacity: 0.75 }),
      Plot.barX(now, { ...bar, className: "now", fill: "none", stroke: LINE_COLOURS[0] }),
      Plot.ruleY(then, { x1: signed("low"), x2: signed("high"), y: "age", stroke: "#55606b" }),
      hasSides && [side("Males", "top-left"), side("Females", "top-right")],
      Plot.tip(then, Plot.pointer({ x: signed("population"), y: "age", title })),
    ].filter(Boolean),
  });
}

function trendChart(name, points, count) {
  const width = widthOf("trends");
  const across = width < 500 ? 1 : count;
  const bound = (key) => (point) => point[key] ?? (point.isProjected ? NaN : point.population);
  const most = d3.max(points, (point) => point.high ?? point.population) || 1;
  const place = { x: "year", y: "population" };
  const drawn = chart("trends", {
    width: Math.floor((width - 12 * (across - 1)) / across),
    height: across > 1 ? 210 : 140,
    marginLeft: 42,
    marginRight: 16,
    marginTop: 10,
    ariaLabel: `${name}, projected`,
    x: { type: "linear", ticks: d3.extent(projectedYears), tickFormat: "d", label: null },
    y: { domain: [0, most], nice: true, grid: true, ticks: 4, tickFormat: "~s", label: null },
    marks: [
      Plot.areaY(points, {
        x: "year",
        y1: bound("low"),
        y2: bound("high"),
        fill: PROJECTED,
        fillOpacity: 0.3,
      }),
      Plot.line(points, { ...place, stroke: LINE_COLOURS[0], strokeWidth: 2, marker: "dot" }),
      Plot.tip(points, Plot.pointerX({ ...place, title: projectedWords })),
    ],
  });
  return element("figure", {}, element("figcaption", {}, name), drawn);
}

function trendsTable(totals) {
  const columns = totals.map(([age, points]) => ({
    title: TOTAL_NAMES[age] ?? age,
    number: true,
    text: (at) => [people(points[at].population), element("small", {}, rangeWords(points[at]))],
  }));
  const year = { title: "Year", text: (at) => `${projectedYears[at]}` };
  return table([year, ...columns], d3.range(projectedYears.length));
}

function saveProjection(view) {
  const totals = projectedRows(projection.totals, view.area);
  const rows = [...totals.map((row) => ({ ...row, sex: "all" })), ...pyramidRows(view)];
  saveTable(
    view.area,
    "projection",
    rows.map((row) => ({
      sex: row.sex,
      subgroup: row.subgroup ?? "all",
      ...ageFields(row),
      year: row.year,
      population: row.population,
      population_low: row.low,
      population_high: row.high,
    })),
  );
}

function startProjection(view) {
  byId("projection").hidden = !projection;
  if (!projection) return;
  const method = { hamilton_perry: "Hamilton and Perry's method" }[projection.method];
  const ranges = projection.totals.byYear[1].low.some((low) => nullIfNaN(low) != null)
    ? "The 90% ranges come from the errors of such projections in the past."
    : "There are no ranges, as no past errors are recorded for this method.";
  fill(
    "projection-words",
    `The changes of ${settings.start_year} to ${settings.end_year}, carried forward by ` +
      `${method ?? `the ${projection.method} method`}. This assumes that past trends continue, and is ` +
      `not a forecast. ${ranges}`,
  );
  byId("save-projection").onclick = () => saveProjection(view);
}
