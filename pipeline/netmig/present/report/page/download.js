// Saves rows as a CSV file that a spreadsheet opens safely.

// As in `netmig export`: what a spreadsheet would run, and the signed numbers that are harmless.
const FORMULA = /^\s*[=+\-@]/;
const SIGNED_NUMBER = /^[+-]\d+(\.\d+)?$/;

function csvValue(value) {
  if (typeof value === "number") return Number.isNaN(value) ? null : value;
  return value && FORMULA.test(value) && !SIGNED_NUMBER.test(value) ? `'${value}` : value;
}

// Where lists are written with semicolons, a spreadsheet would split unquoted text at one.
const csvField = (value) => (typeof value === "string" ? `"${value.replaceAll('"', '""')}"` : value);

// A spreadsheet would take "5-9" for a date.
const ageFields = ({ age, age_start, age_end }) => ({
  age: age.replace(/(\d)-(\d)/g, "$1 to $2"),
  age_start,
  age_end,
});

function saveTable(area, name, rows) {
  const whole = rows.map((row) => ({
    study: settings.study,
    area: area.code,
    area_name: area.name,
    ...row,
  }));
  const lines = whole.map((row) => Object.values(row).map(csvValue).map(csvField));
  // Without the byte-order mark, Excel reads UTF-8 as its own code page.
  const text = `\ufeff${[Object.keys(whole[0]), ...lines].map((line) => `${line}\r\n`).join("")}`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv;charset=utf-8" }));
  const file = `${settings.study}-${area.code}-${name}`.replace(/[^\p{L}\p{N}_-]+/gu, "_");
  element("a", { href, download: `${file}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
