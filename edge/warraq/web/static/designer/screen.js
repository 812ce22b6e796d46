// Keeps the screen in step with the draft, and the draft's layout in step with the server.
import { button, byId, el, fill, showBlob } from "../shared/dom.js";
import { say, sayError } from "../shared/messages.js";
import { addDrawn } from "./blank.js";
import { sayFault } from "./faults.js";
import { kindsFor } from "./keys.js";
import { drawList, drawPanel, markFault } from "./panel.js";
import { pointAt } from "./saving.js";
import { Sheet } from "./sheet.js";
import { isWorking, tell } from "./status.js";

/** @import {Draft} from "./draft.js" */

const PAUSE = 300; // ms of quiet before the layout is asked for

export class Screen {
  /** @type {Sheet[]} */
  #sheets = [];
  #kind = /** @type {HTMLSelectElement} */ (byId("new-kind"));
  #timer = 0;
  #asked = 0;
  #pictured = "";

  /** @param {Draft} draft */
  constructor(draft) {
    this.draft = draft;
    draft.addEventListener("select", () => {
      this.#drawFields();
      drawPanel(draft);
      document.querySelector("#entries [aria-pressed=true]")?.scrollIntoView({ block: "nearest" });
      if (byId("outline").contains(document.activeElement))
        document.querySelector(".page .chosen")?.scrollIntoView({ block: "nearest" });
    });
    draft.addEventListener("edit", () => {
      this.#drawFields();
      markFault(draft);
      if (!isWorking()) tell(draft.isSaved ? "" : say("designer.unsaved"));
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.refresh(), PAUSE);
    });
    draft.addEventListener("layout", () => {
      this.#drawPages();
      this.#drawFields();
      markFault(draft);
    });
  }

  get newKind() {
    return this.#kind.value;
  }

  /** All of it, as after a change of language. */
  draw() {
    const kind = this.#kind.value || "digits";
    fill(
      this.#kind,
      ...kindsFor(this.draft, false).map(([value, text]) => el("option", { value, selected: value === kind }, text)),
    );
    tell(this.draft.isSaved ? "" : say("designer.unsaved"));
    this.#drawPages();
    this.#drawFields();
    drawPanel(this.draft);
  }

  /** Answers that come after a later edit are dropped. */
  async refresh() {
    const { draft } = this;
    const ticket = ++this.#asked;
    const values = structuredClone(draft.values);
    try {
      const layout = await draft.ask("layout", { values });
      if (ticket !== this.#asked) return;
      const hasNewColumns = String(layout.columns) !== String(draft.layout.columns);
      draft.setLayout(layout);
      if (hasNewColumns) drawPanel(draft);
      const look = JSON.stringify("blank" in values ? [values.blank, values.paper] : values);
      if (look === this.#pictured || !layout.sizes.length || (layout.fault && !("blank" in values))) return;
      this.#pictured = "";
      for (const sheet of [...this.#sheets]) {
        const picture = await draft.ask("picture", { values, page: sheet.page });
        if (ticket !== this.#asked) return;
        showBlob(sheet.image, picture);
      }
      this.#pictured = look;
    } catch (error) {
      fill(byId("problem"), el("p", { className: "problem" }, sayError(error)));
    }
  }

  #drawFields() {
    drawList(this.draft);
    for (const sheet of this.#sheets) sheet.paint();
    byId("undo").toggleAttribute("disabled", !this.draft.past.length);
    byId("redo").toggleAttribute("disabled", !this.draft.future.length);
  }

  #drawPages() {
    const { draft } = this;
    const { sizes, fault } = draft.layout;
    if (sizes.length !== this.#sheets.length) {
      this.#sheets = sizes.map(
        (_, at) => this.#sheets[at] ?? new Sheet(draft, at + 1, (drawn) => addDrawn(draft, this.newKind, drawn)),
      );
      fill(byId("pages"), ...this.#sheets.map((sheet) => sheet.node));
    }
    for (const sheet of this.#sheets) sheet.draw();
    const isWorthSaying = fault && (draft.fields.length > 0 || fault.fault !== "no_fields");
    fill(byId("problem"), isWorthSaying && button(sayFault(draft, fault), () => pointAt(draft, fault), "problem"));
    byId("drawing-hint").textContent = say(
      `designer.hint.${draft.hasBlank ? "blank" : sizes.length ? "printed" : "start"}`,
    );
    byId("propose").hidden = byId("add-pages").hidden = !draft.hasBlank;
  }
}
