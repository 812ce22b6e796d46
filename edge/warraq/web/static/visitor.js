// The kiosk's own screen: guidance for the camera, and seeing that nothing of one visitor is left for the next.
import { $, button, call, complaint, el, isEnglish, offerLanguages, say, setLanguage, showBlob } from "./common.js";
import { closeEditor } from "./editor.js";
import { Pen } from "./pen.js";
import { Visit } from "./visit.js";

const POLL = 200;
let setup = null; // the forms, the reasons for review, and how long the screen waits
let visit = null;
let pen = null;
let dismissed = null;
let notice = { text: "", until: 0 };
let strokeCount = 0;
let touchedAt = performance.now();
let askedAt = null; // when "still there?" was put
let cover = null;

function show(section, heading) {
  for (const name of ["home", "doubt", "result", "pen"]) $(name).hidden = name !== section;
  if (heading) Object.assign(heading, { tabIndex: -1 }).focus();
}

function tell(text) {
  notice = { text, until: performance.now() + 5000 };
  $("guidance").textContent = text;
}

function clear() {
  dismissed = visit?.record.id ?? dismissed;
  visit?.stop();
  pen?.stop();
  visit = pen = askedAt = cover = null;
  closeEditor();
  show("home");
}

function leave(parting) {
  const words = parting && say(parting);
  clear();
  setLanguage("ar");
  drawHome();
  if (words) tell(words);
}

function open(record, token, fromCamera = false) {
  clear();
  visit = Object.assign(new Visit(record, token, setup.reasons, { show, leave }), { fromCamera, isLying: fromCamera });
  touchedAt = performance.now();
}

function startPen(form) {
  pen = new Pen(form, setup.reasons, (record) => (record ? open(record, record.token) : leave()));
  show("pen");
}

function drawHome() {
  $("starts").replaceChildren(
    ...setup.forms.map((form) => button(`${say("by_pen")} ${(isEnglish() && form.title_en) || form.title}`, () => startPen(form))),
    button(say("free_pen"), () => startPen(null)),
    el("button", { id: "choose", hidden: true, onclick: () => $("upload").click() }, say("upload")),
    el("a", { href: "/operator", className: "button quiet" }, say("operator")),
  );
}

// It hides everything beneath it. `kind` is "still_there", "reading" or nothing.
function setCover(kind) {
  if (cover?.dataset.kind === kind) return;
  cover?.remove();
  cover = null;
  if (!kind) return;
  const stay = () => { askedAt = null; setCover(); keepAlive(); };
  const answers = kind === "still_there" && el("div", { className: "row" }, button(say("i_am_here"), stay, "main"), button(say("finish"), () => leave()));
  cover = el("dialog", { className: "cover", onclose: stay }, el("h2", {}, say(kind)), pen?.hasWork && el("p", { className: "problem" }, say("writing_will_go")), answers);
  cover.dataset.kind = kind;
  document.body.append(cover);
  cover.showModal();
}

function keepAlive() {
  touchedAt = performance.now();
  visit?.ask("").catch(() => {});
}

function watchTheClock(isReading) {
  const now = performance.now(), warning = Math.min(setup.still_there, setup.clear_after / 2) * 1000;
  if (now - touchedAt > setup.clear_after * 1000 - warning) askedAt ??= now;
  if (!visit && !pen) {
    if (askedAt !== null && isEnglish()) leave();
    askedAt = null;
  } else if (askedAt !== null && now - askedAt > warning) leave();
  else setCover(isReading && visit ? "reading" : askedAt !== null ? "still_there" : undefined);
}

async function follow(state) {
  const faults = ["camera", "tablet", "storage"].filter((part) => !["ok", "off", "starting"].includes(state.devices[part].state));
  $("faults").replaceChildren(...faults.map((part) => el("span", {}, `${say(`part.${part}`)}: ${say(`state.${state.devices[part].state}`)}`)));
  const isLive = state.devices.camera.state === "ok";
  const guidance = state.devices.storage.state !== "ok" ? "storage" : isLive ? state.guidance : "welcome";
  const page = guidance === "next_page" && state.wanted ? ` ${state.wanted.page} / ${state.wanted.of}`.replace("/", say("of")) : "";
  $("guidance").textContent = performance.now() < notice.until ? notice.text : say(guidance) + page;
  $("choose").hidden = state.devices.camera.state !== "off" || !setup.forms.length;
  $("last-page").hidden = !state.wanted;
  $("starts").hidden = !!state.wanted;

  if (pen && askedAt === null) Object.assign(pen, { aspect: state.tablet.aspect }).fromTablet(state.tablet.strokes);
  if (state.tablet.strokes.length || state.wanted) touchedAt = performance.now();
  strokeCount = state.tablet.count;

  if (visit?.fromCamera && state.visit?.id !== visit.record.id) leave();
  if (visit?.isLying && state.guidance === "place") {
    visit.isLying = false;
    askedAt ??= performance.now();
  }
  if (state.visit && !pen && ![visit?.record.id, dismissed].includes(state.visit.id)) {
    if (visit) leave();
    open(await call(`/v1/records/${state.visit.id}`, { token: state.visit.token }), state.visit.token, true);
  }
  const picture = isLive && !$("home").hidden && await call("/v1/screen/preview");
  $("preview").hidden = !picture;
  if (picture) showBlob($("preview"), picture);
  else $("preview").removeAttribute("src");
  return guidance === "reading";
}

async function poll() {
  let isReading = false;
  try {
    if (!setup) {
      setup = await call("/v1/forms");
      drawHome();
    }
    isReading = await follow(await call(`/v1/screen?strokes=${strokeCount}`));
  } catch {
    $("guidance").textContent = say("offline");
  }
  if (setup) watchTheClock(isReading);
  setTimeout(poll, POLL);
}

for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, keepAlive);
$("last-page").onclick = () => call("/v1/screen/last-page", { method: "POST" }).catch((error) => tell(complaint(error)));
$("upload").onchange = async ({ target }) => {
  tell(say("reading"));
  try {
    const record = await call("/v1/records", { body: target.files[0] });
    notice.until = 0;
    open(record, record.token);
  } catch (error) {
    tell(complaint(error));
  }
  target.value = "";
};
offerLanguages(() => {
  if (setup) drawHome();
  visit?.draw();
  pen?.draw();
});
poll();
