// An area's population if the period's migration goes on: its pyramid, and three totals with the
// years that are known and any other scenarios.

const { projection } = run;
// The second census comes first.
const projectedYears = projection ? [settings.end_year, ...projection.years] : [];
const PROJECTED = "#56a0d3";
const SCENARIO_COLOURS = ["#d55e00", "#009e73", "#cc79a7", "#e69f00", "#7b8794"];
const TOTAL_NAMES = { all: "Total", "5-19": "School age, 5-19", "65+": "Aged 65+" };

const scenarios = projection?.scenarios ?? [];
const knownTotals = projection && readColumns(projection.known);

for (const part of projection ? [projection.pyramids, projection.totals, ...scenarios] : []) {
  part.byYear = part.columns.map(readColumns);
}

// A scenario is named by the assumptions that differ among them, or else by its run.
function scenarioName(scenario) {
  const all = [projection, ...scenarios];
  const varies = (_, at) => new Set(all.map(({ assumptions }) => assumptions[at])).size > 1;
  const words = ({ assumptions }) => assumptions.filter(varies).join(", ");
  const isClear = words(scenario) && all.filter((one) => words(one) === words(scenario)).length < 2;
  const source = scenario === projection ? "this run" : `${scenario.study}, run ${scenario.id}`;
  return capitalised(isClear ? words(scenario) : source);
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

// Each total of an area: the first census, the points from the second on, and each scenario's.
function totalLines(area) {
  const { latestYear, totals } = projection;
  const rows = projectedRows(totals, area);
  return totals.rows.map(({ age }, offset) => {
    const at = area.index * totals.rows.length + offset;
    const known = (year, column) => ({ year, population: nullIfNaN(column[at]), isKnown: true });
    const latest = known(latestYear, knownTotals.latest);
    const points = rows
      .filter((row) => row.age === age)
      .map((row) => ({ ...row, isKnown: !row.isProjected }));
    if (latest.population != null) {
      const published = points.find(({ year }) => year === latestYear);
      if (published) published.isKnown = true;
      else points.push(latest);
    }
    const others = scenarios.map(({ years, byYear }) =>
      years
        .map((year, index) => ({ year, population: nullIfNaN(byYear[index].population[at]) }))
        .filter(({ population }) => population != null),
    );
    return {
      name: TOTAL_NAMES[age] ?? age,
      first: known(settings.start_year, knownTotals.first),
      points: d3.sort(points, ({ year }) => year),
      others,
    };
  });
}

const rangeWords = ({ low, high }) =>
  low == null || low === high ? "" : `${people(low)} to ${people(high)}`;
const projectedWords = (row) =>
  `${row.year}: ${people(row.population)}${rangeWords(row) && ` (${rangeWords(row)})`}`;
const pyramidRows = (view) =>
  projectedRows(projection.pyramids, view.area).filter((row) => row.subgroup === view.subgroup);

function showProjection(view) {
  const year = view.year ?? projection.years.at(-1);
  const rows = pyramidRows(view);
  const now = rows.filter((row) => !row.isProjected);
  const then = rows.filter((row) => row.isProjected && row.year === year);
  const hasRanges = then.some(({ low }) => low != null);
  fill("projection-title", `Projection: ${view.area.name} to ${projection.years.at(-1)}`);
  fill("pyramid-title", ["People by age", view.subgroup].filter(Boolean).join(": "));
  fill(
    "pyramid-key",
    keyEntry(LINE_COLOURS[0], "outline", `${settings.end_year}`),
    keyEntry(PROJECTED, "box", `${year}, ${year === projection.latestYear ? "estimated" : "projected"}`),
    hasRanges && keyEntry("#55606b", "thin", "90% range"),
  );
  fill("pyramid", pyramidChart(now, then));
  const lines = totalLines(view.area);
  fill("trends-title", view.sex || view.subgroup ? "Totals, of everyone" : "Totals");
  fill(
    "trends-key",
    element("li", {}, "● Counted or estimated"),
    element("li", {}, "○ Projected"),
    scenarios.length > 0 && keyEntry(LINE_COLOURS[0], "line", scenarioName(projection)),
    scenarios.map((one, index) => keyEntry(SCENARIO_COLOURS[index], "line", scenarioName(one))),
  );
  fill(
    "trends",
    lines.map((line) => trendChart(line, lines.length)),
  );
  fill("trends-table", trendsTable(lines), scenarios.length > 0 && scenariosTable(lines[0]));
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

function trendChart({ name, first, points, others }, count) {
  const width = widthOf("trends");
  const across = width < 500 ? 1 : count;
  const bound = (key) => (point) => point[key] ?? (point.isProjected ? NaN : point.population);
  const own = first.population == null ? points : [first, ...points];
  const all = [...own, ...others.flat()];
  const most = d3.max(all, (point) => point.high ?? point.population) || 1;
  const [from, to] = d3.extent(all, ({ year }) => year);
  const hasRoom = settings.end_year - from >= (to - from) / 4;
  const years = hasRoom ? [from, settings.end_year, to] : [from, to];
  const place = { x: "year", y: "population" };
  const drawn = chart("trends", {
    width: Math.floor((width - 12 * (across - 1)) / across),
    height: across > 1 ? 210 : 140,
    marginLeft: 42,
    marginRight: 16,
    marginTop: 10,
    ariaLabel: `${name}, projected`,
    x: { type: "linear", ticks: years, tickFormat: "d", label: null },
    y: { domain: [0, most], nice: true, grid: true, ticks: 4, tickFormat: "~s", label: null },
    marks: [
      Plot.areaY(points, {
        x: "year",
        y1: bound("low"),
        y2: bound("high"),
        fill: PROJECTED,
        fillOpacity: 0.3,
      }),
      others.map((rest, index) =>
        Plot.line(rest.length ? [points[0], ...rest] : [], {
          ...place,
          className: "scenario",
          stroke: SCENARIO_COLOURS[index],
        }),
      ),
      Plot.line(own, { ...place, stroke: LINE_COLOURS[0], strokeWidth: 2 }),
      Plot.dot(
        own.filter(({ isKnown }) => !isKnown),
        { ...place, stroke: LINE_COLOURS[0], fill: "white", r: 2.5 },
      ),
      Plot.dot(
        own.filter(({ isKnown }) => isKnown),
        { ...place, className: "known", fill: LINE_COLOURS[0], r: 3.5 },
      ),
      Plot.tip(own, Plot.pointerX({ ...place, title: projectedWords })),
    ],
  });
  return element("figure", {}, element("figcaption", {}, name), drawn);
}

function trendsTable(lines) {
  const columns = lines.map(({ name, points }) => ({
    title: name,
    number: true,
    text: (at) => [people(points[at].population), element("small", {}, rangeWords(points[at]))],
  }));
  const { points } = lines[0];
  const isEstimate = (at) => at > 0 && points[at].isKnown;
  const year = {
    title: "Year",
    text: (at) => [`${points[at].year}`, isEstimate(at) && element("small", {}, "estimate")],
  };
  return table([year, ...columns], d3.range(points.length));
}

// The total of all ages in each scenario, side by side.
function scenariosTable({ points, others }) {
  const series = [points.slice(1), ...others];
  const columns = [projection, ...scenarios].map((scenario, index) => ({
    title: scenarioName(scenario),
    number: true,
    text: (year) => {
      const point = series[index].find((one) => one.year === year);
      return point ? people(point.population) : "";
    },
  }));
  const years = d3.sort(new Set(series.flat().map(({ year }) => year)));
  const made = table([{ title: "Total by scenario", text: String }, ...columns], years);
  made.id = "scenarios";
  return made;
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
  const [method, migration, ...inputs] = projection.assumptions;
  const used = [migration, ...inputs.filter((words) => !words.startsWith("no "))];
  const ranges = projection.totals.byYear.at(-1).low.some((low) => nullIfNaN(low) != null)
    ? "The 90% ranges come from the errors of such projections in the past."
    : "There are no ranges, as no past errors are recorded for this method.";
  fill(
    "projection-words",
    `The changes of ${settings.start_year} to ${settings.end_year}, carried forward by ` +
      `${method}, with ${new Intl.ListFormat("en").format(used)}. ${projection.premise} ` +
      `It is not a forecast. ${ranges}`,
  );
  byId("save-projection").onclick = () => saveProjection(view);
}
