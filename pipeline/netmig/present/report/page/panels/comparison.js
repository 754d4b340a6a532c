// An area's age profile in each of the compared runs, and the change at the chosen age.

// From Okabe and Ito's palette. The first is the page's own run.
const PERIOD_COLOURS = [LINE_COLOURS[0], "#e69f00", "#cc79a7", "#56b4e9", "#009e73", "#d55e00"];
const periodColour = (period) => PERIOD_COLOURS[periods.indexOf(period)];
const periodsInOrder = d3.sort(periods, ({ end, start }) => `${end} ${start}`);

// Each run is drawn at its own ages. An open group is drawn as if it were five years wide.
const middleAge = ({ age_start, age_end }) => (age_start + (age_end ?? age_start + 4) + 1) / 2;

function periodLine(view, period) {
  const { sex, subgroup } = sharedCells(view, period);
  if (!period.by_age || sex === undefined || subgroup === undefined) return [];
  const points = period.ages.map((group) => {
    const band = { from: group.age_start, to: lastAge(group), sex, subgroup };
    const migration = periodMigration(period, view.area, periodOffsets(period, band));
    return { ...migration, age: group.age, at: middleAge(group), period };
  });
  const only = classWords({ sex: !view.sex && sex?.[0], subgroup: !view.subgroup && subgroup });
  const name = only ? `${period.label} (${only} only)` : period.label;
  return points.some(({ rate }) => rate != null) ? [{ period, name, points }] : [];
}

function showComparison(view) {
  const lines = periodsInOrder.flatMap((period) => periodLine(view, period));
  const joined = run.comparison.joined[territoryOf(view.area)];
  fill(
    "periods-unit",
    capitalised([classWords(view), `net migrants ${PERIOD_PER}.`].filter(Boolean).join(": ")),
    isByYear && " The periods differ in length, so they are compared as annual averages.",
    joined && ` To match the runs' boundaries, these areas are combined: ${joined.join("; ")}.`,
  );
  fill(
    "periods-key",
    lines.map(({ period, name }) => keyEntry(periodColour(period), null, name)),
  );
  fill("periods", lines.length > 0 && periodsChart(view, lines));
  fill("periods-choice", capitalised(choiceWords(view, { dated: false })));
  fill("periods-table", periodsTable(view));
}

function periodsChart(view, lines) {
  const points = lines.flatMap((line) => line.points).filter(({ rate }) => rate != null);
  const reach = settings.rate_per / (isByYear ? 1000 : 100);
  const place = { x: "at", y: "rate" };
  const colour = ({ period }) => periodColour(period);
  const title = ({ period, age, rate, net }) =>
    `${period.label}\n${age}: ${periodRate(rate)} ${PERIOD_PER} (${signedPeople(net)} people)`;
  return chart("periods", {
    height: widthOf("periods") < 500 ? 280 : 340,
    marginBottom: 42,
    marginTop: 12,
    ariaLabel: "Net migration rates by age in each run",
    x: { label: "Age at the end of the period", labelAnchor: "center", labelArrow: false, inset: 8 },
    y: rateAxis([-reach, reach, ...points.map(({ rate }) => rate)]),
    color: { type: "identity" },
    marks: [
      view.age != null && Plot.ruleX([middleAge(ages[view.age])], CHOSEN_AGE),
      Plot.ruleY([0], { stroke: GREY }),
      lines.map(({ period, points }) =>
        Plot.line(points, {
          ...place,
          className: `run-${period.id}`,
          stroke: periodColour(period),
          strokeWidth: period === ownPeriod ? 2.5 : 2,
        }),
      ),
      Plot.dot(points, {
        ...place,
        r: 2.5,
        stroke: colour,
        fill: (point) => (point.small ? "#fff" : colour(point)),
      }),
      Plot.tip(points, Plot.pointer({ ...place, title })),
    ].filter(Boolean),
  });
}

function periodRow(view, period) {
  if (period === ownPeriod) {
    return { period, figure: periodMigration(period, view.area, offsetsOf(view)) };
  }
  const shared = sharedCells(view, period);
  const { theirs, own, rate } = changeOf(view.area, period, shared);
  const remark = !theirs
    ? (shared.lacks ?? "This run lacks all or part of the area.")
    : !shared.isAsChosen &&
      `For ${sharedWords(shared)}, where ${ownPeriod.label} has ${periodRate(own.rate)}.`;
  return { period, figure: theirs, change: rate, remark };
}

function periodsTable(view) {
  const figure = (title, under, text) => ({ title, under, number: true, text });
  const isOnePeriod = periods.every(isSamePeriod);
  const direction = (other) =>
    isSamePeriod(other)
      ? "this run minus that run"
      : `${changeOrder(other)[0] === other ? "to" : "since"} ${ownPeriod.label}`;
  const columns = [
    {
      title: isOnePeriod ? "Run" : "Period",
      text: ({ period, remark }) => [period.label, remark && element("small", {}, remark)],
    },
    figure("People", "net", (row) => signedPeople(row.figure?.net)),
    figure("Rate", PERIOD_PER, (row) => periodRate(row.figure?.rate)),
    figure(isOnePeriod ? "Difference" : "Change", "in the rate", ({ period, change }) =>
      period === ownPeriod ? "" : [periodRate(change), element("small", {}, direction(period))],
    ),
  ];
  const rows = periodsInOrder.map((period) => periodRow(view, period));
  return table(columns, rows, ({ period }) => (period === ownPeriod ? "current" : null));
}

function startComparison() {
  byId("comparison").hidden = !periods.length;
  if (!periods.length) return;
  const noted = otherPeriods.filter(({ notes }) => notes.length);
  fill(
    "periods-notes",
    noted.map(({ label, notes }) =>
      element("p", {}, element("b", {}, `How ${label} differs. `), notes.join(" ")),
    ),
  );
}
