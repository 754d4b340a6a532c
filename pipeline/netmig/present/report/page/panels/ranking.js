// The highest and lowest rates: as lists beside the map, or as bars in its place.

const LISTED = 9;
const MOST_BARS = 60;
const BARS_AT_EACH_END = 15;
// The empty row that stands for the areas between the two ends.
const GAP = "";

const signColour = (rate, { colours }) => colours.at(rate < 0 ? 0 : -1);

const rankedText = ({ rate, unsure }, measure) => `${measure.format(rate)}${unsure ? " †" : ""}`;
const unsureNote = (shown) =>
  shown.some(({ unsure }) => unsure) && `† The rate ${UNSURE}: its 90% interval includes zero. `;

// Highest first. Where not all fit, small bases are left out, since they would fill both ends.
function ranked(figures, measure, room) {
  const rated = figures.filter(({ rate }) => rate != null);
  const steady = rated.filter(({ small }) => !small);
  const kept = rated.length > room && steady.length > 1 ? steady : rated;
  const leftOut = [
    [figures.length - rated.length, `with ${measure.none}`],
    [rated.length - kept.length, `with a base of under ${people(settings.small_base)} people`],
  ].flatMap(([count, why]) => (count ? [`${people(count)} ${why}`] : []));
  return {
    order: d3.sort(kept, ({ rate }) => -rate),
    note: leftOut.length ? `Areas not ranked: ${leftOut.join("; ")}.` : "",
  };
}

function showExtremes(view, figures, measure, choose) {
  const { order, note } = ranked(figures, measure, 2 * LISTED);
  const high = Math.min(LISTED, Math.ceil(order.length / 2));
  const [highest, lowest] = [order.slice(0, high), order.slice(high).slice(-LISTED).reverse()];
  const entry = (figure) => {
    const { area, rate, unsure, high } = figure;
    const title = `${area.name}. ${intervalWords(figure)}`.trim();
    const colour = unsure ? HATCHING : signColour(rate, measure);
    return element(
      "li",
      {},
      element(
        "button",
        { title, "aria-current": area === view.area, onclick: () => choose({ area }) },
        element("span", {}, area.name),
        element("b", { style: `color: ${colour}` }, rankedText(figure, measure)),
        high != null && element("small", {}, `±${plainRate(high - rate)}`),
      ),
    );
  };
  const list = (title, some) =>
    some.length ? [element("h3", {}, title), element("ol", {}, some.map(entry))] : [];
  fill(
    "extremes",
    list(measure.ends[0], highest),
    list(measure.ends[1], lowest),
    element("p", { class: "aside" }, unsureNote([...highest, ...lowest]), note),
  );
}

function showBars(view, figures, measure, choose) {
  const { order, note } = ranked(figures, measure, MOST_BARS);
  const half = BARS_AT_EACH_END;
  const isCut = order.length > MOST_BARS;
  const shown = isCut ? [...order.slice(0, half), ...order.slice(-half)] : order;
  const margin = Math.min(
    widthOf("bars") * 0.4,
    24 + 7 * d3.max(shown, ({ area }) => area.name.length),
  );
  const y = ({ area }) => area.code;
  const rows = isCut ? shown.map(y).toSpliced(half, 0, GAP) : shown.map(y);
  const label = (sign) =>
    Plot.text(
      shown.filter(({ rate }) => rate < 0 === sign < 0),
      {
        x: (figure) => (sign < 0 ? figure.low : figure.high) ?? figure.rate,
        y,
        text: (figure) => rankedText(figure, measure),
        textAnchor: sign < 0 ? "end" : "start",
        dx: 5 * sign,
      },
    );
  const ends = shown.flatMap(({ rate, low, high }) => [rate, low, high]);
  const bars =
    shown.length > 0 &&
    chart("bars", {
      height: (rows.length > 32 ? 18 : 26) * rows.length + 10,
      marginLeft: margin,
      marginTop: 5,
      marginBottom: 5,
      ariaLabel: "Areas ranked by net migration rate",
      x: { axis: null, inset: 56, domain: d3.extent([0, measure.least, ...ends]) },
      y: { type: "band", domain: rows, padding: 0.25 },
      marks: [
        Plot.axisY({
          label: null,
          tickSize: 0,
          text: (code) => areaOf.get(code)?.name ?? `${people(order.length - shown.length)} others`,
          lineWidth: (margin - 10) / 12,
          textOverflow: "ellipsis",
        }),
        Plot.barX(shown, {
          x: "rate",
          y,
          fill: ({ rate, unsure }) => (unsure ? NO_RATE : signColour(rate, measure)),
          fillOpacity: ({ area }) => (area === view.area ? 1 : 0.6),
        }),
        Plot.ruleY(
          shown.filter(({ low }) => low != null),
          { x1: "low", x2: "high", y, pointerEvents: "none" },
        ),
        Plot.ruleX([0]),
        label(1),
        label(-1),
      ],
    });
  if (bars) {
    d3.select(bars)
      .selectAll("rect")
      .on("click", (_, index) => choose({ area: shown[index].area }));
  }
  const lines = shown.some(({ low }) => low != null) && "The lines are 90% intervals. ";
  fill("bars", bars, element("p", { class: "aside" }, lines, unsureNote(shown), note));
}
