// Filling in a form by pen, a field at a time.
import { isDialogOpen, showDialog } from "../shared/dialog.js";
import { button, byId, el, fill, pressed } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { Refusal } from "../shared/request.js";
import { holdOff, paged } from "../shared/touch.js";
import { edit } from "../values/editor.js";
import { optionsControl } from "../values/options.js";
import { hasArabicDigits, isPicked, labelOf, reasonOf, refusalOf, shown, valueNode } from "../values/text.js";
import { Answers } from "./answers.js";
import { Canvas } from "./canvas.js";

/** @import { Form, Stroke } from "./answers.js" */
/** @import { Act } from "./visit.js" */

const PAUSE = 700; // ms without a stroke, after which the writing is read
const READINGS_SHOWN = 4;
const FREE_FIELD = { name: "", label: "", kind: "text", size: [150, 55], slots: [], breaks: [] };

/** The same on every try, so that a repeated Save makes one record. */
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export class Pen {
  #canvas = new Canvas({ penDown: () => this.#penDown(), penUp: () => this.#strokesChanged() });
  #options = el("div", { id: "pen-options" });
  #problem = el("p", { id: "pen-problem", className: "problem", role: "alert" });
  #next = Object.assign(
    button("", () => this.go(1), "main"),
    { id: "pen-next" },
  );
  #key = newKey();
  #at = 0;
  #timer = 0;
  #isBusy = false;
  #isOver = false;

  /**
   * @param {Form | null} form none, to try the pen
   * @param {{act: Act, leave: () => void}} visit
   */
  constructor(form, visit) {
    this.answers = new Answers(form?.id, form?.fields ?? [FREE_FIELD]);
    this.visit = visit;
  }

  get hasWork() {
    return Boolean(this.answers.form) && this.answers.all.some((answer) => !answer.isEmpty);
  }

  get #answer() {
    return this.answers.all[this.#at];
  }

  get #isWritten() {
    return !isPicked(this.#answer.question) || this.#answer.question.kind === "signature";
  }

  stop() {
    clearTimeout(this.#timer);
    this.#isOver = true;
  }

  /** @param {{strokes: Stroke[], aspect: number}} tablet */
  fromTablet(tablet) {
    if (!tablet.strokes.length || !this.#isWritten || isDialogOpen()) return;
    this.#canvas.addFromTablet(tablet);
    this.#strokesChanged();
  }

  draw() {
    const { question, strokes } = this.#answer;
    const count = el("small", {}, say("visitor.step", { step: this.#at + 1, of: this.answers.all.length }));
    const title = this.answers.form ? [el("bdi", {}, labelOf(question)), " ", count] : [say("visitor.try_pen")];
    const undo = () => strokes.pop() && this.#strokesChanged();
    // A button that has no use here is dimmed and not taken away, so that the others stay under the finger.
    const buttons = [
      button(say("cancel"), () => this.#cancel(), "quiet"),
      Object.assign(
        button(say("back"), () => this.go(-1)),
        { disabled: this.answers.following(this.#at, -1) < 0 },
      ),
      Object.assign(button(say("undo"), undo), { disabled: !this.#isWritten }),
      Object.assign(
        button(say("value.keyboard"), () => this.#type()),
        { disabled: isPicked(question) },
      ),
      this.#next,
    ];
    const heading = el("h2", { id: "pen-title", tabIndex: -1 }, ...title);
    const row = el("div", { className: "row" }, ...buttons);
    fill(byId("pen"), heading, this.#isWritten && this.#canvas.node, this.#options, this.#problem, row);
    byId("pen").hidden = false;
    this.#canvas.show(this.#answer);
    this.#drawAnswer();
    heading.focus();
  }

  /** @param {number} step */
  async go(step) {
    if (this.#isBusy || this.#isOver) return;
    this.#isBusy = true;
    try {
      await this.#go(step);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const faulty = this.answers.all.findIndex(({ question }) => question.name === error.details.field);
      if (faulty >= 0) this.#at = faulty;
      if (!this.#isOver) this.draw();
      fill(this.#problem, refusalOf(error, this.#answer.question));
    } finally {
      this.#isBusy = false;
    }
  }

  /** @param {number} step */
  async #go(step) {
    const wasLast = this.#isLast();
    if (this.#answer.isUnread) {
      await this.#read();
      if (step > 0) return; // the writer sees the reading before going on
    }
    if (step > 0) await this.answers.followRules();
    const next = this.answers.following(this.#at, step);
    if (this.#isOver || next < 0) return;
    if (next < this.answers.all.length) this.#at = next;
    else if (wasLast) return this.answers.form ? this.#save() : this.visit.leave(); // only a button that says so saves
    this.draw();
    holdOff(/** @type {HTMLElement} */ (this.#next.parentElement));
  }

  #isLast() {
    return this.answers.following(this.#at, 1) >= this.answers.all.length;
  }

  /** @returns {Promise<void>} */
  async #save() {
    try {
      await this.visit.act("form", { json: this.answers.toSave(), headers: { "Idempotency-Key": this.#key } });
    } catch (error) {
      if (!(error instanceof Refusal && error.problem === "reused_key")) throw error;
      this.#key = newKey(); // an earlier Save was stored unheard, and the form has changed since
      return this.#save();
    }
  }

  async #cancel() {
    const answers = [
      { value: "", text: say("visitor.go_on"), className: "main" },
      { value: "yes", text: say("visitor.discard"), className: "danger" },
    ];
    if (!this.hasWork || (await showDialog({ title: say("visitor.really_discard"), answers }))) this.visit.leave();
  }

  #type() {
    const [answer, { form }] = [this.#answer, this.answers];
    const { question, value } = answer;
    const isArabic = hasArabicDigits(answer.text);
    /** @type {Parameters<typeof edit>[2]} */
    const save = (given, isUnlisted) => this.answers.type(answer, given, isUnlisted).then(() => this.#drawAnswer());
    const list = form && question.listed ? { form, field: question.name } : false;
    edit(question, value ? shown(value, question, isArabic) : answer.text, save, { isArabic, list });
  }

  #penDown() {
    clearTimeout(this.#timer);
    this.#answer.strokesChanged();
  }

  #strokesChanged() {
    this.#penDown();
    this.#canvas.paint();
    this.#timer = setTimeout(() => this.#read(), PAUSE);
  }

  async #read() {
    const answer = this.#answer;
    clearTimeout(this.#timer);
    await answer.read(this.answers.form);
    if (answer === this.#answer) this.#drawAnswer();
  }

  #drawAnswer() {
    const { problem, question } = this.#answer;
    fill(this.#options, this.#isWritten ? this.#readings() : this.#ticks());
    fill(
      this.#problem,
      problem && (problem.details.field ? reasonOf(problem, question) : refusalOf(problem, question)),
    );
    this.#nameNext();
  }

  #nameNext() {
    fill(this.#next, say(!this.#isLast() ? "next" : this.answers.form ? "save" : "visitor.finish"));
  }

  #readings() {
    const answer = this.#answer;
    const values = [...new Set([answer.typed?.value, ...answer.readings])].filter(Boolean).slice(0, READINGS_SHOWN);
    const buttons = values.map((value = null) => {
      const choose = () => {
        answer.choose(value);
        this.#drawAnswer();
      };
      const text = valueNode(value, answer.question, hasArabicDigits(answer.text));
      return pressed(button(text, choose), value === answer.value);
    });
    return el("div", { className: "row readings" }, ...buttons);
  }

  #ticks() {
    const answer = this.#answer;
    const control = optionsControl(answer.question, answer.isChosen ? answer.value : undefined);
    control.node.onchange = () => {
      const picked = control.read() ?? null;
      answer.choose(Array.isArray(picked) && !picked.length ? null : picked);
      fill(this.#problem);
      this.#nameNext();
    };
    return paged(control.node);
  }
}
