import { $, button, call, complaint, crop, el, isPicked, offerLanguages, picker, pressed, reasonOf, say, shown } from "./common.js";
import { edit } from "./editor.js";

const IDLE_LIMIT = 5 * 60 * 1000;
const TABS = { review: nextInQueue, records: () => search(0), health: drawHealth };
let reasons = {};
let tab = "review";
let current = null;
let skipped = 0;
let searches = 0;
let idleTimer;

function show(section) {
  for (const name of ["login", ...Object.keys(TABS)]) $(name).hidden = name !== section;
  document.querySelector("nav").hidden = section === "login";
  for (const node of document.querySelectorAll("[data-tab]")) pressed(node, node.dataset.tab === section);
}

const guarded = (action) => async (...given) => {
  try {
    $("problem").textContent = "";
    await action(...given);
  } catch (error) {
    if (error.status !== 401) return void ($("problem").textContent = complaint(error));
    for (const id of ["review-fields", "found", "facts"]) $(id).replaceChildren();
    show("login");
    $("secret").focus();
  }
};

const openTab = guarded(async (name) => {
  tab = name;
  skipped = 0;
  await TABS[name]();
});

async function nextInQueue() {
  const { records } = await call(`/v1/records?status=review&offset=${skipped}`);
  if (!records.length && skipped) return openTab("review");
  drawRecord(records[0]);
}

function drawRecord(record) {
  current = record;
  show("review");
  $("review-actions").hidden = !record;
  $("review-title").textContent = record ? `${say("record")} ${record.sequence} · ${record.form}` : say("queue_empty");
  $("review-fields").replaceChildren(...Object.keys(record?.fields ?? {}).map((name) => fieldRow(record, name)));
  const first = $("review-fields").querySelector(".review :is(input, textarea, [aria-pressed])");
  first?.focus();
  first?.select?.();
}

function fieldRow(record, name) {
  const field = record.fields[name], layout = record.layout[name];
  let value = field.value;
  const save = async (given) => {
    const saved = await call(`/v1/records/${record.id}/corrections`, { json: { [name]: given } });
    await (saved.status !== "review" && tab === "review" ? nextInQueue() : drawRecord(saved));
  };
  const input = isPicked(layout) ? picker(layout, value, (picked) => { value = picked; })
    : el(layout.kind === "text" ? "textarea" : "input", { value: value ?? "", dir: "auto", ariaLabel: layout.label, autocomplete: "off" });
  const submit = guarded(() => save(input.value ?? value));
  input.onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey) return;
    event.preventDefault();
    submit();
  };
  const typed = !isPicked(layout) && button(say("type"), () => edit(layout, input.value, save, crop(record, name)));
  const actions = [typed, button(say("save"), submit)].filter(Boolean).map((node) => Object.assign(node, { tabIndex: -1 }));
  const row = el("div", { className: `field ${field.status}` }, el("span", {}, layout.label), input, el("div", { className: "row" }, ...actions),
    crop(record, name), field.reason && el("p", { className: "problem" }, reasonOf(field, reasons),
      ...(field.candidates ?? []).flatMap((candidate) => [" · ", el("bdi", {}, shown(candidate))])));
  row.dataset.field = name;
  return row;
}

async function search(offset) {
  const ticket = ++searches;
  const { records } = await call(`/v1/records?offset=${offset}&q=${encodeURIComponent($("search").value)}`);
  if (ticket !== searches) return;
  const rows = records.map((record) => {
    const values = Object.values(record.fields).map((field) => field.value).filter((value) => value && value !== true);
    const when = el("small", { dir: "ltr" }, `${record.sequence} · ${record.created.slice(0, 10)}`);
    const row = button(when, () => drawRecord(record), record.status);
    row.append(...values.slice(0, 4).map((value) => el("bdi", {}, shown(value))));
    return row;
  });
  $("found")[offset ? "append" : "replaceChildren"](...rows);
  $("more").hidden = records.length < 100;
  $("search").placeholder = $("search").ariaLabel = say("search");
  show("records");
}

async function drawHealth() {
  const status = await call("/v1/status");
  const facts = [
    ...Object.entries(status.devices).map(([part, { state, advice }]) => [part, say(`state.${state}`, state), advice]),
    ...["review", "accepted", "backlog", "free_mb", "device", "version"].map((key) => [key, String(status[key])]),
  ];
  $("facts").replaceChildren(...facts.flatMap(([part, value, advice]) =>
    [el("dt", {}, say(`part.${part}`)), el("dd", {}, value, advice && el("p", { className: "hint", dir: "ltr" }, advice))]));
  show("health");
}

async function logIn(secret) {
  $("secret").value = "";
  await call("/v1/session", { json: { secret } }).catch((error) => Promise.reject(error.status === 401 ? { problem: "wrong_secret" } : error));
  await openTab("review");
}

async function logOut() {
  await call("/v1/session", { method: "DELETE" }).catch(() => {});
  location.replace("/");
}

function stayAwake() {
  clearTimeout(idleTimer);
  idleTimer = setTimeout(logOut, IDLE_LIMIT);
}

const skip = guarded(() => { skipped += 1; tab = "review"; return nextInQueue(); });
$("login").onsubmit = (event) => { event.preventDefault(); guarded(logIn)($("secret").value); };
$("type-secret").onclick = () => edit({ kind: "secret", label: say("secret") }, "", logIn);
$("type-search").onclick = () => edit({ kind: "letters", label: say("search") }, $("search").value, (text) => { $("search").value = text; return search(0); });
$("log-out").onclick = logOut;
$("search").oninput = guarded(() => search(0));
$("more").onclick = guarded(() => search($("found").children.length));
$("skip").onclick = skip;
$("delete").onclick = guarded(async () => {
  const { undelivered } = await call(`/v1/records/${current.id}/delivery`);
  if (!confirm(`${undelivered ? `${say("undelivered")}\n` : ""}${say("really_delete")}`)) return;
  await call(`/v1/records/${current.id}`, { method: "DELETE" });
  await openTab(tab);
});
for (const node of document.querySelectorAll("[data-tab]")) node.onclick = () => openTab(node.dataset.tab);
addEventListener("pointerdown", stayAwake);
addEventListener("keydown", (event) => {
  stayAwake();
  if (event.key === "PageDown" && !$("review").hidden) { event.preventDefault(); skip(); }
});
offerLanguages(() => openTab(tab));
stayAwake();
guarded(async () => { reasons = (await call("/v1/forms")).reasons; await openTab("review"); })();
