// An area's arithmetic in the columns of Table C of the 1978 note, and its flags in plain words.
// With registered deaths, they and the change in coverage stand in the survival rate's place.

const RATE_BASE_COLUMNS = {
  expected: "(4)",
  end: "(5)",
  start: settings.by_age ? "[(1) + (2)]" : "(1)",
  mean: `mean of ${settings.by_age ? "(1) + (2)" : "(1)"} and (5)`,
};

function workedRow(view, age) {
  const offsets = offsetsOf({ ...view, age });
  const places = cellsOf(view.area, offsets);
  const sum = (name) => sumOf(cells[name], places);
  const from = (place) => ages[place % ages.length].base_from;
  // A base is births, the first census, or both. Without ages it is the census alone.
  const counted = places.filter((place) => from(place) !== "births");
  const born = places.filter((place) => from(place) !== "census");
  const mixed = places.filter((place) => from(place) === "births_and_census");
  const base = sumOf(cells.base, counted);
  const hasSurvival = age != null && places.some((place) => !Number.isNaN(cells.survival[place]));
  const rates = new Set(places.map((place) => cells.survival[place]));
  const migration = areaMigration(view.area, offsets);
  return {
    ...migration,
    age,
    census: base == null ? null : base - sumOf(cells.births, mixed),
    births: sumOf(cells.births, born),
    survival: !hasSurvival ? null : rates.size > 1 ? sum("expected") / sum("base") : [...rates][0],
    isBlend: hasSurvival && rates.size > 1,
    deaths: sum("deaths"),
    coverage: sum("coverage"),
    expected: sum("expected"),
    enumerated: sum("enumerated"),
    preliminary: sum("preliminary"),
    flags: flagsOf(places, offsets.length > 1 && migration),
  };
}

// A sum has its cells' flags, except that the size of its base is its own.
function flagsOf(places, sum) {
  const flags = new Set(places.flatMap((place) => run.flagSets[cells.flags[place]]));
  if (sum) {
    const isEmpty = isNobody(sum.denominator);
    flags.delete("small_base");
    flags.delete("zero_base");
    if (isEmpty || sum.small) flags.add(isEmpty ? "zero_base" : "small_base");
  }
  return flags;
}

function earlierAge({ age_start, age_end, base_from }) {
  const earlier = (age) => Number((age - settings.years).toFixed(1));
  if (base_from === "births" || base_from === "child_woman") return "Born since";
  if (base_from === "births_and_census") {
    return age_end == null ? "Any, or born since" : `Under ${earlier(age_end + 1)}, or born since`;
  }
  if (age_end == null) return `${earlier(age_start)}+`;
  return age_end === age_start
    ? `${earlier(age_end)}`
    : `${earlier(age_start)}-${earlier(age_end)}`;
}

function workedColumns(letterOf) {
  const { start_year: start, end_year: end } = settings;
  const bySurvival = settings.by_age && !settings.by_birthplace;
  const isDifference =
    settings.registered_deaths ||
    settings.direction === "forward" ||
    !(settings.by_age || settings.by_birthplace);
  const figure = (title, under, key, format) => ({
    title,
    under,
    number: true,
    text: (row) => format(row[key]),
  });
  const expected = (under) => figure(`Expected, ${end}`, under, "expected", people);
  const byRate = [
    figure("Survival rate", "(3)", "survival", ratio),
    expected(bySurvival ? "(4) = [(1) + (2)] × (3)" : "(4)"),
  ];
  const byDeaths = [
    figure("Deaths", "(3a)", "deaths", people),
    figure("Coverage change", "(3b)", "coverage", people),
    expected("(4) = (1) + (2) − (3a) + (3b)"),
  ];
  const margin = (value) => (value == null ? NO_FIGURE : `±${people(value)}`);
  const letters = (row) => [...row.flags].flatMap((flag) => letterOf.get(flag) ?? []).sort();
  return [
    {
      title: `Age in ${start}`,
      text: ({ age }) => (age == null ? "Total" : earlierAge(ages[age])),
    },
    { title: AGE_TITLE, text: ({ age }) => (age == null ? ALL_AGES : ages[age].age) },
    figure(`Population, ${start}`, "(1)", "census", people),
    figure("Births", "(2)", "births", people),
    ...(settings.registered_deaths ? byDeaths : byRate),
    figure(`Population, ${end}`, "(5)", "enumerated", people),
    figure(
      "Preliminary net migration",
      isDifference ? "(6) = (5) − (4)" : "(6)",
      "preliminary",
      people,
    ),
    figure("Adjusted net migration", "(7)", "net", people),
    figure(
      `Rate ${PER}`,
      `(8) = (7) ÷ ${RATE_BASE_COLUMNS[settings.rate_base]}`,
      "rate",
      plainRate,
    ),
    ...(hasIntervals ? [figure("90% interval", "about (7)", "margin", margin)] : []),
    { title: "Flags", text: (row) => (row.age == null ? "" : letters(row).join(" ")) },
  ];
}

function workedNotes(rows) {
  const hasChildWoman = ages.some(({ base_from }) => base_from === "child_woman");
  const notes = [
    settings.registered_deaths &&
      `(3a) is the area's registered deaths, including migrants', allocated to its cohorts by ` +
        `${settings.deaths_by_age ? "age at death" : "the deaths expected of each"}.`,
    settings.registered_deaths &&
      (settings.removes_coverage
        ? "(3b) is the area's share of the nation's change in census coverage of each cohort."
        : "No change in the censuses' coverage is subtracted, so (3b) is 0."),
    rows.some(({ flags }) => flags.has("expected_below_zero")) &&
      "Where a cell's (4) would be below zero it is shown as 0, and (6) uses its full value.",
    rows.some(({ flags }) => flags.has("rate_on_survivors")) &&
      "Where (4) is under half of the survivors of (1) and (2), (8) is on those survivors.",
    settings.by_age &&
      ["start", "mean"].includes(settings.rate_base) &&
      "The rate of the total leaves (2) out of its base.",
    !settings.registered_deaths &&
      rows.some((row) => row.isBlend) &&
      "Rows are sums of groups estimated separately, so (3) is their combined survival rate.",
    settings.by_birthplace && "Each birthplace was estimated separately, and (4) is derived.",
    !settings.by_age &&
      !settings.by_birthplace &&
      "Without ages, (4) is (1) plus natural increase.",
    hasChildWoman && "Children are estimated by the child-woman method, so their (4) is (5) − (6).",
    settings.by_age &&
      !settings.registered_deaths &&
      settings.direction !== "forward" &&
      `(6) is by the ${settings.direction} method.`,
    settings.by_age &&
      (settings.adjustment === "none"
        ? "No adjustment was made, so (7) is (6)."
        : "(7) is (6) adjusted to sum to the area's population change less its natural increase."),
    settings.rounding === "none" && "Figures are rounded only for display.",
  ];
  return notes.filter(Boolean).join(" ");
}

// The table as it is shown, with the names that the views give its columns.
function saveWorkedTable(view) {
  const rounded = (value, places = 3) => (value == null ? null : Number(value.toFixed(places)));
  const byAge = settings.by_age ? d3.range(ages.length) : [];
  const rows = [...byAge, null].map((age) => workedRow(view, age));
  const only = (key) => view[key] ?? (distinctOf(key).length > 1 ? "all" : classes[0][key]);
  const fields = (row) => ({
    sex: only("sex"),
    subgroup: only("subgroup"),
    ...ageFields(ages[row.age] ?? { age: ALL_AGES.toLowerCase() }),
    population_start: rounded(row.census),
    births: rounded(row.births),
    ...(settings.registered_deaths
      ? { deaths: rounded(row.deaths), coverage_change: rounded(row.coverage) }
      : { survival_rate: rounded(row.survival, 6) }),
    expected_population: rounded(row.expected),
    enumerated_population: rounded(row.enumerated),
    preliminary_net_migration: rounded(row.preliminary),
    adjusted_net_migration: rounded(row.net),
    net_migration_low: row.margin == null ? null : rounded(row.net - row.margin, 1),
    net_migration_high: row.margin == null ? null : rounded(row.net + row.margin, 1),
    net_migration_rate: rounded(row.rate, RATE_PLACES + 2),
    rate_base: settings.rate_base,
    rate_per: settings.rate_per,
    flags: [...(row.age == null && byAge.length ? view.area.flags : row.flags)].sort().join(","),
  });
  saveTable(view.area, "estimates", rows.map(fields));
}

function showWorkedTable(view) {
  const byAge = settings.by_age ? ages.map((_, age) => workedRow(view, age)) : [];
  const total = workedRow(view, null);
  const rows = byAge.length ? byAge : [total];
  const flags = d3.sort(d3.union(view.area.flags, ...rows.map((row) => row.flags)));
  const letterOf = new Map(flags.map((flag, index) => [flag, String.fromCharCode(97 + index)]));
  const rowClass = ({ age }) => (age == null ? "total" : age === view.age ? "current" : null);
  fill("worked-title", ["The arithmetic", classWords(view)].filter(Boolean).join(": "));
  fill("worked", table(workedColumns(letterOf), [total, ...byAge], rowClass));
  fill("worked-notes", workedNotes(byAge));

  const explained = (flag) => {
    const at = byAge.filter((row) => row.flags.has(flag)).map((row) => ages[row.age].age);
    return element(
      "li",
      {},
      element("b", { title: flag }, letterOf.get(flag)),
      run.flagWords[flag] ?? spaced(flag),
      at.length > 0 && at.length < byAge.length && element("small", {}, ` At ${at.join(", ")}.`),
    );
  };
  fill(
    "flags",
    flags.length > 0 && [
      element("h3", {}, "Read with care"),
      element("ul", {}, flags.map(explained)),
    ],
  );
}
