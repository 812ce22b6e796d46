// What hides a visitor's values while they may have gone, or while the next person's sheet is being read.
import { openDialog } from "../shared/dialog.js";
import { button, el } from "../shared/dom.js";
import { say } from "../shared/messages.js";

export class Cover {
  /** @type {HTMLDialogElement | null} */
  #dialog = null;
  #kind = "";

  /** @param {{stay: () => void, leave: () => void}} answers */
  constructor(answers) {
    this.answers = answers;
  }

  get isShown() {
    return this.#kind !== "";
  }

  /**
   * @param {"still_there" | "reading" | ""} kind
   * @param {boolean} hasUnsavedWork
   */
  show(kind, hasUnsavedWork = false) {
    if (kind === this.#kind) return;
    this.#kind = kind;
    this.#dialog?.close("lifted");
    if (!kind) return;
    const { stay, leave } = this.answers;
    const title = say(`visitor.${kind}`);
    const answers = [button(say("visitor.i_am_here"), stay, "main"), button(say("visitor.finish"), leave)];
    const dialog = openDialog(
      { className: "cover", ariaLabel: title },
      el("h2", {}, title),
      hasUnsavedWork && el("p", { className: "problem" }, say("visitor.writing_will_go")),
      kind === "still_there" && el("div", { className: "row" }, ...answers),
    );
    dialog.addEventListener("close", () => {
      if (dialog.returnValue === "lifted" || this.#dialog !== dialog || !this.isShown) return;
      this.#kind = ""; // by Escape or Back, so someone is there
      stay();
    });
    this.#dialog = dialog;
  }
}
