// All areas at once: their rates, or the change in them, on the map or ranked.

// A measure has a figure for each area, and the words and colours that they are shown with.
function rateMeasure(view) {
  const offsets = offsetsOf(view);
  return {
    figure: (area) => areaMigration(area, offsets),
    title: capitalised(choiceWords(view)),
    unit: RATE_UNIT,
    words: migrationWords,
    format: signedRate,
    least: settings.rate_per / 100,
    // ColorBrewer's red to blue, with a middle that shows against the white page.
    colours: d3.schemeRdBu[9].with(4, "#f1efec"),
    legend: ["← More left", `Net migrants ${PER}`, "More arrived →"],
    ends: ["Highest rates", "Lowest rates"],
    none: "no rate",
  };
}

function changeMeasure(view) {
  const other = view.change;
  const shared = sharedCells(view, other);
  const [before, after] = changeOrder(other).map(({ label }) => label);
  const chosen = shared.lacks ? choiceWords(view) : sharedWords(shared);
  const unit = [
    `The rate of ${after} less that of ${before}, in net migrants ${PERIOD_PER}.`,
    isByYear && "The periods differ in length, so they are compared as annual averages.",
    !shared.isAsChosen && `The runs' groups differ, so this is for ${chosen}.`,
  ];
  const words = ({ rate, before, after }) =>
    rate == null
      ? "no comparison"
      : `${periodRate(rate)} ${PERIOD_PER} (${periodRate(before.rate)} to ${periodRate(after.rate)})`;
  return {
    figure: (area) => changeOf(area, other, shared),
    title: `${changeTitle(other)}: ${chosen}`,
    unit: shared.lacks ?? unit.filter(Boolean).join(" "),
    words,
    format: periodRate,
    least: settings.rate_per / (isByYear ? 1000 : 100),
    // Other colours, so that a change is not read as a rate.
    colours: d3.schemeBrBG[9].with(4, "#f1efec"),
    legend: ["← Lower", `Net migrants ${PERIOD_PER}`, "Higher →"],
    ends: ["Highest changes", "Lowest changes"],
    none: "no comparison",
  };
}

function showOverview(view, choose) {
  const measure = view.change ? changeMeasure(view) : rateMeasure(view);
  const figures = (view.zoom?.areas ?? areas).map(measure.figure);
  fill("overview-title", measure.title, view.zoom && `: ${view.zoom.name}`);
  fill("overview-unit", measure.unit);
  const picked = measure.figure(view.area);
  fill(
    "picked",
    element("b", {}, view.area.name),
    `: ${measure.words(picked)}${picked.unsure ? `, which ${UNSURE}` : ""}`,
    element("button", { onclick: () => byId("area").scrollIntoView() }, "See its figures"),
  );
  if (!run.outlines) return showBars(view, figures, measure, choose);
  showMap(view, figures, measure, choose);
  showExtremes(view, figures, measure, choose);
}
