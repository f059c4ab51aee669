"use strict";
// Sorting and filtering. The page is whole without them.

const FOLDED_ROWS = 25;
const collator = new Intl.Collator("en", { numeric: true });
const rowsIn = (count) => `${count.toLocaleString("en")} ${count === 1 ? "row" : "rows"}`;
const folded = (text) => text.replaceAll("\u200e", "").toLowerCase();

// A cell's amount as [numerator, denominator]. Doubles would tie amounts past 15 digits.
function amountOf(cell) {
  const text = (cell.dataset.exact ?? cell.textContent).replaceAll(",", "").replace("\u2212", "-");
  const [, whole, decimals = "", below = "1"] = /^(-?\d+)(?:\.(\d+)|\/(\d+))?$/.exec(text) ?? [];
  return whole === undefined ? null : [BigInt(whole + decimals), BigInt(below) * 10n ** BigInt(decimals.length)];
}

function compareAmounts([a, b], [c, d]) {
  const difference = a * d - c * b;
  return difference < 0n ? -1 : difference > 0n ? 1 : 0;
}

// Ties keep the page's order, and cells without an amount come last either way.
function sorted(rows, heading, sign) {
  const numeric = heading.classList.contains("n");
  const compare = numeric ? compareAmounts : collator.compare;
  return rows
    .map((row) => [row, row.cells[heading.cellIndex]])
    .map(([row, cell]) => [row, numeric ? amountOf(cell) : cell.textContent])
    .sort(([, a], [, b]) => (a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b)))
    .map(([row]) => row);
}

function enliven(box) {
  const table = box.querySelector("table");
  const body = table.tBodies[0];
  const original = [...body.rows];
  let ordered = original;
  let matches = () => true;

  function show() {
    const shown = ordered.filter(matches);
    // Rows leave all at once: one by one, each would have the rest counted again.
    body.replaceChildren();
    const rows = document.createDocumentFragment();
    for (const row of shown) rows.append(row);
    body.append(rows);
    return shown.length;
  }

  for (const heading of table.matches(".sortable") ? table.tHead.rows[0].cells : []) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const turns = heading.matches(".n") ? ["descending", "ascending"] : ["ascending", "descending"];
      const order = turns[turns.indexOf(heading.getAttribute("aria-sort")) + 1];
      table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
      if (order) heading.setAttribute("aria-sort", order);
      ordered = order ? sorted(original, heading, order === "ascending" ? 1 : -1) : original;
      show();
    });
  }

  const tools = box.querySelector(".tools");
  if (!tools) return;
  const filter = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter rows" });
  filter.setAttribute("aria-label", `Filter: ${box.dataset.name}`);
  const status = Object.assign(document.createElement("p"), { className: "note status" });
  status.setAttribute("role", "status");
  tools.prepend(filter);
  tools.after(status);
  const textOf = (row) => folded([...row.cells].map((cell) => cell.textContent).join("\n"));
  let texts;
  filter.addEventListener("input", () => {
    texts ??= new Map(original.map((row) => [row, textOf(row)]));
    const wanted = folded(filter.value.trim());
    matches = (row) => texts.get(row).includes(wanted);
    const count = show();
    const total = table.tFoot ? " The total is of all rows." : "";
    status.textContent = wanted && `Filtered to ${count.toLocaleString("en")} of ${rowsIn(original.length)}.${total}`;
    box.querySelector(".count").textContent = rowsIn(count);
    box.querySelector(".folded").textContent =
      count > FOLDED_ROWS ? `The first ${FOLDED_ROWS} of ${rowsIn(count)} are shown.` : "";
  });
  // Paper is a record, and has every row.
  addEventListener("beforeprint", () => {
    if (!filter.value) return;
    filter.value = "";
    filter.dispatchEvent(new Event("input"));
  });
}

document.querySelectorAll(".table").forEach(enliven);
