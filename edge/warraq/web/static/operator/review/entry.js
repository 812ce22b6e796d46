// One field of the record under review.
import { button, el, fill } from "../../shared/dom.js";
import { say } from "../../shared/messages.js";
import { boxControl } from "../../values/boxes.js";
import { underItsCells } from "../../values/cells.js";
import { edit } from "../../values/editor.js";
import { optionsControl } from "../../values/options.js";
import { wholePicture } from "../../values/pictures.js";
import { isPicked, labelOf, reasonOf, writesArabicDigits } from "../../values/text.js";
import { marked, startingValue, writingOf } from "../../values/writing.js";
import { isSettled, keyed, settle } from "../keyboard.js";
import { Offers } from "./offers.js";

/** @import { Value } from "../../values/types.js" */
/** @import { Opened } from "./queue.js" */
/** @import { Station } from "./station.js" */

export class Entry {
  #problem = el("p", { className: "problem", role: "alert" });
  #written = el("div", { className: "written" }); // the picture, and the box under it
  #isTouched = false; // since it took the focus
  /** @type {Promise<ImageBitmap | null> | null} */
  #picture = null;
  /** @type {"" | "unseen" | "rule"} what has just been refused, and may now be insisted on */
  refused = "";
  isSeen = false; // its picture is on the screen

  /**
   * @param {Station} station
   * @param {Opened} opened
   * @param {string} name
   */
  constructor(station, opened, name) {
    const { record } = opened;
    const [field, layout] = [record.fields[name], record.layout[name] ?? { label: name, kind: "text" }];
    this.opened = opened;
    this.name = name;
    this.field = field;
    this.layout = layout;
    this.drafts = station.desk.draftsOf(record.id);
    this.isArabic = writesArabicDigits(record, name);
    this.writing = writingOf(field, layout);
    const start = startingValue(field, layout, this.isArabic);
    // Joined writing is read whole, so its doubtful letters are only a hint.
    const doubtful = layout.kind === "text" && field.check !== "characters" ? [] : this.writing?.doubtful;
    this.control = isPicked(layout)
      ? optionsControl(layout, start)
      : boxControl(layout, start, { isArabic: this.isArabic, doubtful });
    this.before = JSON.stringify(this.control.read());
    if (this.drafts.has(name)) this.control.write(this.drafts.get(name) ?? null);
    this.offers = new Offers(this);
    this.anyway = keyed(say("operator.save_anyway"), "Ctrl+Enter", () => station.save(this, true), "danger");
    this.node = this.#build(station);
    this.node.addEventListener("input", () => this.#noteChange(true));
    this.#noteChange(false);
    // A saved value that a rule still keeps in review, or a calculation, can only be insisted on.
    const isHeldByRule = field.status === "review" && (field.checked_by || layout.kind === "calculate");
    this.refuse(reasonOf(field, layout), isHeldByRule && !this.isChanged ? "rule" : "");
  }

  get isChanged() {
    return JSON.stringify(this.control.read()) !== this.before;
  }

  get isOpen() {
    return this.isChanged || this.field.status === "review";
  }

  /** Whether a key can be meant for it, and not for the field that was there a moment ago. */
  get isReady() {
    return this.#isTouched || isSettled(this.node);
  }

  /** It has become the current one. */
  enter() {
    this.#isTouched = false;
    this.offers.searchList();
    settle(this.node, this.showPicture());
  }

  showPicture() {
    const { record, crops, pictures } = this.opened;
    const { name, writing, layout } = this;
    this.#picture ??= (crops.includes(name) ? pictures.get(record.id, name) : Promise.resolve(null)).then((picture) => {
      if (!picture) return null;
      this.#written.style.setProperty("--shape", String(picture.width / picture.height));
      const outlined = writing?.doubtful.map((at) => writing.places[at]);
      this.#written.prepend(wholePicture(picture, labelOf(layout), outlined), ...this.#laterPages());
      this.isSeen = true;
      return picture;
    });
    return this.#picture;
  }

  /** @param {Value} value */
  put(value) {
    this.control.write(value);
    this.control.node.dispatchEvent(new Event("input"));
    this.#noteChange(true);
    this.control.focus();
  }

  /**
   * @param {string} text
   * @param {Entry["refused"]} refused
   */
  refuse(text, refused) {
    fill(this.#problem, text);
    this.refused = refused;
    this.anyway.hidden = !refused;
  }

  /**
   * @param {Station} station
   * @returns {HTMLElement}
   */
  #build(station) {
    const { field, layout, writing, control } = this;
    const cells = writing && control.boxes[0] && underItsCells(control.boxes[0], writing);
    this.#written.append(cells || control.node);
    const isTyped = !isPicked(layout) && layout.kind !== "calculate";
    const actions = [
      keyed(say("save"), "Enter", () => station.save(this)),
      layout.kind !== "calculate" && keyed(say("operator.unreadable"), "Alt+U", () => station.giveUp(this)),
      isTyped &&
        Object.assign(
          button(say("value.keyboard"), () => this.#typeByTouch()),
          { tabIndex: -1 },
        ),
      this.anyway,
    ];
    const hasMarks = writing && writing.doubtful.length > 0 && !cells;
    const node = el(
      "div",
      { className: `entry ${field.status}` },
      el("span", { className: "label" }, labelOf(layout)),
      this.#written,
      hasMarks && el("p", { className: "reading" }, say("operator.read_as"), " ", marked(writing, layout)),
      this.#problem,
      el("p", { className: "unsaved-note hint" }, say("operator.not_saved")),
      this.offers.node,
      el("div", { className: "row" }, ...actions),
    );
    node.dataset.field = this.name;
    node.addEventListener("focusin", () => station.entered(this));
    return node;
  }

  /** A list that runs over pages has a picture from each, as NAME#2 and so on. */
  #laterPages() {
    const { record, crops, pictures } = this.opened;
    return crops
      .filter((part) => part.startsWith(`${this.name}#`))
      .map((part) => {
        const holder = el("div", { className: "picture" });
        pictures.get(record.id, part).then((picture) => fill(holder, picture && wholePicture(picture, part)));
        return holder;
      });
  }

  async #typeByTouch() {
    const picture = await this.showPicture();
    const setting = { picture: picture && wholePicture(picture, labelOf(this.layout)), isArabic: this.isArabic };
    edit(this.layout, this.control.read(), (value) => this.put(value), setting);
  }

  /** @param {boolean} isByOperator */
  #noteChange(isByOperator) {
    if (this.isChanged) this.drafts.set(this.name, this.control.read() ?? null);
    else this.drafts.delete(this.name);
    this.node.classList.toggle("unsaved", this.isChanged);
    if (!isByOperator) return;
    this.#isTouched = true;
    this.refused = "";
    this.anyway.hidden = true;
  }
}
