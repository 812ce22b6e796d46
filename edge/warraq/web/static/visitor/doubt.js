// One doubtful field, as a plain question to its writer.
import { button, el, fill, pressed } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { holdOff } from "../shared/touch.js";
import { closeUp, wholePicture } from "../values/pictures.js";
import { inDigits, isNumber, isPicked, labelOf, reasonOf, refusalOf } from "../values/text.js";
import { valueNode, writesArabicDigits } from "../values/text.js";
import { marked, readingsOf, writingOf } from "../values/writing.js";

/** @import { Value } from "../values/types.js" */
/** @import { Writing } from "../values/writing.js" */
/** @import { Checking } from "./checking.js" */
/** @typedef {{question: string, shown?: (Node | false)[], answers: (HTMLElement | false)[]}} Question */

/** With any other problem the reading cannot stand, so it is not offered as right. */
const MAY_BE_RIGHT = ["unsure", "scribble", "cells", "stray", "stamp", "cancelled", "mark", "faint", "unfitted"];

export class Doubt {
  #problem = el("p", { id: "doubt-problem", className: "problem", role: "alert" });
  #settled = 0; // of the doubtful characters

  /**
   * @param {Checking} checking
   * @param {string} name
   */
  constructor(checking, name) {
    this.checking = checking;
    this.name = name;
    this.field = checking.record.fields[name];
    this.layout = checking.record.layout[name];
    this.isArabic = writesArabicDigits(checking.record, name);
    this.writing = writingOf(this.field, this.layout);
  }

  parts() {
    const { view, visit } = this.checking;
    const isOfCharacters = this.field.check === "characters" && this.writing?.doubtful.length;
    const {
      question,
      shown = [],
      answers,
    } = isOfCharacters && this.writing ? this.#ofCharacter(this.writing) : this.#ofField();
    const leave = button(say("visitor.leave_for_staff"), () => this.#attempt(visit.act("answer")), "quiet");
    const count = el("small", {}, say("visitor.step", { step: view.asked + 1, of: view.of }));
    const place = isOfCharacters ? this.writing?.places[this.writing.doubtful[this.#settled]] : null;
    fill(this.#problem, this.field.problem !== "unsure" && reasonOf(this.field, this.layout));
    return [
      el("h2", { tabIndex: -1 }, el("bdi", {}, labelOf(this.layout)), " ", count),
      this.#picture(place ?? null),
      el("div", { id: "doubt-field" }, el("p", { id: "question" }, question), ...shown),
      this.#problem,
      el("div", { id: "doubt-actions", className: "row" }, ...answers, leave),
    ];
  }

  /** @returns {Question} */
  #ofField() {
    const { field, layout, writing } = this;
    if (layout.kind === "signature" || layout.kind === "checkbox") {
      const answers = [true, false].map((isSo) => this.#answer(say(`visitor.${layout.kind}_${isSo}`), isSo));
      return { question: say(`visitor.ask_${layout.kind}`), answers };
    }
    const isUnlisted = field.problem === "unlisted";
    const label = say(isUnlisted ? "visitor.search_list" : isPicked(layout) ? "visitor.pick" : "visitor.change");
    const change = button(label, () => this.checking.change(this.name));
    const readings = readingsOf(field, layout);
    const mayBeRight = MAY_BE_RIGHT.includes(field.problem ?? "");
    if (mayBeRight && layout.kind === "text" && readings.length > 1) {
      const picks = readings.map((value) => this.#answer(valueNode(value, layout), value));
      const shown = [el("div", { className: "row readings" }, ...picks)];
      return { question: say("visitor.ask_which"), shown, answers: [change] };
    }
    if (!writing && !field.value) {
      const answers = [change, mayBeRight && this.#answer(say("visitor.left_empty"), null)];
      return { question: say(isPicked(layout) ? "visitor.ask_none_ticked" : "visitor.ask_empty"), answers };
    }
    return {
      question: say(mayBeRight ? (isPicked(layout) ? "visitor.ask_choice" : "visitor.ask_value") : "visitor.we_read"),
      shown: [writing ? marked(writing, layout) : valueNode(field.value, layout, this.isArabic)],
      answers: [
        mayBeRight && this.#answer(say("visitor.right"), writing?.text ?? field.value),
        change,
        isUnlisted && writing !== null && this.#answer(say("value.not_listed"), writing.text, true),
      ],
    };
  }

  /**
   * Each doubtful character in turn. A digit is mended by one tap, which is seen before it is saved.
   * @param {Writing} writing
   * @returns {Question}
   */
  #ofCharacter(writing) {
    const at = writing.doubtful[this.#settled];
    const now = { text: writing.text, doubtful: [at] };
    const redraw = () => this.checking.draw();
    /** @param {string} digit */
    const key = (digit) => {
      const mend = () => {
        writing.text = writing.text.slice(0, at) + digit + writing.text.slice(at + 1);
        redraw();
      };
      return pressed(button(digit, mend), writing.text[at] === digit);
    };
    const goOn = () => {
      if (this.#settled + 1 === writing.doubtful.length)
        return this.#attempt(this.checking.save(this.name, writing.text));
      this.#settled += 1;
      redraw();
      holdOff(/** @type {HTMLElement} */ (this.#problem.parentElement));
    };
    const hasKeys = isNumber(this.layout);
    const keys = el("div", { className: "keys", dir: "ltr" }, ...[...inDigits("0123456789", this.isArabic)].map(key));
    return {
      question: say(hasKeys ? "visitor.ask_digit" : "visitor.ask_letter"),
      shown: [marked(now, this.layout), hasKeys && keys],
      answers: [
        button(say("visitor.right"), goOn, "main"),
        button(say("visitor.change"), () => this.checking.change(this.name, now)),
      ],
    };
  }

  /** @param {import("../values/types.js").Place} place of the one character that is asked about */
  #picture(place) {
    const holder = el("div", { className: "pictures" });
    const [label, { writing }] = [labelOf(this.layout), this];
    const outlined = place ? [place] : (writing?.doubtful.map((at) => writing.places[at]) ?? []);
    this.checking.pictures.get(this.checking.record.id, this.name).then((picture) => {
      if (picture) fill(holder, place && closeUp(picture, label, place), wholePicture(picture, label, outlined));
    });
    return holder;
  }

  /**
   * @param {Node | string} content
   * @param {Value} value
   */
  #answer(content, value, isUnlisted = false) {
    return button(content, () => this.#attempt(this.checking.save(this.name, value, isUnlisted)));
  }

  /** @param {Promise<void>} action */
  #attempt(action) {
    action.catch((error) => fill(this.#problem, refusalOf(error, this.layout)));
  }
}
