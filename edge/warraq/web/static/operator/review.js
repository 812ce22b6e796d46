// The review station: one record at a time, beside its sheet.
import { $, call, confirmed, el, labelOf, say, shown, svg, valueNode } from "../common.js";
import { Entry } from "./entry.js";
import { desk, guarded, localTime, numberOf, show } from "./shell.js";

let opened = {}; // the record, and which pictures there are of it
let entries = [];
let current = null;
let isBusy = false;
const drafts = new Map(); // by record, so that skipping loses nothing
const visited = [];
const saves = []; // this screen's own: each with its record, its field, the change's id and the revision after it
const RENEW_CLAIM = 60_000;

const post = (path, json = {}) => call(path, { json });

export async function nextInQueue(after = 0) {
  draw(await post(`/v1/review?after=${after}`));
}

export async function openRecord(id, focusOn) {
  draw(await post(`/v1/records/${id}/claim`), focusOn);
}

function draw(answer, focusOn) {
  const { record, waiting, held_by: holder } = opened = answer;
  show("review");
  $("station").hidden = $("skip").hidden = $("delete").hidden = !record;
  if (record && visited.at(-1) !== record.id) visited.push(record.id);
  if (record && !drafts.has(record.id)) drafts.set(record.id, new Map());
  const own = record?.number && record.reference ? ` (${say("at_kiosk")}: ${record.reference})` : "";
  $("review-title").replaceChildren(...(record
    ? [`${say("record")} ${numberOf(record)}${own} · `, el("bdi", {}, record.title ?? record.form), ` · ${say("in_queue")} ${waiting}`]
    : [say(waiting ? "queue_taken" : "queue_empty")]));
  if (holder) $("problem").textContent = `${say("held_by")} ${say(`by.${holder}`, holder)}`;
  $("review-fields").inert = $("delete").disabled = !!holder;
  $("sheet").replaceChildren();
  entries = Object.keys(record?.fields ?? {}).map(entryFor);
  $("review-fields").replaceChildren(...entries.map((entry) => entry.node));
  drawHistory();
  const first = entries.find((entry) => entry.name === focusOn) ?? entries.find((entry) => entry.isOpen) ?? entries[0];
  if (first) entered(first);
  first?.input.focus();
}

const entryFor = (name) => new Entry(opened.record, name, { hasPicture: opened.crops.includes(name), drafts: drafts.get(opened.record.id), send, entered });

function entered(entry) {
  current = entry;
  for (const each of entries) each.node.classList.toggle("current", each === entry);
  requestAnimationFrame(() => entry.node.scrollIntoView({ block: "nearest" }));
  const { record } = opened, at = record.pages?.findIndex((page) => entry.name in page.boxes) ?? -1;
  if (!opened.sheets.includes(`page${at + 1}`)) return $("sheet").replaceChildren();
  const { size, boxes } = record.pages[at], [x, y, width, height] = boxes[entry.name], href = `/v1/records/${record.id}/sheet?page=${at + 1}`;
  const kept = $("sheet").querySelector("image");
  $("sheet").replaceChildren(svg("svg", { viewBox: `0 0 ${size.join(" ")}` },
    kept?.getAttribute("href") === href ? kept : svg("image", { href, width: size[0], height: size[1] }),
    svg("rect", { x: x - 2, y: y - 2, width: width + 4, height: height + 4 })));
}

function drawHistory() {
  const { record } = opened, when = (stamp) => el("bdi", {}, localTime(stamp));
  const change = ({ field, was, value, by, time, undone_by: undone, unreadable, overruled }) => {
    const layout = record.layout[field] ?? { label: field }, notes = [undone && "undone", unreadable && "unreadable", overruled && "overruled"];
    return el("li", {}, when(time), " · ", el("bdi", {}, say(`by.${by}`, by)), ` · ${labelOf(layout)}: `, el("del", {}, valueNode(shown(was, layout), layout)), " ",
      valueNode(shown(value, layout), layout), ...notes.filter(Boolean).map((note) => ` (${say(note)})`));
  };
  $("history").replaceChildren(...(record ? [el("li", {}, when(record.created), ` · ${say("stored")}`), ...record.corrections.map(change)] : []));
}

// Saves, if there is a `path`, and goes on. Resolves to the refusal, if the value breaks a rule.
async function send(entry, path, json) {
  let refusal;
  if (isBusy) return refusal;
  isBusy = true;
  await guarded(async () => {
    const { id, status } = opened.record, at = entries.indexOf(entry);
    if (path) {
      const saved = await post(`/v1/records/${id}/${path}&revision=${opened.record.revision}`, json)
        .catch((error) => (error.field ? void (refusal = error) : showIfStale(error, entry.name)));
      if (!saved) return;
      drafts.get(id).delete(entry.name);
      saves.push({ id, name: entry.name, change: saved.change, revision: saved.revision });
      if (opened.record?.id !== id) return; // another was opened meanwhile
      opened.record = saved;
      entry.node.replaceWith((entries[at] = entryFor(entry.name)).node);
      drawHistory();
    }
    const next = [...entries.slice(at + 1), ...entries.slice(0, at + 1)].find((each) => each.isOpen);
    if (next) next.input.focus();
    else if (desk.tab === "review" && (path || status !== "review")) await nextInQueue(numberOf(opened.record));
    else entries[Math.min(at + 1, entries.length - 1)].input.focus();
  })();
  isBusy = false;
  return refusal;
}

// Shows the record as it now stands, and what changed. What was typed in a field that changed is not kept over it.
async function showIfStale(error, focusOn) {
  if (error.problem !== "stale") throw error;
  const { record, changed } = error;
  for (const name of changed) drafts.get(record.id)?.delete(name);
  await openRecord(record.id, focusOn);
  const now = (name) => {
    const layout = record.layout[name], by = record.corrections.findLast((change) => change.field === name)?.by;
    return el("span", {}, ` ${labelOf(layout)}: `, valueNode(shown(record.fields[name].value, layout), layout), by && el("bdi", {}, ` (${say(`by.${by}`, by)})`));
  };
  $("problem").replaceChildren(say("stale"), ...changed.map(now));
}

const skip = guarded(() => { desk.tab = "review"; return nextInQueue(opened.record ? numberOf(opened.record) : 0); });
const previous = guarded(() => {
  if (opened.record && visited.length > 1) visited.pop();
  return visited.length && openRecord(visited.at(-1));
});
const undo = guarded(async () => {
  if (current?.isChanged && opened.record) return current.put(JSON.parse(current.before));
  if (isBusy) return;
  const { record } = opened, last = record ? saves.findLast((save) => save.id === record.id) : saves.at(-1);
  if (!last && saves.length) { // nothing is undone unseen
    await openRecord(saves.at(-1).id, saves.at(-1).name);
    return void ($("problem").textContent = say("undo_here"));
  }
  // With no save of this screen's, only a person's own login tells their changes from others'.
  if (!last && (!record || desk.operator === "operator")) return Promise.reject({ problem: "nothing_to_undo" });
  const { id, revision } = record ?? last, query = new URLSearchParams({ revision, change: last?.change ?? "" });
  isBusy = true;
  const undone = await post(`/v1/records/${id}/undo?${query}`).catch((error) => showIfStale(error, last?.name)).finally(() => { isBusy = false; });
  if (!undone) return;
  if (last) saves.splice(saves.indexOf(last), 1);
  return openRecord(id, last?.name);
});

setInterval(() => opened.record && !$("review").hidden && post(`/v1/records/${opened.record.id}/claim`).catch(() => {}), RENEW_CLAIM);
$("skip").onclick = skip;
$("previous").onclick = previous;
$("undo").onclick = undo;
$("delete").onclick = guarded(async () => {
  const { id } = opened.record, { undelivered } = await call(`/v1/records/${id}/delivery`);
  if (!await confirmed(`${undelivered ? say("undelivered") : ""} ${say("really_delete")}`, say("delete"))) return;
  await call(`/v1/records/${id}`, { method: "DELETE" });
  visited.splice(0, visited.length, ...visited.filter((other) => other !== id));
  drafts.delete(id);
  saves.splice(0, saves.length, ...saves.filter((save) => save.id !== id));
  document.querySelector(`[data-tab=${desk.tab}]`).click();
});
addEventListener("keydown", (event) => {
  const action = { PageDown: skip, PageUp: previous }[event.key] ?? (event.altKey && { KeyZ: undo, KeyU: () => opened.record && current.giveUp() }[event.code]);
  if (!action || $("review").hidden || document.querySelector("dialog")) return;
  event.preventDefault();
  if (!event.repeat) action();
});

export function forgetWork() {
  drafts.clear();
  saves.length = visited.length = 0;
  [opened, entries, current] = [{}, [], null];
}

export const hasDrafts = () => [...drafts.values()].some((own) => own.size);
export const reopen = () => (opened.record && !$("review").hidden ? openRecord(opened.record.id, current?.name) : null);
