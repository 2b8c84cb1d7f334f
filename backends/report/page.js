// Sorting and filtering. The page is complete without them.
"use strict";

const collator = new Intl.Collator("en", { numeric: true });

function numberIn(text) {
  return Number(text.replaceAll(",", "").replace("∞", "Infinity"));
}

// Numbers come before text, and empty cells stay last either way.
function compare(left, right, direction) {
  if (left.text === "" || right.text === "") return (left.text === "") - (right.text === "");
  if (isNaN(left.number) !== isNaN(right.number)) return direction * (isNaN(left.number) ? 1 : -1);
  if (isNaN(left.number)) return direction * collator.compare(left.text, right.text);
  return direction * ((left.number > right.number) - (left.number < right.number));
}

// A click sorts up, the next down, and a third brings back the model's order.
function addSorting(table, rows) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => {
      const order = { ascending: "descending", descending: null }[heading.getAttribute("aria-sort")];
      for (const other of headings) other.removeAttribute("aria-sort");
      const entries = rows.map(row => {
        const text = row.cells[column].textContent;
        return { row, text, number: numberIn(text) };
      });
      if (order !== null) {
        heading.setAttribute("aria-sort", order ?? "ascending");
        entries.sort((left, right) => compare(left, right, order ? -1 : 1));
      }
      table.tBodies[0].replaceChildren(...entries.map(entry => entry.row));
    });
  });
}

// A row stays if it has every word.
function addFilter(caption, rows) {
  const count = document.createElement("output");
  const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter" });
  input.setAttribute("aria-label", "Filter the rows");
  caption.append(count, input);
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
    for (const row of rows) {
      const text = [...row.cells].map(cell => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every(word => text.includes(word) || text.replaceAll(",", "").includes(word));
    }
    count.value = words.length > 0 ? `${rows.filter(row => !row.hidden).length} of ${rows.length}` : "";
  });
}

for (const table of document.querySelectorAll(".table table")) {
  const rows = [...table.tBodies[0].rows];
  if (rows.length < 2) continue;
  addSorting(table, rows);
  addFilter(table.closest("figure").querySelector("figcaption"), rows);
}
