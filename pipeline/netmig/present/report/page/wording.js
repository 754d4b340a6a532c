// Numbers and choices in words.

const NO_FIGURE = "–";
const RATE_PLACES = Math.max(1, 1 + Math.ceil(Math.log10(100 / settings.rate_per)));
const PER = `per ${settings.rate_per.toLocaleString("en-US", { maximumSignificantDigits: 12 })}`;
// A cohort born in the interval starts from its births, which all ages together leave out.
const ALL_AGES_BASE =
  settings.by_age && ["start", "mean"].includes(settings.rate_base)
    ? " For all ages together, births are not in the base."
    : "";
const RATE_UNIT =
  `Net migrants from ${settings.start_year} to ${settings.end_year}, ` +
  `${PER} people ${settings.rate_base_words}.${ALL_AGES_BASE}`;
const AGE_TITLE = `Age in ${settings.end_year}`;
const ALL_AGES = settings.ages_left_out ? `All but ${settings.ages_left_out}` : "All ages";

// D3 drops the minus from a number that rounds to zero; the plus is dropped here.
function formatter(places, signed = false) {
  const format = d3.format(`,.${places}f`);
  return (value) => {
    if (value == null || Number.isNaN(value)) return NO_FIGURE;
    const text = format(value);
    return signed && value > 0 && /[1-9]/.test(text) ? `+${text}` : text;
  };
}

const people = formatter(0);
const signedPeople = formatter(0, true);
const plainRate = formatter(RATE_PLACES);
const signedRate = formatter(RATE_PLACES, true);
const ratio = formatter(6);
const signedTick = (value) => (value ? d3.format("+,~r")(value) : "0");
const rateAxis = (rates) => ({
  domain: d3.extent(rates),
  nice: true,
  grid: true,
  label: null,
  tickFormat: signedTick,
});

const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const spaced = (name) => capitalised(name.replaceAll("_", " "));

// Such as "females, hispanic". Empty for everyone.
function classWords({ sex, subgroup }) {
  return [sex && `${sex}s`, subgroup].filter(Boolean).join(", ");
}

// Such as "ages 20-24 in 2020, females".
function choiceWords(view, { dated = true } = {}) {
  const age =
    view.age != null
      ? `age${ages[view.age].age_end === ages[view.age].age_start ? "" : "s"} ` +
        `${ages[view.age].age}${dated ? ` in ${settings.end_year}` : ""}`
      : settings.ages_left_out
        ? `all ages but ${settings.ages_left_out}`
        : "all ages";
  return [age, classWords(view)].filter(Boolean).join(", ");
}

function migrationWords({ net, rate, small }) {
  const rated = rate == null ? "no rate" : `${signedRate(rate)} ${PER}`;
  return `${rated} (${signedPeople(net)} people${small && rate != null ? ", small base" : ""})`;
}

const UNSURE = "cannot be distinguished from zero";

// A sentence, or nothing for a figure without an interval.
function intervalWords({ low, high, unsure }) {
  if (low == null) return "";
  const verdict = unsure ? `, so it ${UNSURE}` : "";
  return `The rate's 90% interval is ${signedRate(low)} to ${signedRate(high)}${verdict}.`;
}
