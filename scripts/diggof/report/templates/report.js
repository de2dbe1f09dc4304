"use strict";

// Text from the run reaches the page through textContent only, never as markup.

const PAGE_ROWS = 15;
const REGION = /^(?:chr)?(\w+):([\d,]+)(?:\s*[-–]\s*([\d,]+))?$/;
const CHROMOSOME = /^chr(\w+)$/;
const collator = new Intl.Collator("en", { numeric: true });

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function isMissing(value) {
  return value === null || value === undefined || value === "" || value === "NA";
}

function plainText(value) {
  return isMissing(value) ? "–" : value.toLocaleString("en");
}

// P-values travel as −log10, which goes beyond the range of floats.
function pText(height) {
  if (isMissing(height)) return "–";
  let power = Math.floor(-height);
  let digits = (10 ** (-height - power)).toFixed(1);
  if (digits === "10.0") [digits, power] = ["1.0", power + 1];
  if (power >= -3) return (digits * 10 ** power).toFixed(1 - power);
  return `${digits}×10⁻${[...String(-power)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]).join("")}`;
}

function qText(height) {
  return height > 300 ? "<10⁻³⁰⁰" : pText(height);
}

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

// A column has a title, the text of a row, and the value that it sorts by.
function describeColumns({ columns, tests }) {
  const plain = (title, name, numeric = false) => ({
    title,
    numeric,
    text: (row) => plainText(columns[name][row]),
    value: (row) => columns[name][row],
  });
  const probability = (title, name, format) => ({
    title,
    numeric: true,
    text: (row) => format(columns[name][row]),
    value: (row) => (columns[name][row] === null ? null : -columns[name][row]),
  });
  const [lead, ...others] = tests.filter((test) => `q_${test.suffix}` in columns);
  const remark = (row) => (columns.status[row] === "ok" ? (columns.note?.[row] ?? "") : columns.status[row]);
  const placed = (row) => columns.start[row] > 0;
  return [
    { ...plain("Name", "gene"), text: (row) => columns.gene[row], value: (row) => ` ${columns.gene[row]}` },
    { ...probability(`${lead.label} p`, `p_${lead.suffix}`, pText), sorted: true },
    probability("q", `q_${lead.suffix}`, qText),
    ...others.map((test) => probability(`${test.label} p`, `p_${test.suffix}`, pText)),
    plain("Markers", "n_tested", true),
    {
      title: "Position",
      text: (row) => plainText(columns.chrom[row]) + (placed(row) ? `:${plainText(columns.start[row])}` : ""),
      value: (row) => row, // the rows come in genome order
    },
    plain("Top variant", "top_variant"),
    { title: "Note", text: (row) => (isMissing(remark(row)) ? "" : remark(row)), value: remark },
  ];
}

class GeneTable {
  constructor(section, data) {
    this.section = section;
    this.box = section.querySelector(".gene-table");
    this.data = data;
    this.columns = describeColumns(data);
    this.search = this.box.querySelector("input");
    this.kind = this.box.querySelector("select");
    const searched = ["gene", "gene_id", "top_variant", "status", "note"].map((name) => data.columns[name]);
    this.words = data.columns.gene.map((_, row) =>
      searched.map((column) => column?.[row] ?? "").join("\n").toLowerCase(),
    );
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
    const { significant, status, note, gene } = this.data.columns;
    const wanted = {
      all: () => true,
      significant: (row) => significant[row],
      untested: (row) => status[row] !== "ok",
      noted: (row) => !isMissing(note?.[row]),
    }[this.kind.value];
    const query = this.search.value.trim().toLowerCase();
    const rows = this.order.filter(wanted);
    this.rows = query ? this.find(query, rows) : rows;
    const exact = this.rows.findIndex((row) => query && gene[row].toLowerCase() === query);
    if (exact > 0) this.rows.unshift(...this.rows.splice(exact, 1));
    this.show(0);
  }

  // A query is a region, a piece of text or, if no row holds that text, a list of whole names.
  find(query, rows) {
    const { chrom, start, end, gene } = this.data.columns;
    const region = REGION.exec(query) ?? CHROMOSOME.exec(query);
    if (region) {
      const [from = 0, to = region[2] ? from : Infinity] = region.slice(2).map((n) => n && +n.replaceAll(",", ""));
      const inside = rows.filter(
        (row) => chrom[row].toLowerCase() === region[1] && end[row] >= from && start[row] <= to,
      );
      if (inside.length) return inside;
    }
    const holding = rows.filter((row) => this.words[row].includes(query));
    if (holding.length) return holding;
    const names = new Set(query.split(/[\s,;]+/));
    return rows.filter((row) => names.has(gene[row].toLowerCase()));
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
    cells[0].replaceChildren(make("button", { type: "button", onclick: () => this.open(row) }, cells[0].title));
    return make("tr", { className: this.data.columns.significant[row] ? "significant" : "" }, ...cells);
  }

  open(row) {
    const { columns, labels, tests } = this.data;
    const name = columns.gene[row];
    const known = (key) => key !== "gene" && !isMissing(columns[key][row]);
    const facts = Object.keys(labels)
      .filter((key) => known(key) && !(key === "status" && columns.status[row] === "ok"))
      .map((key) => make("div", {}, make("dt", {}, labels[key]), make("dd", {}, plainText(columns[key][row]))));
    const line = (tag, cells) =>
      make("tr", {}, ...cells.map((text, place) => make(tag, { className: place > 1 ? "number" : "" }, text)));
    const results = tests.map(({ label, method, suffix }) => {
      const [p, q, error] = ["p", "q", "rel_se"].map((kind) => columns[`${kind}_${suffix}`]?.[row]);
      return line("td", [label, method, pText(p), qText(q), isMissing(error) ? "–" : `±${Math.round(100 * error)}%`]);
    });
    const head = make("thead", {}, line("th", ["Test", "Method", "p", "q", "Simulation error of p"]));
    const parts = [make("dl", { className: "facts" }, ...facts)];
    if (columns.status[row] === "ok") {
      parts.push(make("div", { className: "scroll" }, make("table", { className: "compact" }, head, ...results)));
    }
    const card = [...this.section.querySelectorAll("[data-card]")].find((card) => card.dataset.card === name);
    if (card) parts.push(card.querySelector(".gene-body").cloneNode(true));
    document.getElementById("gene-dialog-title").textContent = name;
    document.getElementById("gene-dialog-body").replaceChildren(...parts);
    document.getElementById("gene-dialog").showModal();
  }
}

async function setUpTrait(section) {
  const table = new GeneTable(section, await unpack(section.querySelector(".gene-table script").textContent));
  for (const button of document.querySelectorAll(`.finding[data-trait="${section.id}"] [data-gene]`)) {
    button.onclick = () => table.open(table.data.columns.gene.indexOf(button.dataset.gene));
  }
}

function setUpDialog() {
  const dialog = document.getElementById("gene-dialog");
  document.getElementById("gene-dialog-close").onclick = () => dialog.close();
  dialog.onclick = ({ target, clientX, clientY }) => {
    const { left, right, top, bottom } = dialog.getBoundingClientRect();
    if (target === dialog && (clientX < left || clientX > right || clientY < top || clientY > bottom)) dialog.close();
  };
}

function setUpPrinting() {
  let closed = [];
  addEventListener("beforeprint", () => {
    closed = [...document.querySelectorAll("details:not([open])")];
    for (const details of closed) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of closed) details.open = false;
  });
}

setUpDialog();
setUpPrinting();
document.querySelectorAll("section[data-trait]").forEach(setUpTrait);
