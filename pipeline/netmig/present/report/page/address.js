// Keeps the reader's choices in the page's address, so that a link opens the same view.

const distinctOf = (key) => [...new Set(classes.map((each) => each[key]))];
const ifSeveral = (values) => (values.length > 1 ? values : []);
const schemes = d3.sort(d3.group(regions, (r) => r.scheme).values(), (list) => -list.length);

// The values that a key of the view can have besides null, and how each is written.
const CHOICES = {
  age: { values: ifSeveral(d3.range(ages.length)), code: (index) => ages[index].age },
  sex: { values: ifSeveral(distinctOf("sex")), code: String },
  subgroup: { values: ifSeveral(distinctOf("subgroup")), code: String },
  zoom: { values: schemes.flat(), code: ({ scheme, code }) => `${scheme}:${code}` },
  change: { values: otherPeriods, code: ({ id }) => String(id) },
  year: { values: projection?.years ?? [], code: String },
  beside: { values: [...schemes.map(([{ scheme }]) => scheme), ALL_AREAS.scheme], code: String },
};

const areaWithCode = (code) =>
  areaOf.get(code) ?? areas.find(({ members }) => members.some((member) => member.code === code));

// The view that the address asks for, and those of its parts that this report does not have.
function readAddress() {
  const asked = { area: null, compared: [] };
  for (const key in CHOICES) asked[key] = null;
  const unknown = [];
  for (const [key, text] of new URLSearchParams(location.hash.slice(1))) {
    const choice = Object.hasOwn(CHOICES, key) && CHOICES[key];
    if (!choice && key !== "area" && key !== "with") continue;
    // An address reads a typed plus, as in 85+, as a space.
    const [value] = [text, text.replaceAll(" ", "+")].flatMap(
      (code) =>
        (choice ? choice.values.find((each) => choice.code(each) === code) : areaWithCode(code)) ??
        [],
    );
    if (value === undefined) unknown.push(`${key} ${text}`);
    else if (key === "with") asked.compared = [...new Set([...asked.compared, value])].slice(-2);
    else asked[key] = value;
  }
  if (asked.area && !asked.area.regions.includes(asked.zoom)) asked.zoom = null;
  return { asked, unknown };
}

function writeAddress(view) {
  const parts = [
    ["area", view.area.code],
    ...Object.entries(CHOICES).flatMap(([key, { code }]) =>
      view[key] == null ? [] : [[key, code(view[key])]],
    ),
    ...view.compared.map(({ code }) => ["with", code]),
  ];
  try {
    history.replaceState(null, "", `#${new URLSearchParams(parts)}`);
  } catch {
    // A mail program's preview has no address to change, and the page works without one.
  }
}
