// What the reader has chosen, and the controls that change it. Null means all.

const largestOf = (some) => d3.greatest(some, (area) => area.population_end ?? 0);
// A nation that is its own one area has no migration to show, only its survival and consistency.
const isNation = areas.length === 1 && cells.adjusted.every((net) => Math.abs(net) < 1e-3);
const hasProfile = settings.by_age && !isNation;

// Its keys are `area`, `compared` and those of CHOICES.
const view = {};

function choose(change) {
  Object.assign(view, change);
  byId("not-found").hidden = true;
  showView();
  writeAddress(view);
}

function followAddress() {
  const { asked, unknown } = readAddress();
  Object.assign(view, asked, { area: asked.area ?? largestOf(areas) });
  fill("not-found", `Part of the link is not in this report: ${unknown.join("; ")}.`);
  byId("not-found").hidden = !unknown.length;
  showView();
}

function showView() {
  if (view.zoom && !view.area.regions.includes(view.zoom)) view.area = largestOf(view.zoom.areas);
  for (const key in MENUS) byId(key).value = menuValue(key, view[key]);
  if (areas.length > 1) showOverview(view, choose);
  showAreaHeading();
  if (hasProfile) showProfile(view, choose);
  if (changes.length) showChange(view);
  if (periods.length) showComparison(view);
  if (projection) showProjection(view);
  showWorkedTable(view);
}

function showAreaHeading() {
  const { area } = view;
  const migration = areaMigration(area, offsetsOf(view));
  const { net, rate, small } = migration;
  const strong = (text) => element("b", { class: net <= -0.5 ? "loss" : "gain" }, text);
  fill("area-name", area.name, " ", area.name !== area.code && element("small", {}, area.code));
  fill(
    "area-figure",
    `${capitalised(choiceWords(view))}: net migration of `,
    strong(signedPeople(net)),
    rate == null
      ? " people, with no rate."
      : [" people, or ", strong(signedRate(rate)), ` ${PER}.`],
    ` ${intervalWords(migration)}`,
    small && rate != null && " The rate is based on few people.",
  );
  const members = area.members.map(({ code, name, weight }) => {
    const share = weight < 1 ? `${d3.format(".3~p")(weight)} of ` : "";
    return share + (name === code ? code : `${name} (${code})`);
  });
  fill(
    "area-members",
    members.length > 0 && `Because boundaries changed, this area combines: ${members.join("; ")}.`,
  );
}

// For each menu, its words for null and for a value. The last year is the usual one.
const MENUS = {
  age: [ALL_AGES, (index) => ages[index].age],
  sex: ["Both sexes", (sex) => capitalised(`${sex}s`)],
  subgroup: ["All subgroups", String],
  zoom: ["All areas", ({ name, scheme }) => (schemes.length > 1 ? `${name} (${scheme})` : name)],
  change: [`Rates, ${ownPeriod?.label}`, changeTitle],
  year: [null, String],
};

function menuValue(key, value) {
  const { values } = CHOICES[key];
  return value != null ? values.indexOf(value) : MENUS[key][0] ? "all" : values.length - 1;
}

function attachControls() {
  byId("age-control").firstChild.append(AGE_TITLE);
  for (const [key, [all, name]] of Object.entries(MENUS)) {
    const { values } = CHOICES[key];
    const options = values.map((each, index) => [index, name(each)]);
    offer(key, all ? [["all", all], ...options] : options);
    byId(key).onchange = ({ target }) => choose({ [key]: values[target.value] ?? null });
  }
  byId("save-table").onclick = () => saveWorkedTable(view);
  attachSearch("find", (area) => {
    choose({ area, zoom: area.regions.includes(view.zoom) ? view.zoom : null });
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
  fill(
    "map-notes",
    run.mapNotes.map((note) => element("p", {}, note)),
  );
  showHeadline();
  showCautions();
  showRecord();
  attachControls();
  startComparison();
  startProjection(view);
  startNation();
  followAddress();
  showNation();
  addEventListener("hashchange", followAddress);

  let width = document.body.clientWidth;
  addEventListener("resize", () => {
    if (width === document.body.clientWidth) return;
    width = document.body.clientWidth;
    showView();
    showNation();
  });
}

start();
