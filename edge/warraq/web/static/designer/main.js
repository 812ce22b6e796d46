import { $, button, call, el, offerLanguages, pressed, reasonOf, say, showBlob, shown } from "../common.js";
import { around, keyRows, setKind } from "./keys.js";
import { Sheet } from "./sheet.js";
import "./words.js";

const PAUSE = 350;
let setup, values, chosen, timer;
let layout = { sizes: [], places: [], fault: "" };
let saved = "";
let pictured = "";
let refreshes = 0;
const history = [];
const sheets = [];

const ask = (action, more = {}) => call(`/designer/${action}`, { json: { values, ...more }, headers: { "X-Designer-Key": location.hash.slice(1) } });
const tableOf = (field) => values.field.find((each) => each.column?.includes(field));
const siblings = (field) => tableOf(field)?.column ?? values.field;
const isFaulty = (field) => layout.fault.includes(`'${field.name}'`);

const guarded = (action) => async (...given) => {
  $("news").textContent = say("working");
  try {
    $("news").textContent = (await action(...given)) ?? "";
  } catch (error) {
    $("news").textContent = "";
    $("problem").textContent = say(error.problem, error.error ?? say("failed"));
  }
};

function pickFile(use) {
  const input = el("input", { type: "file" }), reader = new FileReader();
  input.onchange = () => reader.readAsDataURL(input.files[0]);
  reader.onload = () => guarded(use)({ name: input.files[0].name, file: reader.result.split(",")[1] ?? "" });
  input.click();
}

// A name from the label, so that a spreadsheet's columns mean something from the start.
function named(field, among) {
  const stem = (field.label ?? "").replace(/[^\p{L}\p{N}]+/gu, "_").replace(/^_|_$/g, "").slice(0, 30) || field.kind;
  let name = stem;
  for (let count = 2; among.some((other) => other.name === name); count++) name = `${stem}_${count}`;
  const whole = { name, ...field };
  if (!whole.label) delete whole.label;
  if (field.column) whole.column = field.column.reduce((done, column) => (column.name ? done.push(column) : named(column, done)) && done, []);
  among.push(whole);
  return whole;
}

function drawEntries() {
  const entry = (field, className) => {
    const node = button(el("bdi", {}, field.label || field.name || ""), () => choose(field), `${className} ${isFaulty(field) ? "faulty" : ""}`);
    node.append(el("small", {}, say(`value.${field.kind}`)));
    return pressed(node, field === chosen);
  };
  $("entries").replaceChildren(pressed(button(say("the_form"), () => choose(values)), chosen === values),
    ...values.field.flatMap((field) => [entry(field, ""), ...(field.column ?? []).map((column) => entry(column, "column"))]));
}

function drawKeys() {
  const upload = (use) => pickFile(async (file) => use((await ask("file", file)).name));
  const rows = keyRows(chosen, chosen === values, "blank" in values, { setup, isColumn: !!tableOf(chosen), changed, upload });
  const actions = chosen === values ? [] : [button(say("up"), () => shift(-1)), button(say("down"), () => shift(1)), button(say("delete"), remove, "danger")];
  if (chosen.column) actions.push(button(say("add_column"), addColumn));
  $("keys").replaceChildren(...rows, el("div", { className: "row" }, ...actions));
}

function drawSheets() {
  while (sheets.length < layout.sizes.length) sheets.push(new Sheet(sheets.length + 1, { choose, changed, drawn: add }));
  sheets.length = layout.sizes.length;
  if ($("pages").children.length !== sheets.length) $("pages").replaceChildren(...sheets.map((sheet) => sheet.node));
  sheets.forEach((sheet, at) => sheet.show(layout.sizes[at], { fields: values.field, places: layout.places, chosen, isFaulty }));
  $("drawing-hint").textContent = say(sheets.length ? "drawing_hint" : "start_hint");
  $("propose").hidden = !("blank" in values);
}

function draw() {
  const kind = $("new-kind").value || "digits";
  $("new-kind").replaceChildren(...[...Object.keys(setup.keys), "section", "table"].map((value) => el("option", { value }, say(`value.${value}`))));
  Object.assign($("new-kind"), { value: kind, ariaLabel: say("key.kind") });
  choose(chosen);
}

function choose(field) {
  chosen = field;
  drawEntries();
  drawKeys();
  drawSheets();
}

function changed(redraw = false) {
  if (redraw) drawKeys();
  drawEntries();
  $("news").textContent = say("unsaved");
  clearTimeout(timer);
  timer = setTimeout(() => refresh().catch((error) => { $("problem").textContent = error.error ?? say("offline"); }), PAUSE);
}

function remember() {
  const now = JSON.stringify(values);
  if (history.at(-1) !== now) history.push(now);
  return now;
}

async function refresh() {
  const now = remember(), ticket = ++refreshes, answer = await ask("layout");
  if (ticket !== refreshes) return;
  layout = answer.sizes.length || !values.field.length ? answer : { ...layout, fault: answer.fault }; // the last good picture stays
  $("problem").textContent = values.field.length ? layout.fault : "";
  drawEntries();
  drawSheets();
  const look = "blank" in values ? `${values.blank} ${values.paper}` : now;
  if (look === pictured || !answer.sizes.length) return;
  for (const sheet of [...sheets]) {
    const picture = await ask("picture", { page: sheet.page }).catch(() => null);
    if (ticket !== refreshes || !picture) return;
    showBlob(sheet.image, picture);
  }
  pictured = look;
}

function add(box, page = 1) {
  const field = setKind(box ? { box, ...(page > 1 && { page }) } : {}, $("new-kind").value, setup);
  if (box && field.cells) field.cells = Math.max(1, Math.round(box[2] / Math.max(5, 0.85 * box[3])));
  const after = values.field.indexOf(tableOf(chosen) ?? chosen), whole = named(field, values.field);
  if (after >= 0) values.field.splice(after + 1, 0, values.field.pop());
  choose(whole);
  changed();
  $("keys").elements.label.focus();
}

function addColumn() {
  const last = chosen.column.at(-1), place = last.box ?? (last.boxes && around(last.boxes));
  const box = place && [Math.max(0, place[0] - 20), place[1], 20, place[3]];
  choose(named({ kind: "text", ...(box && { box }) }, chosen.column));
  changed();
}

function shift(step) {
  const list = siblings(chosen), at = list.indexOf(chosen);
  if (list[at + step]) [list[at], list[at + step]] = [list[at + step], chosen];
  changed();
}

function remove() {
  const list = siblings(chosen), at = list.indexOf(chosen);
  list.splice(at, 1);
  choose(list[at] ?? list.at(-1) ?? values);
  changed();
}

function undo() {
  remember();
  if (history.length > 1) history.pop();
  choose(values = JSON.parse(history.at(-1)));
  changed();
}

// Fields that are already there stay as they are.
async function propose() {
  const { title, fields } = await ask("proposals"), placeOf = (field) => field.box ?? (field.boxes && around(field.boxes));
  const overlap = (a, b) => a && b && [0, 1].every((at) => Math.min(a[at] + a[at + 2], b[at] + b[at + 2]) > Math.max(a[at], b[at]));
  const fresh = fields.filter((field) => !values.field.some((old) => (old.page ?? 1) === (field.page ?? 1) && overlap(placeOf(old), placeOf(field))));
  for (const field of fresh) named(field, values.field);
  if (title) values.title ??= title;
  await refresh();
  choose(values);
  return `${say("found_fields")} ${fresh.length}`;
}

async function trySheet(file) {
  const { fields, pictures } = await ask("try", file);
  const rows = Object.entries(fields).map(([name, field]) => el("tr", { className: field.status },
    ...[values.field.find((each) => each.name === name)?.label ?? name, shown(field.value), field.reason ? reasonOf(field, setup.reasons) : "✓"]
      .map((text) => el("td", {}, el("bdi", {}, text)))));
  const images = pictures.map((picture) => {
    const image = el("img", { alt: "" });
    showBlob(image, new Blob([Uint8Array.from(atob(picture), (byte) => byte.charCodeAt(0))]));
    return image;
  });
  const dialog = el("dialog", { id: "trial", onclose: () => dialog.remove() },
    el("div", { className: "row" }, button(say("close"), () => dialog.close(), "main")), el("table", {}, ...rows), ...images);
  document.body.append(dialog);
  dialog.showModal();
}

function adopt(loaded) {
  const at = values?.field.indexOf(chosen) ?? -1;
  values = loaded;
  chosen = values.field[at] ?? values;
  history.splice(0, history.length, saved = JSON.stringify(values)); // earlier states name places in the old file
  draw();
}

$("open-blank").onclick = () => pickFile(async (file) => {
  Object.assign(values, await ask("blank", file));
  return propose();
});
$("propose").onclick = guarded(propose);
$("try").onclick = () => pickFile(trySheet);
$("pdf").onclick = guarded(async () => el("a", { href: URL.createObjectURL(await ask("pdf")), download: `${values.id}.pdf` }).click());
$("undo").onclick = undo;
$("add").onclick = () => add("blank" in values ? [80, 15, 50, 10] : null);
$("save").onclick = guarded(async () => {
  adopt((await ask("save")).values);
  await refresh();
  return `${say("saved_in")} ${setup.file}`;
});
$("keys").onsubmit = (event) => event.preventDefault();
addEventListener("beforeunload", (event) => values && JSON.stringify(values) !== saved && event.preventDefault());
addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input, textarea, select"), isCommand = event.ctrlKey || event.metaKey;
  if (isCommand && event.code === "KeyS") $("save").click();
  else if (isCommand && event.code === "KeyZ" && !isTyping) undo();
  else if (event.key === "Delete" && !isTyping && chosen !== values) remove();
  else return;
  event.preventDefault();
});
offerLanguages(() => setup && draw());
guarded(async () => {
  setup = await ask("open");
  adopt(setup.values);
  await refresh();
  if ("blank" in values && !values.field.length) return propose();
})();
