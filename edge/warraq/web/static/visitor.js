// The kiosk's own screen. The service holds the visit; this draws its view, and sends each action with the turn drawn.
import { $, button, call, complaint, el, holdOff, isEnglish, offerLanguages, say, setLanguage, showBlob } from "./common.js";
import { closeEditor } from "./editor.js";
import { Pen } from "./pen.js";
import { Checking, clearChecking } from "./visit.js";

const POLL = 200;
let setup = null; // the forms, and how long the screen waits
let view = null;
let checking = null;
let pen = null;
let moves = 0; // counts what was drawn or sent, so that an answer from before is not drawn over it
let pending = 0;
let left = null; // the visit that this screen has left, which the service may not have heard yet
let start = null;
let notice = { text: "", until: 0 };
let strokeCount = 0;
let touchedAt = performance.now();
let heardAt = performance.now();
let cover = null;

function show(section, heading) {
  for (const name of ["home", "doubt", "result", "pen"]) $(name).hidden = name !== section;
  if (heading) Object.assign(heading, { tabIndex: -1 }).focus();
}

function tell(text) {
  notice = { text, until: performance.now() + 5000 };
  $("guidance").textContent = text;
}

// Nothing of one visitor is left for the next, not even their language.
function clear(parting) {
  const words = parting && say(parting);
  pen?.stop();
  clearChecking();
  closeEditor();
  view = checking = pen = cover = null;
  moves += 1;
  setLanguage("ar");
  drawHome();
  show("home");
  if (words) tell(words);
}

function leave() {
  if (view) call(`/v1/visits/${left = view.visit}/leave`, { json: {} }).catch(() => {});
  clear();
}

async function take(next) {
  if (next?.visit === left) next = null;
  if (!next || next.step === "over") return view && clear(next?.parting);
  if (view && view.visit !== next.visit) clear();
  const isDrawn = view?.turn === next.turn;
  view = next;
  if (!isDrawn) await draw();
}

async function draw() {
  const drawn = view;
  moves += 1;
  notice.until = 0;
  if (drawn.step === "writing") return;
  if (drawn.step !== "checking") {
    drawPageButtons();
    return holdOff($("page-actions"));
  }
  const record = await call(`/v1/records/${drawn.record}`, { token: drawn.token }).catch((error) => error);
  if (view?.visit !== drawn.visit || view.turn !== drawn.turn) return;
  if (!record.fields) return record.problem === "offline" ? void (view = { ...view, turn: null }) : leave();
  pen?.stop();
  pen = null;
  closeEditor();
  cover = null;
  checking = new Checking(drawn, record, { show, act: (...given) => act(drawn, ...given) });
  checking.draw();
  holdOff($(drawn.field ? "doubt" : "result"));
}

// An action for a turn that has passed does nothing, and is no error: the next poll draws what there is now.
async function act({ visit, turn }, action, options = { json: {} }, more = {}) {
  moves += 1;
  pending += 1;
  try {
    const next = await call(`/v1/visits/${visit}/${action}?${new URLSearchParams({ turn, ...more })}`, options);
    if (view?.visit === visit) await take(next);
  } catch (error) {
    if (error.problem === "stale") await draw();
    else if (error.problem !== "passed") throw error;
  } finally {
    pending -= 1;
    moves += 1;
  }
}

async function begin(way) {
  moves += 1;
  pending += 1;
  try {
    view = await call("/v1/visits", { json: { way } });
    notice.until = 0;
  } finally {
    pending -= 1;
    moves += 1;
  }
}

async function startPen(form) {
  if (pending) return;
  try {
    await begin("pen");
  } catch (error) {
    return tell(complaint(error));
  }
  pen = new Pen(form, { leave, save: (options) => act(view, "form", options) });
  show("pen");
}

function drawHome() {
  if (!setup) return;
  $("starts").replaceChildren(
    ...setup.forms.map((form) => button(`${say("by_pen")} ${(isEnglish() && form.title_en) || form.title}`, () => startPen(form))),
    button(say("free_pen"), () => startPen(null)),
    el("button", { id: "choose", hidden: true, onclick: () => $("upload").click() }, say("upload")),
    el("a", { href: "/operator", className: "button quiet" }, say("operator")),
  );
  drawPageButtons();
}

function drawPageButtons() {
  const isAsking = view?.step === "pages" && !!view.wanted;
  $("last-page").hidden = !isAsking;
  $("next-picture").hidden = !isAsking || view.way !== "upload";
  $("same-person").hidden = $("other-person").hidden = view?.step !== "whose";
  $("starts").hidden = isAsking || view?.step === "whose";
}

// It hides everything beneath it. `kind` is "still_there", "reading" or nothing.
function setCover(kind) {
  if (cover?.dataset.kind === kind) return;
  cover?.remove();
  cover = null;
  if (!kind) return;
  const answers = kind === "still_there" && el("div", { className: "row" }, button(say("i_am_here"), stay, "main"), button(say("finish"), leave));
  cover = el("dialog", { className: "cover", onclose: stay }, el("h2", {}, say(kind)), pen?.hasWork && el("p", { className: "problem" }, say("writing_will_go")), answers);
  cover.dataset.kind = kind;
  document.body.append(cover);
  cover.showModal();
}

function stay() {
  touchedAt = performance.now();
  if (view) call(`/v1/visits/${view.visit}/stay`, { json: {} }).catch(() => {});
}

function guidanceOf(state) {
  if (state.devices.storage.state !== "ok") return "storage";
  if (view?.way === "upload") return view.step === "whose" ? "whose_page" : view.wanted ? "next_page" : "welcome";
  return state.devices.camera.state === "ok" ? state.guidance : "welcome";
}

async function follow(state) {
  // The service has restarted under a writer, whose strokes are only here.
  if (pen && start !== state.start) await begin("pen");
  else await take(state.current);
  start = state.start;
  const faults = ["camera", "tablet", "storage"].filter((part) => !["ok", "off", "starting"].includes(state.devices[part].state));
  $("faults").replaceChildren(...faults.map((part) => el("span", {}, `${say(`part.${part}`)}: ${say(`state.${state.devices[part].state}`)}`)));
  const guidance = guidanceOf(state), page = guidance === "next_page" && view?.wanted ? ` ${view.wanted.page} ${say("of")} ${view.wanted.of}` : "";
  $("guidance").textContent = performance.now() < notice.until ? notice.text : say(guidance) + page;
  $("choose").hidden = state.devices.camera.state !== "off" || !setup.forms.length;

  if (pen && !cover) Object.assign(pen, { aspect: state.tablet.aspect }).fromTablet(state.tablet.strokes);
  if (state.tablet.strokes.length) stay();
  strokeCount = state.tablet.count;

  const isFading = (checking || pen) && view.seconds_left <= Math.min(setup.still_there, setup.clear_after / 2);
  setCover(guidance === "reading" && checking ? "reading" : isFading ? "still_there" : undefined);
  const picture = state.devices.camera.state === "ok" && !$("home").hidden && await call("/v1/screen/preview");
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
    const move = moves, state = await call(`/v1/screen?strokes=${strokeCount}&visit=${view?.visit ?? ""}`);
    heardAt = performance.now();
    if (move === moves && !pending) await follow(state);
  } catch {
    $("guidance").textContent = say("offline");
  }
  const isIdleSince = (moment) => performance.now() - moment > setup?.clear_after * 1000;
  if (isIdleSince(touchedAt) && (view ? isIdleSince(heardAt) : isEnglish())) leave();
  setTimeout(poll, POLL);
}

// A touch on the cover is for its own buttons: lifting the cover at once would let it fall on what is beneath.
for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => cover || stay());
for (const action of ["last-page", "same-person", "other-person"]) {
  $(action).onclick = () => view && act(view, action).catch((error) => tell(complaint(error)));
}
$("finish").onclick = leave;
$("next-picture").onclick = () => $("upload").click();
$("upload").onchange = async ({ target }) => {
  const [picture] = target.files;
  try {
    if (view?.way !== "upload" || view.step !== "pages") await begin("upload");
    tell(say("reading"));
    await act(view, "picture", { body: picture });
  } catch (error) {
    tell(complaint(error));
  }
  target.value = "";
};
offerLanguages(() => {
  drawHome();
  checking?.draw();
  pen?.draw();
});
poll();
