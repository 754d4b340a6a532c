// Builds the page's elements. Text always goes in as text, never as markup.

const GAIN = "#2166ac";
const LOSS = "#b2182b";
// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const LINE_COLOURS = ["#17324f", "#d55e00", "#009e73"];
const GREY = "#7b8794";
const CHOSEN_AGE = { stroke: "#eaf1f8", strokeWidth: 22 };

const byId = (id) => document.getElementById(id);

function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value != null) made.setAttribute(name, value);
  }
  made.append(...present(children));
  return made;
}

function fill(id, ...children) {
  byId(id).replaceChildren(...present(children));
}

function present(children) {
  return children.flat().filter((child) => child != null && child !== false);
}

// Options are [value, text]. A choice of one is no choice, and is hidden.
function offer(id, options, chosen) {
  fill(
    id,
    options.map(([value, text]) => element("option", { value }, text)),
  );
  byId(id).value = chosen;
  byId(id).closest("label").hidden = options.length < 2;
}

// Columns are {title, under, number, text(row)}.
function table(columns, rows, rowClass = () => null) {
  const aligned = (column) => ({ class: column.number ? "number" : null });
  const heading = (column) =>
    element(
      "th",
      { scope: "col", ...aligned(column) },
      column.title,
      column.under && element("small", {}, column.under),
    );
  const line = (row) =>
    element(
      "tr",
      { class: rowClass(row) },
      columns.map((column) => element("td", aligned(column), column.text(row))),
    );
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, columns.map(heading))),
    element("tbody", {}, rows.map(line)),
  );
}

function folded(summary, content) {
  const inside = element("div", { class: "scrolls" }, content);
  return element("details", {}, element("summary", {}, summary), inside);
}

function keyEntry(colour, kind, ...words) {
  return element("li", {}, element("i", { class: kind, style: `color: ${colour}` }), ...words);
}

// A hidden or squeezed frame has no width, and nothing can be drawn in that.
const widthOf = (id) => Math.max(byId(id).clientWidth, 240);

// A chart as wide as the element that it is for.
function chart(id, options) {
  const style = { fontSize: "12px", fontFamily: "inherit", overflow: "visible" };
  return Plot.plot({ width: widthOf(id), style, ...options });
}

// An axis of age groups, with as many labels as fit.
function ageAxis(id, labels, label) {
  const step = Math.ceil((labels.length * 38) / (widthOf(id) - 60));
  const ticks = labels.filter((_, index) => index % step === 0);
  return { type: "point", domain: labels, ticks, label, labelAnchor: "center", labelOffset: 36 };
}
