// The tables of loci and knots. Only one page of each is in the document, and text goes in as text.
"use strict";

const PAGE = 15;
const collator = new Intl.Collator(undefined, { numeric: true });
const spaced = (text) => text.replaceAll("_", " ").toLowerCase();

function content(value, kind) {
  if (value === "") return value;
  if (kind === "score") return value.toFixed(1);
  if (kind === "share") return value.toFixed(2);
  if (kind === "sides") return value.join(" + ");
  if (kind === "position") return value.toLocaleString("en");
  if (kind === "probability") return value < 0.001 ? value.toExponential(1) : value.toPrecision(2);
  if (kind !== "verdict") return String(value);
  return Object.assign(document.createElement("span"), {
    className: `badge ${value}`,
    textContent: spaced(value),
  });
}

function compare(a, b) {
  if (Array.isArray(a)) return Math.min(...a) - Math.min(...b); // a knot is as sure as its weaker side
  return typeof a === "number" ? a - b : collator.compare(a, b);
}

function activate(holder) {
  const part = (selector) => holder.querySelector(selector);
  const headings = [...holder.querySelectorAll("th")];
  const filters = [...holder.querySelectorAll("[type=checkbox]")];
  const rows = JSON.parse(part("script").textContent).map(([card, ...cells], rank) => ({
    card,
    cells,
    rank,
    text: spaced(cells.filter((cell) => typeof cell === "string").join("\n")),
  }));
  let first = 0;

  function tableRow({ card, cells }) {
    const row = document.createElement("tr");
    headings.forEach(({ className, hidden }, column) => {
      const cell = Object.assign(row.insertCell(), { className, hidden });
      const link = card && column === 0;
      const inner = link ? cell.appendChild(document.createElement("a")) : cell;
      if (link) inner.href = `#hit${card}`;
      inner.append(content(cells[column], className));
    });
    return row;
  }

  function show(from) {
    const query = spaced(part("[type=search]").value.trim());
    const unwanted = filters
      .filter(({ checked }) => checked)
      .map(({ dataset }) => [dataset.column, new RegExp(dataset.unwanted)]);
    const found = rows.filter(
      ({ text, cells }) => text.includes(query) && !unwanted.some(([at, x]) => x.test(cells[at])),
    );
    const page = found.slice(from, from + PAGE);
    first = from;
    part("tbody").replaceChildren(...page.map(tableRow));
    part("[role=status]").textContent = found.length
      ? `${from + 1}–${from + page.length} of ${found.length.toLocaleString("en")}`
      : "None";
    part(".previous").disabled = from === 0;
    part(".next").disabled = from + PAGE >= found.length;
  }

  function sortBy(column) {
    const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
    rows.sort((a, b) => sign * compare(a.cells[column], b.cells[column]) || a.rank - b.rank);
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    show(0);
  }

  headings.forEach((heading, column) => {
    heading.hidden = rows.length > 0 && rows.every(({ cells }) => cells[column] === "");
    heading.addEventListener("click", () => sortBy(column));
  });
  part(".controls").addEventListener("input", () => show(0));
  part(".previous").addEventListener("click", () => show(first - PAGE));
  part(".next").addEventListener("click", () => show(first + PAGE));
  show(0);
}

document.querySelectorAll(".paged").forEach(activate);
