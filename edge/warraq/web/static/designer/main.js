// The designer's page: its buttons and keys.
import { isDialogOpen } from "../shared/dialog.js";
import { byId, el, fill } from "../shared/dom.js";
import { offerLanguages, sayError } from "../shared/messages.js";
import { addPages, openBlank, propose } from "./blank.js";
import { Draft, ask } from "./draft.js";
import { addField, movable, nudge, removeSelected } from "./editing.js";
import { controlNamed } from "./panel.js";
import { downloadPdf, save, trySheet } from "./saving.js";
import { Screen } from "./screen.js";
import { isWorking } from "./status.js";

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STEP = 0.2; // mm, and ten times that with Shift

/**
 * What a key does, if anything. Letters are known by their place, so that an Arabic keyboard works too.
 * @param {Draft} draft
 * @param {KeyboardEvent} event
 */
function actionOf(draft, { target, code, key, shiftKey, ctrlKey, metaKey }) {
  const isCommand = ctrlKey || metaKey;
  if (isCommand && code === "KeyS") return () => save(draft);
  if (target instanceof Element && target.matches("input, textarea, select")) return null;
  if (isCommand && code === "KeyZ") return () => (shiftKey ? draft.redo() : draft.undo());
  if (isCommand && code === "KeyY") return () => draft.redo();
  if (isCommand && code === "KeyA") return () => draft.select([...draft.fields]);
  if (key === "Escape") return () => draft.select([]);
  if (target instanceof Element && target.closest("#keys")) return null; // there, Delete would seem to be for an option
  if (key === "Delete") return () => removeSelected(draft);
  if (key in ARROWS && movable(draft).length)
    return () =>
      nudge(
        draft,
        ARROWS[key].map((way) => way * STEP * (shiftKey ? 10 : 1)),
      );
  return null;
}

/** @param {Draft} draft @param {Screen} screen */
function connect(draft, screen) {
  const add = () => {
    addField(draft, screen.newKind);
    controlNamed(byId("keys"), "label")?.focus();
  };
  const buttons = {
    "open-blank": () => openBlank(draft),
    "add-pages": () => addPages(draft),
    propose: () => propose(draft),
    try: () => trySheet(draft),
    pdf: () => downloadPdf(draft),
    undo: () => draft.undo(),
    redo: () => draft.redo(),
    save: () => save(draft),
    add,
  };
  for (const [id, action] of Object.entries(buttons)) byId(id).onclick = action;
  byId("keys").onsubmit = (event) => event.preventDefault();
  addEventListener("beforeunload", (event) => draft.isSaved || event.preventDefault());
  addEventListener("keydown", (event) => {
    const action = !isDialogOpen() && !isWorking() && actionOf(draft, event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}

async function start() {
  const changes = new EventTarget();
  offerLanguages(byId("languages"), () => changes.dispatchEvent(new Event("language")));
  const draft = new Draft(await ask("open"));
  const screen = new Screen(draft);
  changes.addEventListener("language", () => screen.draw());
  connect(draft, screen);
  screen.draw();
  if (draft.hasBlank && !draft.fields.length) await propose(draft);
  await screen.refresh();
}

start().catch((error) => fill(byId("problem"), el("p", { className: "problem" }, sayError(error))));
