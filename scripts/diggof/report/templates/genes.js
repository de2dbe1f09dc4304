const REGION = /^(?:chr)?(\w+):([\d,]+)(?:\s*[-–]\s*([\d,]+))?$/;
const CHROMOSOME = /^chr(\w+)$/;

function geneColumns({ columns, tests }) {
  const plain = (title, name, numeric) => plainColumn(title, columns[name], numeric);
  const probability = (title, name, format) => probabilityColumn(title, columns[name], format);
  const [lead, ...others] = tests.filter((test) => `q_${test.suffix}` in columns);
  const remark = (row) => (columns.status[row] === "ok" ? (columns.note?.[row] ?? "") : columns.status[row]);
  const placed = (row) => columns.start[row] > 0;
  return [
    nameColumn("Name", columns.gene),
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

class GeneTable extends PagedTable {
  constructor(section, data) {
    const { gene, gene_id, top_variant, significant, status, note } = data.columns;
    super(section.querySelector(".gene-table"), {
      columns: geneColumns(data),
      names: gene,
      searched: [gene, gene_id, top_variant, status, note],
      kinds: {
        significant: (row) => significant[row],
        untested: (row) => status[row] !== "ok",
        noted: (row) => !isMissing(note?.[row]),
      },
    });
    Object.assign(this, { section, data });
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
    const holding = super.find(query, rows);
    if (holding.length) return holding;
    const names = new Set(query.split(/[\s,;]+/));
    return rows.filter((row) => names.has(gene[row].toLowerCase()));
  }

  buildRow(row) {
    const line = super.buildRow(row);
    line.firstChild.replaceChildren(make("button", { type: "button", onclick: () => this.open(row) }, this.names[row]));
    return line;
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

async function setUpGenes(section) {
  const table = new GeneTable(section, await unpack(section.querySelector(".gene-table script").textContent));
  for (const button of document.querySelectorAll(`[data-trait="${section.id}"] [data-gene]`)) {
    const row = table.names.indexOf(button.dataset.gene);
    if (row >= 0) button.onclick = () => table.open(row);
  }
  table.start();
}
