// The table of knots. Only one page of it is ever in the document, and text goes in as text.
"use strict";

const PAGE = 15;
const element = (id) => document.getElementById(id);
const headings = [...element("table").tHead.rows[0].cells];
const collator = new Intl.Collator(undefined, { numeric: true });
const spaced = (text) => text.replaceAll("_", " ").toLowerCase();

const rows = JSON.parse(element("rows").textContent).map(([card, ...cells], rank) => ({
  card,
  cells,
  rank,
  text: spaced(cells.filter((cell) => typeof cell === "string").join("\n")),
}));
let first = 0;

function content(value, kind) {
  if (kind === "score") return value.toFixed(1);
  if (kind === "position") return value ? value.toLocaleString("en") : "";
  if (kind === "probability") return value < 0.001 ? value.toExponential(1) : value.toPrecision(2);
  if (kind !== "verdict") return String(value);
  return Object.assign(document.createElement("span"), {
    className: `badge ${value}`,
    textContent: spaced(value),
  });
}

function tableRow({ card, cells }) {
  const row = document.createElement("tr");
  headings.forEach(({ className, hidden }, column) => {
    const cell = Object.assign(row.insertCell(), { className, hidden });
    const link = card && column === 0;
    const holder = link ? cell.appendChild(document.createElement("a")) : cell;
    if (link) holder.href = `#hit${card}`;
    holder.append(content(cells[column], className));
  });
  return row;
}

function show(from) {
  const query = spaced(element("search").value.trim());
  const found = rows.filter((row) => row.text.includes(query));
  const page = found.slice(from, from + PAGE);
  first = from;
  element("table").tBodies[0].replaceChildren(...page.map(tableRow));
  element("shown").textContent = found.length
    ? `${from + 1}–${from + page.length} of ${found.length.toLocaleString("en")}`
    : "No knots";
  element("previous").disabled = from === 0;
  element("next").disabled = from + PAGE >= found.length;
}

function sortBy(column) {
  const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const compare = (a, b) => (typeof a === "number" ? a - b : collator.compare(a, b));
  rows.sort((a, b) => sign * compare(a.cells[column], b.cells[column]) || a.rank - b.rank);
  headings.forEach((heading) => heading.removeAttribute("aria-sort"));
  headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  show(0);
}

headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));
element("search").addEventListener("input", () => show(0));
element("previous").addEventListener("click", () => show(first - PAGE));
element("next").addEventListener("click", () => show(first + PAGE));
show(0);
