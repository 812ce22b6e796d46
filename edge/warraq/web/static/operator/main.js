// The operator's screen: logging in, the tabs, and the device's health.
import { $, call, el, offerLanguages, say } from "../common.js";
import { edit } from "../editor.js";
import { showAccuracy } from "./accuracy.js";
import { nextCheck } from "./checks.js";
import { listRecords } from "./records.js";
import { forgetWork, hasDrafts, nextInQueue, reopen } from "./review.js";
import { isSending, sendTheRest, showScans } from "./scans.js";
import { desk, guarded, show } from "./shell.js";
import "./words.js";

const IDLE_LIMIT = 5 * 60 * 1000;
const TABS = { review: nextInQueue, checks: nextCheck, records: listRecords, scans: showScans, accuracy: showAccuracy, health: showHealth };
let idleTimer, isLeaving;

const openTab = guarded(async (name) => {
  desk.tab = name;
  desk.operator ??= (await call("/v1/status")).operator;
  await TABS[name]();
});

function drawTabs(status = {}) {
  const badges = { review: status.review, checks: status.checks, scans: status.unread, accuracy: status.above_risk?.length && "!" };
  for (const node of document.querySelectorAll("[data-tab]")) {
    node.textContent = say(node.dataset.tab) + (badges[node.dataset.tab] ? ` (${badges[node.dataset.tab]})` : "");
  }
  $("log-out").textContent = say("log_out") + (status.operator && status.operator !== "operator" ? `: ${status.operator}` : "");
}

async function showHealth() {
  const status = await call("/v1/status");
  const facts = [
    ...Object.entries(status.devices).map(([part, { state, advice }]) => [part, say(`state.${state}`, state), advice]),
    ...["review", "accepted", "backlog", "free_mb", "device", "version"].map((key) => [key, String(status[key])]),
  ];
  $("facts").replaceChildren(...facts.flatMap(([part, value, advice]) =>
    [el("dt", {}, say(`part.${part}`)), el("dd", {}, value, advice && el("p", { className: "hint", dir: "ltr" }, advice))]));
  show("health");
}

async function logIn() {
  const json = { name: $("name").value, secret: $("secret").value };
  $("secret").value = "";
  await call("/v1/session", { json }).catch((error) => Promise.reject(error.status === 401 ? { problem: "wrong_secret" } : error));
  $("name").value = "";
  const { operator } = await call("/v1/status");
  // Anyone may have the device's secret, so only a person's own login gets their unsaved text back.
  if (operator !== desk.operator || operator === "operator") forgetWork();
  desk.operator = operator;
  await openTab(desk.tab);
  sendTheRest();
}

async function logOut() {
  isLeaving = true;
  await call("/v1/session", { method: "DELETE" }).catch(() => {});
  location.replace(["127.0.0.1", "localhost"].includes(location.hostname) ? "/" : "/operator");
}

function stayAwake() {
  clearTimeout(idleTimer);
  idleTimer = setTimeout(() => (isSending() ? stayAwake() : logOut()), IDLE_LIMIT);
}

$("login").onsubmit = (event) => { event.preventDefault(); guarded(logIn)(); };
$("log-out").onclick = logOut;
for (const node of document.querySelectorAll("[data-types]")) {
  const input = $(node.dataset.types), kind = input.type === "password" ? "secret" : "words";
  node.tabIndex = -1;
  node.onclick = () => edit({ kind, label: say(input.id) }, input.value, (text) => {
    input.value = text;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  });
}
for (const node of document.querySelectorAll("[data-tab]")) node.onclick = () => openTab(node.dataset.tab);
addEventListener("desk-changed", () => call("/v1/status").then(drawTabs, () => {}));
addEventListener("pointerdown", stayAwake);
addEventListener("keydown", stayAwake);
addEventListener("beforeunload", (event) => !isLeaving && (hasDrafts() || isSending()) && event.preventDefault());
offerLanguages(guarded(() => reopen() ?? openTab(desk.tab)));
drawTabs();
stayAwake();
openTab("review");
