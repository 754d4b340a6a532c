// The run as a whole: its headline figures, warnings, method, sources and checks.

function showHeadline() {
  const total = (key) =>
    areas.every((area) => area[key] != null) ? d3.fsum(areas, (a) => a[key]) : null;
  const figures = [
    [`Population, ${settings.start_year}`, total("population_start"), people],
    [`Population, ${settings.end_year}`, total("population_end"), people],
    ["Natural increase", total("natural_increase"), signedPeople],
    [
      settings.ages_left_out ? `Net migration, without ${settings.ages_left_out}` : "Net migration",
      d3.fsum(cells.adjusted),
      signedPeople,
    ],
  ];
  const shown = figures.filter(([, value]) => value != null);
  fill(
    "headline",
    shown.map(([label, value, format]) =>
      element("div", {}, element("dt", {}, label), element("dd", {}, format(value))),
    ),
  );
  const sentences = [
    areas.length > 1 && `${people(areas.length)} areas.`,
    settings.limited_to && `Limited to ${settings.limited_to}.`,
    run.record.description,
  ];
  fill("description", sentences.filter(Boolean).join(" "));
  fill("reconciliation", run.reconciliation);
  byId("reconciliation").hidden = !run.reconciliation;
}

// A fault of the inputs that bears on every age is said first, of whichever run has it.
function showCautions() {
  const isGrave = (warning) => warning.includes("ages are a blend");
  const cautions = [
    ...run.record.warnings.filter(isGrave),
    ...otherPeriods.flatMap(({ label, record }) =>
      record.warnings.filter(isGrave).map((warning) => `Of ${label}, compared here: ${warning}`),
    ),
  ];
  byId("cautions").hidden = !cautions.length;
  fill(
    "cautions",
    cautions.map((caution) => element("p", {}, caution)),
  );
}

function showRecord() {
  const others = otherPeriods.map(({ label, record }) =>
    folded(`The compared run of ${label}`, recordParts(record)),
  );
  byId("record").append(...recordParts(run.record), ...others);
}

function recordParts({ warnings, method, facts, files, checks, notes }) {
  const bullets = (texts) =>
    element(
      "ul",
      {},
      texts.map((text) => element("li", {}, text)),
    );
  const terms = (title, pairs) => {
    const list = pairs.flatMap(([term, text]) => [
      element("dt", {}, term),
      element("dd", {}, text),
    ]);
    return element("div", {}, element("h3", {}, title), element("dl", { class: "terms" }, list));
  };
  const small = (text) => text && element("small", {}, text);
  const fileColumns = [
    { title: "Input", text: (file) => spaced(file.role) },
    {
      title: "File",
      text: ({ file_name, layout, url, sha256 }) => [
        layout ? `${file_name}, read as: ${layout}` : file_name,
        small(url),
        small(`SHA-256 ${sha256}`),
      ],
    },
  ];
  const checkColumns = [
    { title: "Check", text: (check) => spaced(check.name) },
    { title: "Looks for", text: (check) => check.description },
    {
      title: "Found",
      number: true,
      text: ({ row_count }) => (row_count ? people(row_count) : "None"),
    },
  ];
  const clear = checks.filter((check) => !check.row_count).length;
  const parts = [
    warnings.length > 0 &&
      element(
        "div",
        { class: "warnings" },
        element("h3", {}, "The run's warnings"),
        bullets(warnings),
      ),
    element("div", { class: "pair even" }, terms("Method", method), terms("Run", facts)),
    element("h3", {}, "Sources"),
    element("div", { class: "scrolls" }, table(fileColumns, files)),
    folded(`Checks: ${clear} of ${checks.length} found nothing`, table(checkColumns, checks)),
    notes.length > 0 && folded(`What was chosen or assumed (${notes.length})`, bullets(notes)),
  ];
  return present(parts);
}
