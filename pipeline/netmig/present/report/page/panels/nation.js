// The nation's survival rates beside its life table's, and the censuses' consistency factors.

const SEX_COLOURS = { all: LINE_COLOURS[0], female: LINE_COLOURS[1], male: LINE_COLOURS[0] };

const groupName = ({ subgroup, birthplace = "all" }) =>
  [subgroup !== "all" && subgroup, birthplace !== "all" && `born in ${birthplace}`]
    .filter(Boolean)
    .join(", ") || "Everyone";

function startNation() {
  const groups = [...new Set([...run.nationalRates, ...run.consistencyFactors].map(groupName))];
  byId("nation").hidden = !groups.length;
  offer(
    "national-group",
    groups.map((name) => [name, name]),
    groups[0],
  );
  byId("national-group").onchange = showNation;
}

function showNation() {
  const chosen = (row) => groupName(row) === byId("national-group").value;
  const rates = run.nationalRates.filter(chosen);
  const factors = run.consistencyFactors.filter(chosen);
  byId("survival").hidden = !rates.length;
  byId("consistency").hidden = !factors.length;
  if (rates.length) showSurvival(rates);
  if (factors.length) showConsistency(factors);
}

function showSurvival(rates) {
  const hasLifeTable = rates.some((row) => row.national_life_table_rate != null);
  const series = [["survival_rate", settings.registered_deaths ? "National rates" : "Rates used"]];
  if (hasLifeTable) series.push(["national_life_table_rate", "Life table"]);
  fill(
    "survival",
    element("h3", {}, hasLifeTable ? "Survival rates against the life table" : "Survival rates"),
    element(
      "p",
      { class: "aside" },
      "The share of each cohort expected at the second census. A census survival rate " +
        "includes changes in census coverage, and can exceed 1.",
      settings.registered_deaths && " The estimates use each area's own deaths instead.",
    ),
    nationalChart("survival", rates, series, AGE_TITLE),
    nationalTable(rates, [
      ["base_population", "Base", people],
      ["enumerated_population", `Population, ${settings.end_year}`, people],
      ["net_immigration", "Net immigration", people],
      ["survival_rate", "Survival rate", ratio],
      ["national_life_table_rate", "Life table", ratio],
    ]),
  );
}

function showConsistency(factors) {
  fill(
    "consistency",
    element("h3", {}, "Consistency factors"),
    element(
      "p",
      { class: "aside" },
      "The factor for each age group's count that makes both censuses agree with the " +
        "life table. A factor above 1 suggests an undercount.",
    ),
    nationalChart(
      "consistency",
      factors,
      [["final_factor", "Final factor"]],
      "Age at either census",
    ),
    nationalTable(factors, [
      ["observed_ratio", "Observed ratio", ratio],
      ["life_table_ratio", "Life-table ratio", ratio],
      ["initial_factor", "Initial factor", ratio],
      ["final_factor", "Final factor", ratio],
    ]),
  );
}

// Series are [column, name]. A second one is dotted.
function nationalChart(id, rows, series, ageTitle) {
  const lines = d3.cross(
    d3.group(rows, (row) => row.sex),
    series,
    ([sex, own], [column, name]) => ({
      name: sex === "all" ? name : `${name}, ${sex}s`,
      colour: SEX_COLOURS[sex],
      dashed: column !== series[0][0],
      points: own.map((row) => ({ age: row.age, value: row[column] })),
    }),
  );
  const labels = [...new Set(d3.sort(rows, (row) => row.age_start).map((row) => row.age))];
  const place = { x: "age", y: "value" };
  const points = lines.flatMap(({ name, points }) => points.map((point) => ({ name, ...point })));
  const title = ({ name, age, value }) => `${name}\n${age}: ${ratio(value)}`;
  const key = lines.map(({ colour, dashed, name }) =>
    keyEntry(colour, dashed ? "dashed" : null, name),
  );
  return [
    element("ul", { class: "key" }, key),
    chart(id, {
      height: 270,
      marginBottom: 42,
      marginTop: 12,
      x: ageAxis(id, labels, ageTitle),
      y: { grid: true, nice: true, label: null },
      marks: [
        Plot.ruleY([1], { stroke: GREY }),
        lines.map(({ points, colour, dashed }) =>
          Plot.line(points, {
            ...place,
            stroke: colour,
            strokeWidth: 2,
            strokeDasharray: dashed ? "2 4" : null,
            marker: dashed ? null : "dot",
          }),
        ),
        Plot.tip(points, Plot.pointer({ ...place, title })),
      ],
    }),
  ];
}

// Figures are [column, title, format]. Empty columns are left out.
function nationalTable(rows, figures) {
  const columns = [
    ...(rows[0].sex === "all" ? [] : [{ title: "Sex", text: (row) => row.sex }]),
    { title: "Age", text: (row) => row.age },
    ...figures
      .filter(([column]) => rows.some((row) => row[column] != null))
      .map(([column, title, format]) => ({
        title,
        number: true,
        text: (row) => format(row[column]),
      })),
  ];
  return folded("The figures", table(columns, rows));
}
