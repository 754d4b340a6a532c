// The map of rates. It is drawn once for each zoom and width, and then only recoloured.

const NO_RATE = "#b9bfc6";
const HATCHING = "#55606b";
const ROUND_NUMBERS = [1, 1.5, 2, 3, 5, 10];

const shapes = run.outlines ? readShapes(run.outlines) : [];
let drawnMap = null;

function readShapes({ topology, features, planar }) {
  const found = features ?? topojson.feature(topology, topology.objects.counties).features;
  for (const { geometry } of planar ? [] : found) {
    const polygons = geometry.type === "Polygon" ? [geometry.coordinates] : geometry.coordinates;
    for (const rings of polygons) rings.forEach(wind);
  }
  return found.map((feature) => ({ ...feature, area: areaOf.get(feature.properties.area) }));
}

// D3 takes an outer ring that runs anticlockwise, as GeoJSON's do, for all the rest of the globe.
function wind(ring, index) {
  const isClockwise = d3.geoArea({ type: "Polygon", coordinates: [ring] }) < 2 * Math.PI;
  if (isClockwise !== (index === 0)) ring.reverse();
}

// Nine classes about zero. The outermost begin near the 95th percentile of the steady rates'
// sizes, so that a few extreme places cannot wash out the rest.
function colourScale(figures, { least, colours }) {
  const rated = figures.filter(({ rate }) => rate != null);
  const steady = rated.filter(({ small }) => !small);
  const typical = d3.quantile(steady.length ? steady : rated, 0.95, ({ rate }) => Math.abs(rate));
  const outer = Math.max(typical ?? 0, least);
  const breaks = [0.08, 0.25, 0.5, 1].map((share) => roundNumber(share * outer));
  const domain = [...breaks.map((each) => -each).reverse(), ...breaks];
  return { type: "threshold", domain, range: colours, unknown: NO_RATE };
}

function roundNumber(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  const nearest = d3.least(ROUND_NUMBERS, (each) => Math.abs(Math.log((each * power) / value)));
  return Number((nearest * power).toPrecision(2));
}

function projectionOf(shown) {
  const domain = { type: "FeatureCollection", features: shown };
  if (run.outlines.planar) return { type: "reflect-y", domain };
  const states = new Set(shown.map((shape) => shape.properties.state));
  if (states.size > 1 && d3.min(states) < "60") return { type: "albers-usa", domain };
  const [longitude, latitude] = d3.geoCentroid(domain);
  const [[west], [east]] = d3.geoBounds(domain);
  if (!((east - west + 360) % 360 < 180) || east - west >= 360)
    return { type: "equal-earth", domain };
  return { type: "azimuthal-equal-area", rotate: [-longitude, -latitude], domain };
}

function stateBorders(shown) {
  const { topology } = run.outlines;
  const ids = new Set(shown.map((shape) => shape.id));
  const geometries = topology.objects.counties.geometries.filter(({ id }) => ids.has(id));
  const isBorder = (a, b) => a === b || a.properties.state !== b.properties.state;
  return topojson.mesh(topology, { type: "GeometryCollection", geometries }, isBorder);
}

function drawMap(zoom, choose) {
  const width = widthOf("map");
  if (drawnMap?.zoom === zoom && drawnMap.width === width) return;
  const inside = shapes.filter(({ area }) => area && (!zoom || area.regions.includes(zoom)));
  const shown = zoom ? inside : shapes;
  drawnMap = { zoom, width, shown, figureOf: new Map() };
  if (!inside.length) {
    fill("map", element("p", { class: "aside" }, "None of these areas has an outline."));
    return;
  }
  const map = chart("map", {
    height: Math.min(Math.round(width * (zoom && width < 500 ? 0.9 : 0.62)), 560),
    ariaLabel: "Map of net migration rates",
    projection: { ...projectionOf(inside), inset: 4 },
    marks: [
      Plot.geo(shown, {
        className: "areas",
        fill: NO_RATE,
        stroke: "#fff",
        strokeWidth: Math.min(1, width / Math.sqrt(shown.length) / 60),
      }),
      run.outlines.topology &&
        Plot.geo(stateBorders(shown), {
          className: "borders",
          stroke: "#55606b",
          strokeWidth: 0.5,
        }),
    ],
  });
  const figureAt = (index) => drawnMap.figureOf.get(shown[index].area);
  d3.select(map)
    .selectAll(".areas path")
    .attr("data-area", (index) => shown[index].area?.code)
    .on("click", (_, index) => shown[index].area && choose({ area: shown[index].area }))
    .on("pointermove", (event, index) => showTip(event, figureAt(index), drawnMap.words))
    .on("pointerleave", () => showTip());
  const across = shown.length > 500 && width < 500 ? 3 : 4;
  d3.select(map)
    .append("pattern")
    .attr("id", "hatching")
    .attr("patternUnits", "userSpaceOnUse")
    .attr("patternTransform", "rotate(45)")
    .attr("width", across)
    .attr("height", across)
    .append("rect")
    .attr("width", 0.9)
    .attr("height", across)
    .attr("fill", HATCHING);
  d3.select(map).append("path").attr("class", "unsure").attr("fill", "url(#hatching)");
  d3.select(map).append("g").attr("class", "chosen").attr("fill", "none");
  fill("map", map);
}

function showMap(view, figures, measure, choose) {
  drawMap(view.zoom, choose);
  drawnMap.words = measure.words;
  const scale = colourScale(figures, measure);
  const { shown } = drawnMap;
  const colour = Plot.scale({ color: scale }).apply;
  drawnMap.figureOf = new Map(figures.map((figure) => [figure.area, figure]));
  const rateAt = (index) => drawnMap.figureOf.get(shown[index].area)?.rate;
  const paths = d3.selectAll("#map .areas path");
  paths.attr("fill", (index) => (rateAt(index) == null ? NO_RATE : colour(rateAt(index))));

  const unsure = paths.filter((index) => drawnMap.figureOf.get(shown[index].area)?.unsure).nodes();
  d3.select("#map .unsure").attr("d", unsure.map((path) => path.getAttribute("d")).join(""));

  const chosen = paths.filter((index) => shown[index].area === view.area).nodes();
  d3.select("#map .chosen")
    .selectAll("path")
    .data(
      d3.cross(
        [
          ["#fff", 3],
          ["#111", 1.4],
        ],
        chosen,
      ),
    )
    .join("path")
    .attr("d", ([, path]) => path.getAttribute("d"))
    .attr("stroke", ([[stroke]]) => stroke)
    .attr("stroke-width", ([[, width]]) => width)
    .attr("stroke-linejoin", "round");

  const legend = Plot.legend({
    color: scale,
    width: Math.min(widthOf("legend"), 420),
    height: 38,
    marginTop: 4,
    tickFormat: signedTick,
    style: { fontSize: "12px", fontFamily: "inherit" },
  });
  const hasGaps = shown.some((_, index) => rateAt(index) == null);
  const outside = shown.every(({ area }) => area) ? "" : ", or not in this report";
  const gapWords = capitalised(measure.none) + outside;
  const keys = [unsureKey(figures), hasGaps && keyEntry(NO_RATE, "box", gapWords)].filter(Boolean);
  const ends = element(
    "div",
    { class: "ends" },
    measure.legend.map((text, index) => element(index === 1 ? "b" : "span", {}, text)),
  );
  fill("legend", element("div", {}, ends, legend), keys.length > 0 && element("ul", { class: "key" }, keys));
}

function unsureKey(figures) {
  const count = figures.filter(({ unsure }) => unsure).length;
  const words = `${capitalised(UNSURE)}: ${people(count)} of ${people(figures.length)}`;
  return count > 0 && keyEntry(HATCHING, "hatched", words);
}

function showTip(event, figure, words) {
  const tip = byId("tip");
  tip.hidden = !figure || event.pointerType === "touch";
  if (tip.hidden) return;
  const lines = [words(figure), intervalWords(figure)].map((text) => element("span", {}, text));
  fill("tip", element("b", {}, figure.area.name), lines);
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - 280)}px`;
  tip.style.top = `${event.clientY + 16}px`;
}
