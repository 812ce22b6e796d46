// Adding scans, and reconciling them: what could not be read, the records that lack a page, and each file's pages.
import { $, button, call, complaint, confirmed, el, say } from "../common.js";
import { openRecord } from "./review.js";
import { guarded, localTime, show } from "./shell.js";

const POLL = 1000;
const NOT_SCANS = /(^|\/)\.|\.(db|ini|xml|txt|json|tmp)$/i; // what scanners and systems leave in a folder
let timer, listed;
let sending = "";
let isBusy = false;
const unsent = []; // each stays here until the service has it
const refused = [];

export async function showScans() {
  listed = null;
  await refresh();
  show("scans");
}

async function refresh() {
  const { files, file, sides, stored, repeated, unread } = await call("/v1/scans");
  const busy = files ? [`${say("files_waiting")} ${files} · `, el("bdi", {}, file), ` · ${say("sides_read")} ${sides} · `] : [];
  $("progress").replaceChildren(sending, ...refused.flatMap((name) => [`${say("not_sent")} `, el("bdi", {}, name), " · "]), ...busy, `${say("scans_stored")} ${stored}, ${say("scans_repeated")} ${repeated}`);
  if (listed !== (listed = JSON.stringify([unread, stored, repeated, files]))) {
    await drawLedger();
    $("unread").replaceChildren(...(unread.length ? [el("h2", {}, say("could_not_read"))] : []), ...unread.map(entry));
    dispatchEvent(new Event("desk-changed"));
  }
  clearTimeout(timer);
  timer = setTimeout(() => $("scans").hidden || refresh().catch(() => {}), POLL);
}

function entry({ id, source, page, problem, cause, time, bytes }) {
  const dismiss = guarded(async () => {
    if (await confirmed(say("really_dismiss"), say("dismiss"))) await call(`/v1/scans/${id}`, { method: "DELETE" }).then(refresh);
  });
  const reread = guarded(() => call(`/v1/scans/${id}/reread`, { json: {} }).then(refresh));
  const link = { className: "button", href: `/v1/scans/${id}`, ...(page ? { target: "_blank" } : { download: source.split("/").at(-1) }) };
  return el("div", { className: "entry review current" },
    el("span", {}, el("bdi", {}, source), page && ` (${say("page")} ${page})`, " · ", el("bdi", {}, localTime(time))),
    bytes ? el("a", link, say("look")) : el("span"), bytes ? button(say("reread"), reread) : el("span"), button(say("dismiss"), dismiss, "danger"), el("p", { className: "problem", dir: "auto" }, say(problem, cause)));
}

const sheet = (id, page) => el("img", { src: `/v1/records/${id}/sheet?page=${page}`, alt: `${say("page")} ${page}` });
const recordButton = (id, number) => button(`${say("record")} ${number}`, guarded(() => openRecord(id)), "quiet");
const sheets = (...records) => el("div", { className: "sheets" }, ...records.flatMap(({ id, pages }) => pages.map((page) => sheet(id, page))));

function pageRow(page, changed) {
  const split = guarded(async () => {
    if (!await confirmed(say("really_split"), say("split"), say("cancel"), sheets({ id: page.record, pages: page.pages }))) return;
    await call(`/v1/records/${page.record}/split?page=${page.form_page}`, { json: {} }).finally(changed);
  });
  return el("li", { className: page.outcome }, page.page && `${say("page")} ${page.page}: `, say(`outcome.${page.outcome}`), " ",
    page.number ? recordButton(page.record, page.number) : page.status && `(${say(`record.${page.status}`)})`,
    page.cause && el("bdi", {}, `(${say(page.problem ?? page.cause, page.cause)})`),
    page.outcome === "stored" && page.pages?.length > 1 && button(say("split"), split, "quiet"));
}

function fileRow(file, changed) {
  const isOpen = !file.is_read || file.pages.some((page) => ["unread", "waiting"].includes(page.outcome) || page.missing_pages?.length);
  const counts = [...new Set(file.pages.map((page) => page.outcome))]
    .map((outcome) => ` · ${say(`outcome.${outcome}`)}: ${file.pages.filter((page) => page.outcome === outcome).length}`);
  const summary = el("summary", {}, el("bdi", {}, file.source || say(`way.${file.way}`)), " · ", el("bdi", {}, localTime(file.time)), ...counts,
    !file.is_read && ` · ${say("not_read_yet")}`);
  const row = el("details", { className: isOpen ? "open-question" : "" }, summary, el("ul", {}, ...file.pages.map((page) => pageRow(page, changed))));
  row.dataset.position = file.position;
  return row;
}

function incompleteRow(record, changed) {
  const offer = (other) => button(`${say("compare_with")} ${other.number}`, guarded(async () => {
    if (!await confirmed(say("really_join"), say("join"), say("cancel"), sheets(record, other))) return;
    const [first, second] = record.number < other.number ? [record, other] : [other, record];
    await call(`/v1/records/${first.id}/join`, { json: { record: second.id } }).finally(changed);
  }));
  return el("div", { className: "row" }, recordButton(record.id, record.number),
    el("span", {}, `${say("lacks_page")} ${record.missing_pages.join(", ")}`), ...record.offers.map(offer));
}

// With `before`, it adds the files before that position to those shown.
async function drawLedger(before = 0) {
  const { files, has_more: hasMore, incomplete } = await call(`/v1/ledger?before=${before}`), changed = () => drawLedger();
  const opened = [...$("ledger").querySelectorAll("details[open]")].map((row) => row.dataset.position);
  const rows = files.map((file) => Object.assign(fileRow(file, changed), { open: opened.includes(String(file.position)) }));
  $("incomplete").replaceChildren(...(incomplete.length ? [el("h2", {}, say("incomplete"))] : []), ...incomplete.map((record) => incompleteRow(record, changed)));
  if (before) $("ledger").append(...rows);
  else $("ledger").replaceChildren(...(rows.length ? [el("h2", {}, say("ledger"))] : []), ...rows);
  Object.assign($("earlier-files"), { hidden: !hasMore, onclick: guarded(() => drawLedger(files.at(-1).position)) });
}

const nameOf = (file) => file.webkitRelativePath || file.name;
export const isSending = () => unsent.length > 0;

// In their order. It waits out a dropped connection, and after a lapsed login goes on where it stopped.
export const sendTheRest = guarded(async () => {
  if (isBusy || !unsent.length) return;
  isBusy = true;
  try {
    while (unsent.length) {
      const { file, batch, place, count } = unsent[0];
      sending = `${say("sending")} ${place} ${say("of")} ${count} · `;
      const error = await call(`/v1/scans?${new URLSearchParams({ name: nameOf(file), batch })}`, { body: file }).catch((failure) => failure);
      const isUnreadable = error?.problem === "offline" && await file.slice(0, 1).arrayBuffer().then(() => false, () => true);
      if (error?.status === 401) throw error;
      if (error && !isUnreadable && ![413, 422].includes(error.status)) {
        $("problem").textContent = complaint(error);
        await new Promise((resolve) => { setTimeout(resolve, 2 * POLL); });
        $("problem").textContent = "";
        continue;
      }
      unsent.shift();
      if (!error) continue;
      refused.push(nameOf(file));
      for (const later of unsent) later.batch += "+"; // the pages on either side of it are not neighbours
    }
    sending = "";
  } finally {
    isBusy = false;
  }
  await refresh();
});

function send({ target }) {
  const files = [...target.files].filter((file) => !target.webkitdirectory || !NOT_SCANS.test(nameOf(file)))
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b), "en", { numeric: true }));
  const batch = crypto.getRandomValues(new Uint32Array(2)).join("-");
  unsent.push(...files.map((file, at) => ({ file, batch, place: at + 1, count: files.length })));
  target.value = "";
  return sendTheRest();
}

$("files").onchange = $("folder").onchange = send;
$("add-files").onclick = () => $("files").click();
$("add-folder").onclick = () => $("folder").click();
