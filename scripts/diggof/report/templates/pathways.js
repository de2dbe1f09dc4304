function pathwayColumns(data) {
  const decimal = (title, values) => ({
    ...plainColumn(title, values, true),
    text: (row) => (values[row] === null ? "–" : values[row].toFixed(2).replace("-", "−")),
  });
  const bounded = (row) => (isMissing(data.bounded_locus[row]) ? "" : `bounded at ${data.bounded_locus[row]}`);
  const remark = (row) => (data.status[row] === "ok" ? bounded(row) : data.status[row]);
  return [
    nameColumn("Pathway", data.pathway),
    { ...probabilityColumn("p", data.mlog10p, pText), sorted: true },
    probabilityColumn("q", data.q, qText),
    { ...plainColumn("Genes tested", data.n_tested, true), text: (row) => `${data.n_tested[row]} of ${data.n_genes[row]}` },
    decimal("Beta", data.beta),
    decimal("SE", data.se),
    { ...plainColumn("Top genes", data.top_genes), text: (row) => plainText(data.top_genes[row]).replaceAll(",", ", ") },
    { title: "Note", text: remark, value: remark },
  ];
}

class PathwayTable extends PagedTable {
  // Names join their words with spaces, hyphens or underscores, so each word is sought alone.
  find(query, rows) {
    const words = query.split(/[\s_-]+/);
    return rows.filter((row) => words.every((word) => this.words[row].includes(word)));
  }
}

async function setUpPathways(section) {
  const box = section.querySelector(".pathway-table");
  if (!box) return;
  const data = await unpack(box.querySelector("script").textContent);
  new PathwayTable(box, {
    columns: pathwayColumns(data),
    names: data.pathway,
    searched: [data.pathway, data.top_genes],
    kinds: { significant: (row) => data.significant[row], untested: (row) => data.status[row] !== "ok" },
  }).start();
}
