// Finds an area by its name or code, or by a member's.

const MOST_MATCHES = 8;

const wordsOf = (text) =>
  text
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [];

const searchEntries = areas.flatMap((area) =>
  [area, ...area.members].map(({ code, name }) => ({
    area,
    code,
    name,
    text: ` ${wordsOf(`${name} ${code}`).join(" ")} `,
  })),
);

// Exact codes come first, then names that begin as typed, then larger places.
function matchesOf(typed) {
  const words = wordsOf(typed);
  if (!typed.trim()) return [];
  const start = ` ${words.join(" ")}`;
  const found = searchEntries.filter((entry) =>
    words.length ? words.every((word) => entry.text.includes(word)) : entry.name.includes(typed),
  );
  const ranked = d3.sort(
    found,
    (entry) => entry.code !== typed.trim(),
    (entry) => !entry.text.startsWith(`${start} `),
    (entry) => !entry.text.startsWith(start),
    (entry) => -entry.area.population_end,
  );
  return [...d3.group(ranked, (entry) => entry.area).values()].map(([best]) => best);
}

function attachSearch(id, pick) {
  const input = byId(id).querySelector("input");
  const list = element("ul", { id: `${id}-matches`, role: "listbox", hidden: "" });
  let matches = [];
  let active = 0;
  byId(id).append(list);
  byId(id).hidden = areas.length < 2;
  input.autocomplete = "off";
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-controls", list.id);

  function open(isOpen) {
    list.hidden = !isOpen;
    input.setAttribute("aria-expanded", isOpen);
  }

  function take({ area }) {
    input.value = "";
    open(false);
    pick(area);
  }

  function option(match, index) {
    const within = match.name === match.area.name ? "" : `, in ${match.area.name}`;
    return element(
      "li",
      {
        id: `${list.id}-${index}`,
        role: "option",
        "aria-selected": index === active,
        // The field must keep the focus, or the list would close before the click.
        onmousedown: (event) => event.preventDefault(),
        onclick: () => take(match),
      },
      match.name,
      element("small", {}, match.code + within),
    );
  }

  function show() {
    const options = matches.map(option);
    list.replaceChildren(...(options.length ? options : [element("li", {}, "No such area")]));
    input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
    open(input.value.trim() !== "");
  }

  input.addEventListener("input", () => {
    matches = matchesOf(input.value).slice(0, MOST_MATCHES);
    active = 0;
    show();
  });
  input.addEventListener("blur", () => open(false));
  input.addEventListener("keydown", (event) => {
    if (event.key === "Escape") open(false);
    if (list.hidden || !matches.length) return;
    if (event.key === "Enter") take(matches[active]);
    const step = { ArrowDown: 1, ArrowUp: matches.length - 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    active = (active + step) % matches.length;
    show();
  });
  open(false);
}
