// Natural increase against migration: the area's own, and among all areas.

const FEWEST_DOTS = 3;
const GROWTH_WORDS = {
  unchanged: "did not change",
  "grew by both": "grew by both natural increase and migration",
  "shrank by both": "shrank by both natural decrease and migration",
  "grew by natural change": "grew by natural increase",
  "shrank by natural change": "shrank by natural decrease",
};

const changes = areas
  .filter((area) => area.natural_increase != null && area.population_start > 0)
  .map((area) => ({
    area,
    natural: (100 * area.natural_increase) / area.population_start,
    migration: (100 * area.vital_net_migration) / area.population_start,
  }));
let drawnChange = [];

function showChange(view) {
  const { area } = view;
  // Age, sex and subgroup do not bear on these charts, and the dots are slow to draw.
  const state = [widthOf("change-panel"), area, ...view.compared];
  if (state.length === drawnChange.length && state.every((x, at) => x === drawnChange[at])) return;
  drawnChange = state;
  const known = area.natural_increase != null;
  const estimated = areaMigration(area, offsetsOf({})).net;
  fill(
    "change-words",
    known
      ? `The whole population ${GROWTH_WORDS[area.growth] ?? area.growth}, ` +
          `from ${people(area.population_start)} to ${people(area.population_end)}.`
      : "The study has no births and deaths for this area.",
    area.deaths != null &&
      ` There were ${people(area.births)} births and ${people(area.deaths)} deaths.`,
    area.mortality_ratio != null &&
      ` The deaths were ${formatter(2)(area.mortality_ratio)} times those expected by age.`,
    known &&
      Math.abs(estimated - area.vital_net_migration) >= 1 &&
      ` Net migration here is population change less natural increase. The table sums to ` +
        `${signedPeople(estimated)}.`,
  );
  fill("change-bars", known && changeBars(area));
  fill("change-scatter", changes.length >= FEWEST_DOTS && changeScatter(view));
}

function changeBars(area) {
  const parts = [
    ["Natural increase", area.natural_increase],
    ["Net migration", area.vital_net_migration],
    ["Change", area.population_end - area.population_start],
  ].map(([name, value]) => ({ name, value }));
  const colour = ({ name, value }) => (name === "Change" ? GREY : value < 0 ? LOSS : GAIN);
  return chart("change-bars", {
    height: changes.length >= FEWEST_DOTS ? 84 : 150,
    marginLeft: 104,
    marginRight: 84,
    marginTop: 0,
    marginBottom: 6,
    x: { axis: null },
    y: { domain: parts.map(({ name }) => name), label: null, tickSize: 0, padding: 0.3 },
    marks: [
      Plot.barX(parts, { x: "value", y: "name", fill: colour }),
      Plot.ruleX([0]),
      Plot.text(parts, {
        y: "name",
        text: ({ value }) => signedPeople(value),
        frameAnchor: "right",
        dx: 80,
        fontWeight: 600,
      }),
    ],
  });
}

function changeScatter(view) {
  const chosen = [view.area, ...view.compared.filter((area) => area !== view.area)];
  const marked = changes.filter(({ area }) => chosen.includes(area));
  const isCrowd = changes.length > 200;
  // The most extreme of a crowd are left off, or the rest would be one blot.
  const domainOf = (key) => {
    const ends = isCrowd ? [0.002, 0.998] : [0, 1];
    const usual = ends.map((share) => d3.quantile(changes, share, (change) => change[key]));
    return d3.nice(...d3.extent([-1, 1, ...usual, ...marked.map((change) => change[key])]), 8);
  };
  const [across, up] = [domainOf("natural"), domainOf("migration")];
  const within = (value, [low, high]) => low <= value && value <= high;
  const shown = changes.filter(
    (each) => within(each.natural, across) && within(each.migration, up),
  );
  const place = { x: "natural", y: "migration" };
  const unit = `% of ${settings.start_year} population`;
  const title = ({ area }) =>
    `${area.name}\nNatural increase ${signedPeople(area.natural_increase)}` +
    `\nNet migration ${signedPeople(area.vital_net_migration)}`;
  const scatter = chart("change-scatter", {
    height: 300,
    marginTop: 28,
    marginBottom: 38,
    ariaLabel: "Natural increase against net migration in every area",
    x: { domain: across, label: `Natural increase, ${unit}`, tickFormat: signedTick, ticks: 6 },
    y: { domain: up, label: `Net migration, ${unit}`, tickFormat: signedTick, ticks: 6 },
    color: { type: "identity" },
    marks: [
      Plot.ruleX([0], { stroke: GREY }),
      Plot.ruleY([0], { stroke: GREY }),
      Plot.dot(shown, { ...place, r: isCrowd ? 1.6 : 4, fill: "#8fa3b8", fillOpacity: 0.5 }),
      Plot.dot(marked, {
        ...place,
        r: 6,
        stroke: "#fff",
        fill: ({ area }) => LINE_COLOURS[chosen.indexOf(area)],
      }),
      Plot.tip(shown, Plot.pointer({ ...place, title })),
    ],
  });
  const off = changes.length - shown.length;
  const words = `Each dot is an area.${off ? ` Outliers not shown: ${people(off)}.` : ""}`;
  return [scatter, element("p", { class: "aside" }, words)];
}
