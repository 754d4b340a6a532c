// An area's rates by age, beside those of other areas and of a region.

const ALL_AREAS = { scheme: "", name: "All areas in the report", areas };

// Smallest first, so that the default is the nearest. The choice of scheme outlasts the area.
function regionChoice(view) {
  const choices = d3.sort(view.area.regions, (region) => region.areas.length);
  if (areas.length > 1) choices.push(ALL_AREAS);
  return { choices, chosen: choices.find(({ scheme }) => scheme === view.beside) ?? choices[0] };
}

function showProfile(view, choose) {
  const { choices, chosen } = regionChoice(view);
  const named = ({ scheme, name }) => (scheme ? `${name} (${scheme})` : name);
  offer(
    "region",
    choices.map((region, index) => [index, named(region)]),
    choices.indexOf(chosen),
  );
  byId("region").onchange = ({ target }) => choose({ beside: choices[target.value].scheme });

  const others = view.compared.filter((area) => area !== view.area);
  const lines = [view.area, ...others].map((area, index) => ({
    area,
    name: area.name,
    colour: LINE_COLOURS[index],
    migration: (offsets) => areaMigration(area, offsets),
  }));
  if (chosen) {
    const migration = (offsets) => regionMigration(chosen, offsets);
    const name = `${chosen.name} (${people(chosen.areas.length)} areas)`;
    lines.push({ name, colour: GREY, migration });
  }
  for (const line of lines) {
    line.points = ages.map(({ age }, index) => ({
      ...line.migration(offsetsOf({ ...view, age: index })),
      age,
      line,
    }));
  }

  const remover = (area) =>
    element(
      "button",
      {
        "aria-label": `Remove ${area.name}`,
        onclick: () => choose({ compared: others.filter((other) => other !== area) }),
      },
      "×",
    );
  fill(
    "profile-key",
    lines.map(({ area, name, colour }) =>
      keyEntry(colour, area ? null : "dashed", name, others.includes(area) && remover(area)),
    ),
  );
  const points = lines.flatMap((line) => line.points).filter(({ rate }) => rate != null);
  const hollow = points.some(({ small, line }) => small && line.area);
  fill(
    "profile-unit",
    capitalised([classWords(view), `net migrants ${PER}.`].filter(Boolean).join(": ")),
    points.some(({ low }) => low != null) && " Bands are 90% intervals.",
    hollow && ` Hollow points are based on under ${people(settings.small_base)} people.`,
  );
  fill("profile", profileChart(view, lines, points));
}

function profileChart(view, lines, points) {
  // Without a least range, rounding errors about zero would look like migration.
  const reach = settings.rate_per / 100;
  const rates = [-reach, reach, ...points.map(({ rate }) => rate)];
  // The band of a cell with a handful of people may run off the chart, rather than flatten it.
  const [least, most] = d3.extent(rates);
  const fitted = (bound) => Math.max(2 * least - most, Math.min(bound, 2 * most - least));
  const bounds = points.flatMap(({ low, high }) => (low == null ? [] : [low, high].map(fitted)));
  const place = { x: "age", y: "rate" };
  const colour = ({ line }) => line.colour;
  return chart("profile", {
    height: widthOf("profile") < 500 ? 280 : 360,
    marginBottom: 42,
    marginTop: 12,
    ariaLabel: "Net migration rates by age",
    x: ageAxis(
      "profile",
      ages.map(({ age }) => age),
      AGE_TITLE,
    ),
    y: rateAxis([...rates, ...bounds]),
    color: { type: "identity" },
    marks: [
      view.age != null && Plot.ruleX([ages[view.age].age], CHOSEN_AGE),
      lines
        .filter((line) => line.area && hasIntervals)
        .map((line) =>
          Plot.areaY(line.points, {
            x: "age",
            y1: "low",
            y2: "high",
            fill: line.colour,
            fillOpacity: 0.16,
            clip: true,
          }),
        ),
      Plot.ruleY([0], { stroke: GREY }),
      lines.toReversed().map((line) =>
        Plot.line(line.points, {
          ...place,
          stroke: line.colour,
          strokeWidth: line.area === view.area ? 2.5 : 2,
          strokeDasharray: line.area ? null : "2 4",
        }),
      ),
      Plot.dot(
        points.filter(({ line }) => line.area),
        {
          ...place,
          r: 3,
          stroke: colour,
          fill: (point) => (point.small ? "#fff" : colour(point)),
        },
      ),
      Plot.tip(
        points,
        Plot.pointer({
          ...place,
          title: (point) =>
            `${point.line.name}\n${point.age}: ${migrationWords(point)}\n${intervalWords(point)}`,
        }),
      ),
    ].filter(Boolean),
  });
}
