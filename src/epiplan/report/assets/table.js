// Tables that sort and search. Cells are only ever set as text.
function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// The figure with which a text such as "$1.2 million" or "1,937 (1,751 to 2,123)" starts.
function leadingNumber(text) {
  const [, digits, scale] = /^\$?(-?\d[\d,]*\.?\d*)(?: (\w+))?/.exec(text) ?? [];
  const power = ["million", "billion", "trillion"].indexOf(scale);
  return digits ? Number(digits.replaceAll(",", "")) * (power < 0 ? 1 : 1000 ** (power + 2)) : Infinity;
}

function drawTable(holder, columns, formatter, shade) {
  const FIRST_ROWS = 20, MORE_ROWS = 500;
  const all = columns.length ? columns[0].cells.map((_, row) => row) : [];
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const texts = columns.filter((column) => !column.format);
  const words = all.map((row) => folded(texts.map((column) => column.cells[row]).join("\n")));
  const formats = columns.map((column) => column.format && formatter(column.format));
  const collator = new Intl.Collator("en", { numeric: true });
  let order = all, limit = FIRST_ROWS;

  const search = (holder.dataset.search || all.length > FIRST_ROWS) && texts.length
    ? element(holder, "input", { type: "search", placeholder: "Search", ariaLabel: "Search the table", oninput: fill })
    : { value: "" };
  const table = element(element(holder, "div", { className: "scroll" }), "table");
  const head = element(element(table, "thead"), "tr");
  const body = element(table, "tbody");
  const count = element(holder, "p", { className: "count" });
  for (const column of columns) {
    const cell = element(head, "th", { scope: "col", className: column.format ? "number" : "" });
    element(cell, "button", { type: "button", textContent: column.heading });
    cell.onclick = () => sort(column, cell);
  }

  function sort({ cells, format }, cell) {
    const sign = cell.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of head.children) other.removeAttribute("aria-sort");
    cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const figures = format ? cells : cells.map(leadingNumber);
    const compare = (a, b) => figures[a] - figures[b] || (format ? 0 : collator.compare(cells[a], cells[b]));
    const blank = (row) => cells[row] === null || cells[row] === "";
    order = [...all].sort((a, b) => blank(a) - blank(b) || sign * compare(a, b));
    fill();
  }

  function addRow(row) {
    const line = element(body, "tr");
    columns.forEach(({ cells, format, shaded }, k) => {
      const value = cells[row];
      const textContent = !format ? value : value === null ? "–" : formats[k](value);
      const cell = element(line, "td", { textContent, className: format ? "number" : "" });
      if (shaded && value !== null) element(cell, "span", { className: "swatch" }).style.background = shade(value);
    });
  }

  function fill() {
    const wanted = folded(search.value.trim());
    const found = order.filter((row) => words[row].includes(wanted));
    body.replaceChildren();
    found.slice(0, limit).forEach(addRow);
    const [shown, total] = [body.rows.length, found.length].map((n) => n.toLocaleString("en"));
    count.hidden = !wanted && found.length <= limit;
    count.textContent = found.length ? `Showing ${shown} of ${total}. ` : "Nothing matches.";
    if (found.length <= limit) return;
    const textContent = found.length <= limit + MORE_ROWS ? "Show all" : `Show ${MORE_ROWS} more`;
    element(count, "button", { type: "button", textContent, onclick() { limit += MORE_ROWS; fill(); } });
  }

  fill();
}
