// The list of records, its filters and its exports.
import { $, button, call, el, say, shown } from "../common.js";
import { openRecord } from "./review.js";
import { guarded, localTime, numberOf, show } from "./shell.js";

const PAGE = 100;
let searches = 0;

function row(record, forms) {
  const values = Object.entries(record.fields).filter(([, { value }]) => value && value !== true).slice(0, 4);
  const cells = [button(String(numberOf(record))), el("bdi", {}, localTime(record.created)), el("bdi", {}, forms[record.form] ?? record.form), say(`status.${record.status}`)];
  return el("tr", { className: record.status, onclick: guarded(() => openRecord(record.id)) }, ...cells.map((cell) => el("td", {}, cell)),
    el("td", {}, ...values.map(([name, field]) => el("bdi", {}, shown(field.value, record.layout[name])))));
}

export async function listRecords(offset = 0) {
  const ticket = ++searches, query = new URLSearchParams(new FormData($("filters"))), choice = $("filters").elements.form;
  const { records, forms } = await call(`/v1/records?offset=${offset}&${query}`);
  if (ticket !== searches) return;
  const options = [["", say("any_form")], ...Object.entries(forms)];
  if (choice.textContent !== options.map(([, title]) => title).join("")) {
    choice.replaceChildren(...options.map(([value, title]) => el("option", { value, selected: value === query.get("form") }, title)));
  }
  for (const link of document.querySelectorAll("[data-format]")) link.href = `/v1/export?format=${link.dataset.format}&${query}`;
  $("found")[offset ? "append" : "replaceChildren"](...records.map((record) => row(record, forms)));
  $("more").hidden = records.length < PAGE;
  $("search").placeholder = $("search").ariaLabel = say("search");
  choice.ariaLabel = say("form");
  $("filters").elements.status.ariaLabel = say("status");
  show("records");
}

$("filters").oninput = guarded(() => listRecords());
$("filters").onsubmit = (event) => event.preventDefault();
$("more").onclick = guarded(() => listRecords($("found").children.length));
