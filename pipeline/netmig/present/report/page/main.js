// What the reader has chosen, and the controls that change it. Null means all.

const largestOf = (some) => d3.greatest(some, (area) => area.population_end ?? 0);
// A nation that is its own one area has no migration to show, only its survival and consistency.
const isNation = areas.length === 1 && cells.adjusted.every((net) => Math.abs(net) < 1e-3);
const hasProfile = settings.by_age && !isNation;

const view = {
  age: null,
  sex: null,
  subgroup: null,
  zoom: null,
  area: largestOf(areas),
  compared: [],
  scheme: undefined,
};

function choose(change) {
  Object.assign(view, change);
  if (view.zoom && !view.area.regions.includes(view.zoom)) view.area = largestOf(view.zoom.areas);
  if (areas.length > 1) showOverview();
  showAreaHeading();
  if (hasProfile) showProfile(view, choose);
  if (changes.length) showChange(view);
  showWorkedTable(view);
}

function showOverview() {
  const offsets = offsetsOf(view);
  const figures = (view.zoom?.areas ?? areas).map((area) => areaMigration(area, offsets));
  fill("overview-title", capitalised(choiceWords(view)), view.zoom && `: ${view.zoom.name}`);
  fill(
    "picked",
    element("b", {}, view.area.name),
    `: ${migrationWords(areaMigration(view.area, offsets))}`,
    element("button", { onclick: () => byId("area").scrollIntoView() }, "See its figures"),
  );
  if (!run.outlines) return showBars(view, figures, choose);
  showMap(view, figures, colourScale(figures), choose);
  showExtremes(view, figures, choose);
}

function showAreaHeading() {
  const { area } = view;
  const { net, rate, small } = areaMigration(area, offsetsOf(view));
  const strong = (text) => element("b", { class: net <= -0.5 ? "loss" : "gain" }, text);
  fill("area-name", area.name, " ", area.name !== area.code && element("small", {}, area.code));
  fill(
    "area-figure",
    `${capitalised(choiceWords(view))}: net migration of `,
    strong(signedPeople(net)),
    rate == null
      ? " people, with no rate."
      : [" people, or ", strong(signedRate(rate)), ` ${PER}.`],
    small && rate != null && " The rate rests on few people.",
  );
  const members = area.members.map(({ code, name, weight }) => {
    const share = weight < 1 ? `${d3.format(".3~p")(weight)} of ` : "";
    return share + (name === code ? code : `${name} (${code})`);
  });
  fill(
    "area-members",
    members.length > 0 && `Across boundary changes, this area takes in: ${members.join("; ")}.`,
  );
}

// A menu of the values of one of the view's keys, with all of them first.
function attachMenu(key, all, values, name, value = (each) => each) {
  const choices = values.length > 1 ? values : [];
  offer(key, [["all", all], ...choices.map((each, index) => [index, name(each)])], "all");
  byId(key).onchange = ({ target }) =>
    choose({ [key]: target.value === "all" ? null : value(choices[target.value]) });
}

function attachControls() {
  const distinct = (key) => [...new Set(classes.map((each) => each[key]))];
  const schemes = d3.sort(d3.group(regions, (r) => r.scheme).values(), (list) => -list.length);
  const zooms = areas.length > 1 ? schemes.flat() : [];
  const zoomName = ({ name, scheme }) => (schemes.length > 1 ? `${name} (${scheme})` : name);
  byId("age-control").firstChild.append(AGE_TITLE);
  attachMenu(
    "age",
    ALL_AGES,
    ages,
    ({ age }) => age,
    (age) => ages.indexOf(age),
  );
  attachMenu("sex", "Both sexes", distinct("sex"), (sex) => capitalised(`${sex}s`));
  attachMenu("subgroup", "All subgroups", distinct("subgroup"), (subgroup) => subgroup);
  attachMenu("zoom", "All areas", zooms, zoomName);
  attachSearch("find", (area) => {
    if (view.zoom && !area.regions.includes(view.zoom)) {
      view.zoom = null;
      byId("zoom").value = "all";
    }
    choose({ area });
    byId("area").scrollIntoView();
  });
  attachSearch("compare", (area) => {
    const others = view.compared.filter((other) => other !== area && other !== view.area);
    choose({ compared: [...others, area].slice(-2) });
  });
  byId("controls").hidden = !byId("controls").querySelector(".inner > :not([hidden])");
}

function start() {
  byId("waiting").hidden = true;
  document.querySelector("main").hidden = false;
  byId("overview").hidden = areas.length < 2;
  byId("extremes").hidden = !run.outlines;
  byId("profile-panel").hidden = !hasProfile;
  if (isNation) byId("area").before(byId("nation"));
  byId("change-panel").hidden = !changes.length;
  fill("overview-unit", RATE_UNIT);
  fill(
    "map-notes",
    run.mapNotes.map((note) => element("p", {}, note)),
  );
  showHeadline();
  showRecord();
  attachControls();
  startNation();

  let width = null;
  const redraw = () => {
    if (width === document.body.clientWidth) return;
    width = document.body.clientWidth;
    choose({});
    showNation();
  };
  redraw();
  addEventListener("resize", redraw);
}

start();
