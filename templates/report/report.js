// Users' text reaches the page only through textContent, or inside SVG that is already escaped.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// The register

const table = byId("rows");
const rows = all("tbody tr", table);
const texts = new Map(rows.map((row) => [row, [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase()]));
let chosenCell = null;

function filterRows() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const { stage, cell } = chosenCell?.dataset ?? {};
  let shown = 0;
  for (const row of rows) {
    row.hidden = (stage && row.dataset[stage] !== cell) || !words.every((word) => texts.get(row).includes(word));
    shown += !row.hidden;
  }
  const where = stage ? `, in one cell of the ${stage} matrix` : "";
  byId("shown").textContent = `Showing ${shown} of ${rows.length}${where}.`;
}

function chooseCell(button) {
  chosenCell?.setAttribute("aria-pressed", "false");
  chosenCell = button === chosenCell ? null : button;
  chosenCell?.setAttribute("aria-pressed", "true");
  filterRows();
}

function sortRows(heading) {
  const cellOf = (row) => row.cells[heading.cellIndex];
  const isRating = rows.length > 0 && "order" in cellOf(rows[0]).dataset;
  const before = heading.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : isRating;
  const collator = new Intl.Collator(undefined, { numeric: true });
  const compare = isRating
    ? (a, b) => cellOf(a).dataset.order - cellOf(b).dataset.order
    : (a, b) => collator.compare(cellOf(a).textContent, cellOf(b).textContent);
  all("[aria-sort]").forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  const sorted = document.createDocumentFragment();
  [...rows].sort((a, b) => (descending ? compare(b, a) : compare(a, b))).forEach((row) => sorted.append(row));
  table.tBodies[0].append(sorted);
}

byId("search").addEventListener("input", filterRows);
byId("clear").addEventListener("click", () => {
  byId("search").value = "";
  chooseCell(null);
});
all("[data-cell]").forEach((button) => button.addEventListener("click", () => chooseCell(button)));
all("th", table).forEach((heading) => heading.addEventListener("click", () => sortRows(heading)));
filterRows();

// The bow ties

const itemOf = (shape) => [...shape.classList].find((name) => name.startsWith("i-"));
const namesOfBars = new WeakMap();

function draw(figure) {
  const source = figure.querySelector("noscript");
  if (!source) return;
  const canvas = source.parentElement;
  canvas.innerHTML = source.textContent;
  canvas.style.aspectRatio = "";
  for (const shape of all("g.node", figure).filter(itemOf)) {
    // A control is a bar and the name under it. Either can be clicked, and Tab stops only at the name.
    const name = shape.nextElementSibling;
    if (shape.classList.contains("bar") && name && itemOf(name) === itemOf(shape)) {
      shape.setAttribute("aria-hidden", "true");
      namesOfBars.set(shape, name);
    } else {
      shape.setAttribute("role", "button");
      shape.setAttribute("tabindex", "0");
    }
  }
}

function zoom(figure, factor) {
  draw(figure);
  const canvas = figure.querySelector(".canvas");
  const before = Number(canvas.style.getPropertyValue("--zoom") || 1);
  const after = Math.min(Math.max(before * factor, 1), 60);
  const across = (canvas.scrollLeft + canvas.clientWidth / 2) / canvas.scrollWidth;
  const down = (canvas.scrollTop + canvas.clientHeight / 2) / canvas.scrollHeight;
  canvas.style.setProperty("--zoom", after);
  canvas.scrollLeft = across * canvas.scrollWidth - canvas.clientWidth / 2;
  canvas.scrollTop = down * canvas.scrollHeight - canvas.clientHeight / 2;
}

const figures = all("figure");
const nearScreen = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target)),
  { rootMargin: "1500px" },
);
for (const figure of figures) {
  // Each keeps its final size from the start, so that a link lands where it should.
  const [, width, height] = figure.querySelector("noscript").textContent.match(/viewBox="\S+ \S+ (\S+) (\S+)"/);
  Object.assign(figure.querySelector(".canvas").style, { aspectRatio: `${width} / ${height}`, width: "100%" });
  nearScreen.observe(figure);
}
// In the workbench, which loads the page anew with every save, only what is near the screen is drawn.
figures.slice(0, parent === window ? 20 : 0).forEach(draw);
addEventListener("beforeprint", () => figures.forEach(draw));

// The panel

let data = null;
let opener = null;

function fill(list, lines) {
  list.replaceChildren(...lines.map((line) => Object.assign(document.createElement("li"), { textContent: line })));
}

function slice(id) {
  const { items, pathways } = data;
  const same = (other) => other === id || (items[id].event && items[other]?.event === items[id].event);
  const name = (other) => items[other]?.name ?? "not stated";
  return pathways
    .filter(([from, to, guards]) => same(from) || same(to) || guards.includes(id))
    .map(([from, to, guards]) => {
      const end = items[to] && !items[to].event ? `degrades ${name(to)}` : name(to);
      const controls = guards.map(name).join(", then ") || "none";
      return `${name(from)} → ${end}. Controls: ${controls}. In: ${items[from]?.activity}.`;
    });
}

function openPanel(shape) {
  data ??= JSON.parse(byId("data").textContent);
  const id = itemOf(shape);
  const item = data.items[id];
  if (!item) return;
  closePanel();
  opener = shape;
  all(`.${id}`).forEach((same) => same.classList.add("chosen"));
  byId("panel-kind").textContent = item.activity ? `${item.kind} in: ${item.activity}` : item.kind;
  byId("panel-name").textContent = item.name;
  byId("panel-source").textContent = item.source;
  fill(byId("panel-how"), item.how.length ? item.how : ["It has no score of its own."]);
  fill(byId("panel-slice"), slice(item.sliceOf ?? id));
  byId("panel").hidden = false;
  shape.scrollIntoView({ block: "center", inline: "nearest" });
  byId("panel").focus();
}

function closePanel() {
  all(".chosen").forEach((shape) => shape.classList.remove("chosen"));
  byId("panel").hidden = true;
  opener?.focus({ preventScroll: true });
  opener?.scrollIntoView({ block: "center", inline: "nearest" });
  opener = null;
}

byId("close").addEventListener("click", closePanel);
byId("bow-ties").addEventListener("focusin", ({ target }) => target.closest("figure") && draw(target.closest("figure")));
byId("bow-ties").addEventListener("click", ({ target }) => {
  const shape = namesOfBars.get(target.closest("g.bar")) ?? target.closest("g[role=button]");
  if (target.dataset.zoom) zoom(target.closest("figure"), Number(target.dataset.zoom));
  else if (shape) openPanel(shape);
});
addEventListener("keydown", (event) => {
  if (event.key === "Escape") closePanel();
  if (["Enter", " "].includes(event.key) && event.target.matches("g[role=button]")) {
    event.preventDefault();
    openPanel(event.target);
  }
});
