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
const saves = []; // record and field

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
      const saved = await post(`/v1/records/${id}/${path}`, json).catch((error) => (error.field ? void (refusal = error) : Promise.reject(error)));
      if (!saved) return;
      drafts.get(id).delete(entry.name);
      saves.push([id, entry.name]);
      opened.record = saved;
      entry.node.replaceWith((entries[at] = entryFor(entry.name)).node);
      drawHistory();
    }
    const next = [...entries.slice(at + 1), ...entries.slice(0, at + 1)].find((each) => each.isOpen);
    if (next) next.input.focus();
    else if (desk.tab === "review" && (path || status !== "review")) await nextInQueue(numberOf(opened.record));
    else entries[Math.min(at + 1, entries.length - 1)].input.focus();
    if (next || desk.tab !== "review") post(`/v1/records/${id}/claim`).catch(() => {}); // it is still open here
  })();
  isBusy = false;
  return refusal;
}

const skip = guarded(() => { desk.tab = "review"; return nextInQueue(opened.record ? numberOf(opened.record) : 0); });
const previous = guarded(() => {
  if (opened.record && visited.length > 1) visited.pop();
  return visited.length && openRecord(visited.at(-1));
});
const undo = guarded(async () => {
  if (current?.isChanged && opened.record) return current.put(JSON.parse(current.before));
  const [id, name] = saves.pop() ?? [opened.record?.id];
  if (!id) return Promise.reject({ problem: "nothing_to_undo" });
  await post(`/v1/records/${id}/undo`);
  return openRecord(id, name);
});

$("skip").onclick = skip;
$("previous").onclick = previous;
$("undo").onclick = undo;
$("delete").onclick = guarded(async () => {
  const { id } = opened.record, { undelivered } = await call(`/v1/records/${id}/delivery`);
  if (!await confirmed(`${undelivered ? say("undelivered") : ""} ${say("really_delete")}`, say("delete"))) return;
  await call(`/v1/records/${id}`, { method: "DELETE" });
  visited.splice(0, visited.length, ...visited.filter((other) => other !== id));
  drafts.delete(id);
  document.querySelector(`[data-tab=${desk.tab}]`).click();
});
addEventListener("keydown", (event) => {
  const action = { PageDown: skip, PageUp: previous }[event.key] ?? (event.altKey && { KeyZ: undo, KeyU: () => opened.record && current.giveUp() }[event.code]);
  if (!action || $("review").hidden || document.querySelector("dialog")) return;
  event.preventDefault();
  if (!event.repeat) action();
});

export const hasDrafts = () => [...drafts.values()].some((own) => own.size);
export const reopen = () => (opened.record && !$("review").hidden ? openRecord(opened.record.id, current?.name) : null);
