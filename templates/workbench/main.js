// Follows the server's state, and shows the step that the address names.

import * as ask from "./ask.js";
import { attempt, button, byId, call, fill, make, menu, tell, withArrows } from "./page.js";
import * as reading from "./reading.js";
import * as work from "./work.js";

const steps = { start: { show() {} }, reading, work, ask };
const drawnAt = {};
let drawing = Promise.resolve();
const bench = { state: null, choices: await call("choices"), accept, seek };

const stepName = () => (Object.hasOwn(steps, location.hash.slice(1)) ? location.hash.slice(1) : "start");

/** Take a state that the server has sent, unless a newer one is there already. */
async function accept(state) {
  if (bench.state && state.version <= bench.state.version) return drawing; // It may still be on its way to the page.
  bench.state = state;
  if (state.error) showError();
  showLostSheet(state);
  showShortfall(state);
  const unused = `${state.readingPath} is not in use. To use it, start again with --config ${state.readingPath}`;
  Object.assign(byId("unused"), { textContent: unused, hidden: !state.hasUnusedReading });
  byId("files").textContent = state.files.join(", ") + (state.isFollowed ? " (each save shows here)" : "") + (state.isSaved ? "" : " · The reading is not saved.");
  await show();
  showError(); // The mark comes off only when the new numbers are on the page.
}

/** Says why there is no result, or why the one on the page is stale. */
function showError(staleBecause = "") {
  const { error, result } = bench.state;
  const reason = staleBecause || (error && result && `this is the last good result, and not the file as it is now. ${error}`);
  Object.assign(byId("error"), { textContent: reason ? `Stale: ${reason}` : error, hidden: !reason && !error });
  document.body.classList.toggle("stale", Boolean(reason));
}

const send = (address, body) => attempt(async () => accept(await call(address, body)));

/** The ways on when a sheet with corrections was renamed or deleted. */
function showLostSheet({ sheetsOffered }) {
  byId("lost").hidden = !sheetsOffered;
  if (!sheetsOffered) return fill(byId("lost"));
  const options = [["", "choose a sheet"], ...sheetsOffered.map((title) => [title, title])];
  const sheets = menu(options, "", (title) => title && send("rename", { title }), { id: "renamed" });
  fill(
    byId("lost"),
    sheetsOffered.length > 0 && make("label", {}, "If you renamed it, it is now ", sheets),
    button("Go on without its corrections", () => send("rename", { title: "" }), { id: "forget" }),
  );
}

function showShortfall({ shortfall, error }) {
  byId("shortfall").hidden = !shortfall || Boolean(error);
  if (!shortfall) return fill(byId("shortfall"));
  const text = make("span", {}, make("b", {}, "Is the file complete? "), withArrows(shortfall), " If you did not mean that, check the file and save it again.");
  fill(byId("shortfall"), text, button("I meant that", () => send("confirm", { shortfall }), { id: "meant" }));
}

async function show() {
  const name = stepName();
  for (const other of Object.keys(steps)) byId(`step-${other}`).hidden = other !== name;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${name}` ? "step" : null;
  // In turn, or an earlier save's report could finish loading last, and stay.
  drawing = drawing.then(draw);
  await drawing;
}

async function draw() {
  const name = stepName();
  if (!bench.state || drawnAt[name] === bench.state.version) return;
  drawnAt[name] = bench.state.version;
  try {
    await steps[name].show(bench);
  } catch (error) {
    delete drawnAt[name];
    tell(error.message);
  }
}

/** Go to a finding's cell in the grid. */
function seek(finding) {
  reading.seek(finding);
  delete drawnAt.reading;
  if (stepName() === "reading") show();
  else location.hash = "reading";
}

function open(address, body) {
  if (bench.state?.isSaved === false && !confirm("This replaces your corrections, which are not saved. Go on?")) return;
  return attempt(async () => {
    const state = await call(address, body);
    reading.reset();
    await accept(state);
    delete drawnAt.reading;
    if (stepName() === "reading") await show();
    else location.hash = "reading";
  });
}

function openFiles(files) {
  const query = new URLSearchParams([...files].flatMap((file) => [["name", file.name], ["size", file.size]]));
  if (files.length) open(`open?${query}`, new Blob([...files]));
}

async function follow() {
  let isBehind = false;
  for (;;) {
    try {
      const state = await call(`state?after=${bench.state.version}${isBehind ? "&behind" : ""}`);
      isBehind = Boolean(state.isBehind);
      if (!isBehind) await accept(state);
      showError(isBehind && bench.state.result ? "your last save is still being read." : "");
    } catch {
      return showError("the workbench has stopped, so saves no longer show here.");
    }
  }
}

fill(byId("examples"), bench.choices.examples.map((title) => button(title, () => open("example", { title }))));
byId("chooser").onchange = ({ target }) => {
  openFiles(target.files);
  target.value = "";
};
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  openFiles(event.dataTransfer.files);
});
addEventListener("hashchange", () => {
  tell("");
  show();
});

const first = await call("state");
if (!location.hash && first.files.length) history.replaceState(null, "", "#reading");
await accept(first);
follow();
