import { $, button, call, complaint, crop, el, offerLanguages, reasonOf, say, setLanguage, showBlob, shown } from "./common.js";
import { closeEditor, edit } from "./editor.js";
import { Pen } from "./pen.js";

const POLL = 200;
let setup = null; // the forms, the reasons for review, and how long the screen waits
let visit = null; // the record on show, its token, and whether the camera made it
let pen = null;
let dismissed = null;
let notice = { text: "", until: 0 };
let strokeCount = 0;
let touchedAt = performance.now();

function show(section) {
  for (const name of ["home", "result", "pen"]) $(name).hidden = name !== section;
}

// Nothing of one visitor may be left in the page for the next.
function clear() {
  if (visit) call(`/v1/records/${visit.record.id}/done`, { method: "POST", token: visit.token }).catch(() => {});
  dismissed = visit?.record.id ?? dismissed;
  pen?.stop();
  visit = pen = null;
  closeEditor();
  $("fields").replaceChildren();
  show("home");
}

function open(record, token, fromCamera = false) {
  clear();
  visit = { record, token, fromCamera };
  touchedAt = performance.now();
  drawRecord();
  show("result");
}

function drawRecord() {
  const current = visit, { record, token } = visit;
  const save = async (name, value) => {
    current.record = await call(`/v1/records/${record.id}/corrections`, { json: { [name]: value }, token });
    if (visit === current) drawRecord();
  };
  const rows = Object.entries(record.fields).map(([name, field]) => {
    const layout = record.layout[name], doubtful = field.status === "review";
    const problem = el("p", { className: "problem" }, doubtful && reasonOf(field, setup.reasons));
    const confirm = () => save(name, field.value).catch((error) => { problem.textContent = complaint(error); });
    const change = () => edit(layout, field.value, (value) => save(name, value), crop(record, name, token));
    const actions = el("div", { className: "row" }, doubtful && button(say("confirm"), confirm, "main"), button(say("correct"), change));
    const row = el("div", { className: `field ${field.status}` }, el("span", {}, layout.label),
      el("bdi", { className: "value" }, shown(field.value)), actions, doubtful && crop(record, name, token), doubtful && problem);
    row.dataset.field = name;
    return row;
  });
  $("result-title").textContent = say(record.status === "review" ? "please_check" : "all_read");
  $("fields").replaceChildren(...rows.filter((row) => row.matches(".review")), ...rows.filter((row) => !row.matches(".review")));
}

function startPen(form) {
  pen = new Pen(form, setup.reasons, (record) => (record ? open(record, record.token) : clear()));
  show("pen");
}

function drawHome() {
  $("starts").replaceChildren(
    ...setup.forms.map((form) => button(`${say("by_pen")} ${form.title}`, () => startPen(form))),
    button(say("free_pen"), () => startPen(null)),
    el("button", { id: "choose", hidden: true, onclick: () => $("upload").click() }, say("upload")),
    el("a", { href: "/operator", className: "button quiet" }, say("operator")),
  );
}

async function follow(state) {
  const faults = ["camera", "tablet", "storage"].filter((part) => !["ok", "off", "starting"].includes(state.devices[part].state));
  $("faults").replaceChildren(...faults.map((part) => el("span", {}, `${say(`part.${part}`)}: ${say(`state.${state.devices[part].state}`)}`)));
  const isLive = state.devices.camera.state === "ok";
  const guidance = state.devices.storage.state !== "ok" ? "storage" : isLive ? state.guidance : "welcome";
  $("guidance").textContent = performance.now() < notice.until ? notice.text : say(guidance);
  $("choose").hidden = state.devices.camera.state !== "off" || !setup.forms.length;

  if (pen) Object.assign(pen, { aspect: state.tablet.aspect }).fromTablet(state.tablet.strokes);
  if (state.tablet.strokes.length) touchedAt = performance.now();
  strokeCount = state.tablet.count;

  if (visit?.fromCamera && state.visit?.id !== visit.record.id) clear();
  if (state.visit && !pen && ![visit?.record.id, dismissed].includes(state.visit.id)) {
    open(await call(`/v1/records/${state.visit.id}`, { token: state.visit.token }), state.visit.token, true);
  }
  const picture = isLive && !$("home").hidden && await call("/v1/screen/preview");
  $("preview").hidden = !picture;
  if (picture) showBlob($("preview"), picture);
  else $("preview").removeAttribute("src");
}

async function poll() {
  try {
    if (!setup) {
      setup = await call("/v1/forms");
      drawHome();
    }
    await follow(await call(`/v1/screen?strokes=${strokeCount}`));
  } catch {
    $("guidance").textContent = say("offline");
  }
  const isUsed = visit || pen || document.documentElement.lang !== "ar";
  if (setup && isUsed && performance.now() - touchedAt > setup.clear_after * 1000) {
    clear();
    setLanguage("ar");
    drawHome();
  }
  setTimeout(poll, POLL);
}

for (const kind of ["pointerdown", "keydown"]) {
  addEventListener(kind, () => {
    touchedAt = performance.now();
    if (visit) call(`/v1/records/${visit.record.id}`, { token: visit.token }).catch(() => {}); // keeps the token alive
  });
}
$("finish").onclick = clear;
$("upload").onchange = async ({ target }) => {
  try {
    const record = await call("/v1/records", { body: target.files[0] });
    open(record, record.token);
  } catch (error) {
    notice = { text: complaint(error), until: performance.now() + 6000 };
  }
  target.value = "";
};
offerLanguages(() => {
  if (setup) drawHome();
  if (visit) drawRecord();
  pen?.draw();
});
poll();
