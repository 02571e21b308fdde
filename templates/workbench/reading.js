// Step 2: the user's sheet as a grid, with a menu for each choice that was made in reading it.

import { drawMatrix } from "./matrix.js";
import { attempt, button, byId, call, download, fill, findingItem, make, menu, table, tell } from "./page.js";

let bench = null;
let reading = null;
let place = { sheet: null, start: 0 };
let sought = null;
let drawnVersion = null; // Sheets, tables and columns are numbered as in this version.

export function reset() {
  place = { sheet: null, start: 0 };
}

export function seek(finding) {
  sought = finding;
}

const isOn = (sheet, finding) => sheet.file === finding.file && sheet.name === finding.sheet;

async function correct(edit) {
  const state = await attempt(() => call("correct", { version: drawnVersion, sheet: place.sheet, ...edit }));
  // After a refusal the menus go back to what holds.
  await (state ? bench.accept(state) : show(bench));
}

export async function show(given) {
  bench = given;
  const { state } = bench;
  reading = await call("reading");
  if (!state.canUndo && document.activeElement === byId("undo")) byId("grid").focus({ preventScroll: true });
  byId("undo").disabled = !state.canUndo;
  byId("save").disabled = !state.result || Boolean(state.error);
  byId("save").textContent = state.readingPath ? "Save the reading" : "Download the reading";
  const where = state.readingPath ? `It goes to ${state.readingPath}, for --config.` : "Drop it in with your file next time, or give it as --config.";
  byId("saved").textContent = `${state.isSaved ? "" : "This reading is not saved yet. "}${where} Your workbook is never changed.`;
  drawDoubts();
  drawMatrix(reading.matrix, bench.choices.standards, correct);
  drawScores(reading.scores);
  await drawSheet();
  drawnVersion = state.version;
}

function drawDoubts() {
  const items = reading.doubts.map((finding) => findingItem(finding, bench.seek));
  if (reading.matrix?.basis.startsWith("assumed")) {
    const text = `The matrix of ${reading.matrix.label} was ${reading.matrix.basis}. Check below that its classes are yours, and that your scales do not run the other way.`;
    items.push(make("li", { className: "warning" }, text));
  }
  const calm = reading.scores ? "No choice was in doubt. Glance over the roles and the grey rows all the same." : "";
  fill(byId("doubts"), items.length ? [make("h2", {}, "Check these first"), make("ul", { className: "items" }, items)] : make("p", {}, calm));
}

function drawScores(scores) {
  if (!scores) return fill(byId("scores"));
  const hasEffects = scores.rows.some((row) => row.effect);
  const columns = ["Hazard", ...(hasEffects ? ["Effect"] : []), ...scores.stages.map((stage) => `${stage[0].toUpperCase()}${stage.slice(1)} risk`)];
  const risks = (row) => row.risks.map(({ text, colour }) => make("td", { background: colour }, text));
  const rows = scores.rows.map((row) => [row.hazard, ...(hasEffects ? [row.effect] : []), ...risks(row)]);
  const count = rows.length < scores.total ? `The first ${rows.length} of ${scores.total} risks.` : `${scores.total} in all.`;
  const unscored = !scores.stages.length && " None has a score: choose the columns of the likelihood and the severity, or a matrix that has their ratings.";
  fill(byId("scores"), make("h2", {}, "The risks, as they are read now"), make("p", { className: "quiet" }, count, unscored), table(columns, rows));
}

async function drawSheet() {
  const { sheets } = reading;
  const finding = sought;
  sought = null;
  const wanted = finding ? sheets.findIndex((sheet) => isOn(sheet, finding)) : -1;
  if (wanted >= 0) place = { sheet: wanted, start: 0 };
  else if (finding) tell(`${finding.place} is in no sheet that can be shown here.`);
  if (!sheets[place.sheet]) place = { sheet: Math.max(sheets.findIndex((sheet) => sheet.isRead), 0), start: 0 };
  if (!sheets.length) {
    [byId("sheet-tools"), byId("grid-window")].forEach((element) => fill(element));
    return fill(byId("grid"), make("p", { className: "quiet" }, " There is no sheet to show."));
  }
  const grid = await call(`grid?${new URLSearchParams({ ...place, cell: wanted >= 0 ? finding.cell : "" })}`);
  place.start = grid.window.start;
  drawTools(grid);
  fill(byId("grid"), gridTable(grid));
  drawWindow(grid);
  const cell = byId("grid").querySelector(".sought");
  cell?.focus({ preventScroll: true });
  cell?.scrollIntoView({ block: "center", inline: "center" });
}

function go(sheet, start) {
  place = { sheet, start };
  byId("grid").scrollTop = 0;
  return attempt(drawSheet);
}

/** A menu of the rows that are shown, from which to choose a header. */
function rowMenu(grid, chosen, edit, properties) {
  const opening = (row) => row.cells.filter(Boolean).join(", ").slice(0, 50);
  const rows = grid.rows.map((row) => [row.index, `${row.label}: ${opening(row)}`]);
  const isShown = rows.some(([index]) => index === chosen);
  const options = isShown ? rows : [["", "none here"], ...rows];
  return menu(options, isShown ? chosen : "", (row) => row && correct({ ...edit, row: Number(row) }), properties);
}

function drawTools(grid) {
  const hasFiles = new Set(reading.sheets.map((sheet) => sheet.file)).size > 1;
  const title = (sheet) => `${hasFiles ? `${sheet.file}: ` : ""}${sheet.title}${sheet.isRead ? "" : " (no table read)"}`;
  const sheets = reading.sheets.map((sheet, index) => [index, title(sheet)]);
  const skip = make("input", { id: "skip", type: "checkbox", checked: grid.isSkipped, onchange: () => correct({ action: "skip", isSkipped: skip.checked }) });
  fill(
    byId("sheet-tools"),
    make("label", {}, "Sheet ", menu(sheets, place.sheet, (index) => go(Number(index), 0), { id: "sheet" })),
    !grid.isTurned && make("label", {}, grid.tables.length ? "Header row of a table that was missed " : "Header row ", rowMenu(grid, "", { action: "new-table" }, { id: "header" })),
    make("label", {}, skip, " Skip this sheet"),
    make("span", { className: "quiet" }, grid.remark, grid.isTurned && " Its terms run down a column, so it is shown turned."),
  );
}

function gridTable(grid) {
  const letters = make("tr", {}, make("td"), grid.columns.map((label) => make("th", { scope: "col" }, label)));
  const begun = new Set();
  const body = grid.rows.flatMap((row) => {
    const beginning = row.tables.map(({ table }) => table).filter((index) => !begun.has(index));
    beginning.forEach((index) => begun.add(index));
    return [...beginning.map((index) => roleRow(grid, index)), sheetRow(grid, row)];
  });
  return make("table", {}, make("thead", {}, letters), make("tbody", {}, body));
}

function sheetRow(grid, row) {
  const cells = row.cells.map((text, at) => {
    const isSought = grid.focus?.[0] === row.index && grid.focus[1] === at;
    const part = row.tables.find(({ table }) => grid.tables[table].columns.includes(at));
    const look = part?.fate === "left-out" ? "left-out" : grid.tables[part?.table]?.roles[at].role === "notes" ? "note" : "";
    const cell = make("td", { className: isSought ? "sought" : look, title: part?.why ?? "" }, text);
    if (isSought) cell.tabIndex = -1;
    return cell;
  });
  const label = make("th", { scope: "row", title: row.why ?? "" }, row.label, row.fate === "left-out" && make("div", { className: "why" }, row.why));
  return make("tr", { className: row.fate }, label, cells);
}

function roleRow(grid, index) {
  const { kind, header, roles, choices, continues, columns } = grid.tables[index];
  const sheet = reading.sheets[place.sheet];
  const doubts = reading.doubts.filter((finding) => isOn(sheet, finding)).map((finding) => finding.message).join(" ");
  const noun = grid.isTurned ? "row" : "column";
  const cells = roles.map(({ role, why, also, names = [] }, at) => {
    if (!columns.includes(at)) return make("td");
    const choose = (chosen) => correct({ action: "role", table: index, column: at, role: chosen });
    const properties = { id: `role-${index}-${at}`, label: `The role of ${noun} ${grid.columns[at]}`, disabled: Boolean(continues) };
    const className = names.some((name) => doubts.includes(name)) ? "doubtful" : role === "notes" ? "note" : "";
    const remark = [className === "doubtful" && "In doubt.", also.length && `Also: ${also.join(", ")}.`, why].filter(Boolean).join(" ");
    const cell = make("td", { className }, menu(choices, role, choose, properties), make("small", {}, remark));
    // Wide enough for its role's name, and wider for long texts.
    const longest = Math.max(...grid.rows.map((row) => (row.tables.some(({ table }) => table === index) ? row.cells[at].length : 0)));
    cell.style.minWidth = `${Math.max(role.length * 0.62 + 4, Math.min(longest / 6, 22), 9)}em`;
    return cell;
  });
  const kinds = menu(bench.choices.kinds, kind, (chosen) => correct({ action: "kind", table: index, kind: chosen }), { id: `kind-${index}`, label: "The kind of table" });
  const headers = make("label", {}, make("small", {}, `Header ${grid.isTurned ? "column" : "row"}`), rowMenu(grid, header, { action: "header", table: index }, { id: `header-${index}` }));
  return make("tr", { className: "roles" }, make("th", { scope: "row" }, continues ? `Continues '${continues}'` : [kinds, headers]), cells);
}

function drawWindow({ window: { start, size, total }, moreColumns }) {
  const more = moreColumns > 0 && ` ${moreColumns} further columns are read, and not shown.`;
  if (total <= size) return fill(byId("grid-window"), more);
  fill(
    byId("grid-window"),
    button("Earlier rows", () => go(place.sheet, Math.max(start - size, 0)), { id: "earlier", disabled: start === 0 }),
    button("Later rows", () => go(place.sheet, start + size), { id: "later", disabled: start + size >= total }),
    `Filled rows ${start + 1} to ${Math.min(start + size, total)} of ${total}.`,
    more,
  );
}

byId("undo").onclick = () => attempt(async () => bench.accept(await call("undo", {})));
byId("save").onclick = () =>
  attempt(async () => {
    const path = bench.state.readingPath;
    if (!path) return download({ kind: "reading" });
    let { isSaved } = await call("save", { mayReplace: false });
    if (!isSaved && confirm(`${path} is there already. Replace it?`)) ({ isSaved } = await call("save", { mayReplace: true }));
    tell(isSaved ? `Saved ${path}. Give it to any command as --config.` : "Nothing was saved.");
  });
