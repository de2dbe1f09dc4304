// Regional plots are drawn here, to the width of the screen, so that a locus costs the page only its numbers.

const SVG = "http://www.w3.org/2000/svg";
const [INK, GREY, HIT, NO_LD] = ["#1c2530", "#66707c", "#a84400", "#b9c3ce"];
const LD_COLOURS = ["#9dbad3", "#56b4e9", "#009e73", "#e69f00", "#c4300e"]; // for each fifth of r²
const [LEFT, RIGHT, TOP, GENE_ROW, LETTER] = [44, 10, 52, 26, 7]; // pixels
const MOST_GENE_ROWS = 6;
const DRAWN_AT_ONCE = 20; // the rest wait until they are opened

function shape(tag, attributes, ...children) {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, typeof value === "number" ? value.toFixed(1) : value);
  }
  element.append(...children);
  return element;
}

function label(text, x, y, anchor = "middle", more = {}) {
  return shape("text", { x, y, "text-anchor": anchor, ...more }, text);
}

function rule(x1, y1, x2, y2, more = {}) {
  return shape("line", { x1, y1, x2, y2, stroke: GREY, ...more });
}

function shortened(name, most = 20) {
  const letters = [...name];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : name;
}

function roundValues(from, to, most) {
  const power = 10 ** Math.floor(Math.log10((to - from) / most));
  const step = [1, 2, 5, 10].map((digit) => digit * power).find((step) => (to - from) / step <= most);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, place) => +((first + place) * step).toPrecision(9));
}

function drawKey(width, simulated) {
  const left = width - RIGHT - 30 * LD_COLOURS.length - 4;
  return [
    simulated ? label("simulated data", 0, 13, "start", { fill: HIT }) : "",
    label("r² with lead", left - 8, 13, "end"),
    ...LD_COLOURS.map((fill, place) => shape("rect", { x: left + 30 * place, y: 4, width: 30, height: 10, fill })),
    ...["0", "0.2", "0.4", "0.6", "0.8", "1"].map((text, place) => label(text, left + 30 * place, 26)),
  ];
}

function drawVariants(plot, x, y) {
  let pos = 0;
  const variants = plot.steps.map((step, place) => ({ place, pos: (pos += step), r2: plot.percents[place] }));
  const tip = ({ place, pos, r2 }, name) => {
    const ld = r2 === null ? "" : `, r² = ${(r2 / 100).toFixed(2)}`;
    return shape("title", {}, `${name}, ${plot.chrom}:${plainText(pos)}, p ≈ ${pText(plot.tenths[place] / 10)}${ld}`);
  };
  const lead = variants.shift();
  const dots = variants
    .sort((a, b) => a.r2 - b.r2)
    .map((variant) => {
      const { place, pos, r2 } = variant;
      const fill = r2 === null ? NO_LD : LD_COLOURS[Math.min(Math.floor(r2 / 20), 4)];
      const look = { cx: x(pos), cy: y(plot.tenths[place] / 10), r: r2 >= 20 ? 3.6 : 2.6, fill };
      const named = place in plot.ids ? [tip(variant, plot.ids[place])] : [];
      return shape("circle", { ...look, stroke: "white", "stroke-width": 0.4 }, ...named);
    });
  const [cx, cy] = [x(lead.pos), y(plot.tenths[lead.place] / 10)];
  const name = shortened(plot.leadName, 28);
  const half = (LETTER * name.length) / 2;
  return [
    ...dots,
    shape("path", { d: `M${cx} ${cy - 7}l7 7l-7 7l-7-7z`, fill: "#5b2a86", stroke: "white" }, tip(lead, plot.leadName)),
    label(name, Math.min(Math.max(cx, LEFT + half), x(plot.last) - half), cy - 11, "middle", { "font-weight": "600" }),
  ];
}

// Each gene takes the first row with room for it and its name.
function drawGenes(plot, x, top) {
  const [rows, parts] = [[], []];
  for (const [fullName, start, end, significant] of plot.genes) {
    const name = shortened(fullName);
    const [from, to] = [x(Math.max(start, plot.first)), x(Math.min(end, plot.last))];
    const half = (LETTER * name.length * (significant ? 1.15 : 1.05)) / 2;
    const centre = Math.min(Math.max((from + to) / 2, half), x(plot.last) + RIGHT - half);
    const span = [Math.min(from, centre - half) - 2, Math.max(to, centre + half) + 2];
    let row = rows.findIndex((spans) => spans.every(([a, b]) => b < span[0] || a > span[1]));
    if (row < 0 && rows.length >= MOST_GENE_ROWS * (significant ? 2 : 1)) continue;
    if (row < 0) row = rows.push([]) - 1;
    rows[row].push(span);
    const y = top + GENE_ROW * row;
    parts.push(
      shape(
        "g",
        { fill: significant ? HIT : GREY, "font-style": "italic", "font-weight": significant ? "700" : "400" },
        shape("title", {}, fullName),
        label(name, centre, y + 10),
        shape("rect", { x: from, y: y + 14, width: Math.max(to - from, 1.5), height: 5 }),
      ),
    );
  }
  const [bottom, omitted] = [top + GENE_ROW * rows.length, plot.nGenes - parts.length];
  if (!omitted) return { parts, bottom };
  parts.push(label(`${omitted} more had no room`, x(plot.last), bottom + 10, "end", { fill: GREY }));
  return { parts, bottom: bottom + 14 };
}

function drawRegion(plot, width, { title, simulated }) {
  const floor = TOP + Math.min(230, 0.5 * width);
  const highest = Math.max(...plot.tenths, 20) / 10;
  const x = (pos) => LEFT + ((width - LEFT - RIGHT) * (pos - plot.first)) / (plot.last - plot.first);
  const y = (height) => floor - 3 - ((floor - 3 - TOP) * height) / highest;
  const genes = drawGenes(plot, x, floor + 42);
  const size = { width, height: genes.bottom + 4, viewBox: `0 0 ${width} ${genes.bottom + 4}` };
  return shape(
    "svg",
    { ...size, role: "img", "aria-label": title, fill: INK, "font-size": "11", "font-family": "Helvetica, Arial, sans-serif" },
    ...drawKey(width, simulated),
    rule(LEFT, TOP - 8, LEFT, floor),
    rule(LEFT, floor, width - RIGHT, floor),
    ...roundValues(0, highest, 5).flatMap((height) => [
      rule(LEFT - 4, y(height), LEFT, y(height)),
      label(height, LEFT - 6, y(height) + 4, "end"),
    ]),
    ...roundValues(plot.first / 1e6, plot.last / 1e6, Math.max(width / 90, 5)).flatMap((mb) => [
      rule(x(mb * 1e6), floor, x(mb * 1e6), floor + 4),
      x(mb * 1e6) < width - 18 ? label(mb, x(mb * 1e6), floor + 16) : "",
    ]),
    label("−log₁₀ p", 0, 0, "middle", { transform: `translate(10 ${(TOP + floor) / 2}) rotate(-90)` }),
    label(`Position on chromosome ${shortened(plot.chrom)} (Mb)`, (LEFT + width) / 2, floor + 32),
    ...drawVariants(plot, x, y),
    ...genes.parts,
  );
}

function saveDrawing(drawing, name) {
  const text = new XMLSerializer().serializeToString(drawing);
  make("a", { href: `data:image/svg+xml,${encodeURIComponent(text)}`, download: name }).click();
}

async function setUpLoci(section) {
  const box = section.querySelector(".loci");
  if (!box) return;
  for (const link of document.querySelectorAll(`a[href^="#${section.id}-locus-"]`)) {
    link.onclick = () => {
      for (let card = document.querySelector(link.hash); card; card = card.parentNode.closest("details")) card.open = true;
    };
  }
  const plots = await unpack(box.querySelector("script").textContent);
  const figures = [...box.querySelectorAll(".region")];
  const draw = (figure) => {
    const width = Math.max(box.clientWidth - (box.clientWidth < 640 ? 26 : 42), 260);
    if (figure.drawnAt === width) return;
    figure.drawnAt = width;
    figure.replaceChildren(drawRegion(plots[figure.dataset.locus], width, figure.dataset));
  };
  const drawOpen = () => figures.filter((figure) => figure.closest("details").open).forEach(draw);
  figures.slice(0, DRAWN_AT_ONCE).forEach(draw);
  for (const figure of figures) {
    const card = figure.closest("details");
    card.ontoggle = drawOpen;
    card.querySelector(".save").onclick = () => saveDrawing(figure.firstChild, `${card.id}.svg`);
  }
  addEventListener("resize", drawOpen);
  addEventListener("beforeprint", () => figures.forEach(draw));
}
