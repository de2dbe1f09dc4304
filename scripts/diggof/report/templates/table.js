const PAGE_ROWS = 15;
const collator = new Intl.Collator("en", { numeric: true });

// A column has a title, the text of a row, and the value that it sorts by.
function plainColumn(title, values, numeric = false) {
  return { title, numeric, text: (row) => plainText(values[row]), value: (row) => values[row] };
}

function nameColumn(title, names) {
  return { title, text: (row) => names[row], value: (row) => ` ${names[row]}` }; // NA is a name like any other
}

function probabilityColumn(title, heights, format) {
  const value = (row) => (heights[row] === null ? null : -heights[row]);
  return { title, numeric: true, text: (row) => format(heights[row]), value };
}

// Sorts, searches and pages. `kinds` has a test of a row for each option of the box's menu.
class PagedTable {
  constructor(box, { columns, names, searched, kinds }) {
    Object.assign(this, { box, columns, names, kinds });
    this.search = box.querySelector("input");
    this.kind = box.querySelector("select");
    this.words = names.map((_, row) => searched.map((column) => column?.[row] ?? "").join("\n").toLowerCase());
  }

  start() {
    this.buildControls();
    this.sortBy(this.columns.find((column) => column.sorted));
  }

  buildControls() {
    for (const column of this.columns) {
      const button = make("button", { type: "button", onclick: () => this.sortBy(column) }, column.title);
      column.header = make("th", { scope: "col", className: column.numeric ? "number" : "" }, button);
    }
    this.box.querySelector("thead").append(make("tr", {}, ...this.columns.map((column) => column.header)));
    this.search.oninput = this.kind.onchange = () => this.filter();
    for (const button of this.box.querySelectorAll("[data-step]")) {
      button.onclick = () => this.show(this.page + Number(button.dataset.step));
    }
    for (const part of this.box.querySelectorAll("[hidden]")) part.hidden = false;
    this.box.querySelector(".unloaded").remove();
  }

  // Missing values come last in both directions.
  sortBy(column) {
    const sign = column.header.ariaSort === "ascending" ? -1 : 1;
    for (const other of this.columns) other.header.ariaSort = null;
    column.header.ariaSort = sign > 0 ? "ascending" : "descending";
    const rows = [...this.words.keys()];
    const values = rows.map(column.value);
    const present = rows.filter((row) => !isMissing(values[row]));
    const compare = typeof values[present[0]] === "string" ? collator.compare : (a, b) => a - b;
    present.sort((a, b) => sign * compare(values[a], values[b]));
    this.order = present.concat(rows.filter((row) => isMissing(values[row])));
    this.filter();
  }

  filter() {
    const query = this.search.value.trim().toLowerCase();
    const rows = this.order.filter(this.kinds[this.kind.value] ?? (() => true));
    this.rows = query ? this.find(query, rows) : rows;
    const exact = this.rows.findIndex((row) => query && this.names[row].toLowerCase() === query);
    if (exact > 0) this.rows.unshift(...this.rows.splice(exact, 1));
    this.show(0);
  }

  find(query, rows) {
    return rows.filter((row) => this.words[row].includes(query));
  }

  show(page) {
    const last = Math.max(Math.ceil(this.rows.length / PAGE_ROWS) - 1, 0);
    this.page = Math.min(Math.max(page, 0), last);
    const first = this.page * PAGE_ROWS;
    const rows = this.rows.slice(first, first + PAGE_ROWS);
    this.box.querySelector("tbody").replaceChildren(...rows.map((row) => this.buildRow(row)));
    this.box.querySelector("[role=status]").textContent = rows.length
      ? `${plainText(first + 1)}–${plainText(first + rows.length)} of ${plainText(this.rows.length)}`
      : "Nothing matches";
    const [previous, next] = this.box.querySelectorAll("[data-step]");
    previous.ariaDisabled = this.page === 0;
    next.ariaDisabled = this.page === last;
  }

  buildRow(row) {
    const cells = this.columns.map((column) => {
      const text = column.text(row);
      return make("td", { className: column.numeric ? "number" : "", title: text }, text);
    });
    return make("tr", { className: this.kinds.significant(row) ? "significant" : "" }, ...cells);
  }
}
