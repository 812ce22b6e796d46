// The values that a field offers by number: its other readings, or the entries of its list that are nearest.
import { el, fill } from "../../shared/dom.js";
import { searchList } from "../../values/editor.js";
import { digitOf } from "../../values/options.js";
import { shown, valueNode } from "../../values/text.js";
import { readingsOf } from "../../values/writing.js";
import { isCharacter, keyed } from "../keyboard.js";

/** @import { Value } from "../../values/types.js" */
/** @import { Entry } from "./entry.js" */

export const MOST_OFFERS = 4; // a register's rows take the numbers after these

export class Offers {
  node = el("div", { className: "row offers" });
  /** @type {Value[]} */
  values = [];
  #pickedBy = ""; // the digit that has just picked one, in case it was meant as text

  /** @param {Entry} entry */
  constructor(entry) {
    this.entry = entry;
    this.#draw(readingsOf(entry.field, entry.layout));
    entry.control.node.addEventListener("input", (event) => event instanceof InputEvent && this.searchList());
  }

  /** Where no reading has a digit, and nothing has been typed, a digit needs no Alt to be taken as a number. */
  get #takesBareDigits() {
    const { layout, isChanged, field } = this.entry;
    const hasDigits = [field.text, ...this.values].some((value) => /[0-9٠-٩]/.test(String(value)));
    return ["text", "letters"].includes(layout.kind) && !hasDigits && !isChanged;
  }

  async searchList() {
    const { layout, field, name, opened, control, isChanged, isOpen } = this.entry;
    if (!layout.listed || !isOpen || (!isChanged && readingsOf(field, layout).length > 0)) return;
    const asked = String(control.read());
    const entries = await searchList({ form: opened.record.form, field: name }, asked);
    if (asked === control.read()) this.#draw(entries);
  }

  /**
   * Whether the key picked one.
   * @param {KeyboardEvent} event
   */
  key(event) {
    const [{ control }, pickedBy] = [this.entry, this.#pickedBy];
    const value = this.values[Number(digitOf(event)) - 1];
    if (event.key !== "Shift") this.#pickedBy = "";
    if (pickedBy && isCharacter(event)) control.type(pickedBy); // it was the start of some text after all
    if (pickedBy && !event.altKey) return false;
    if (value === undefined || !(event.altKey || (isCharacter(event) && this.#takesBareDigits))) return false;
    this.#pick(value);
    if (!event.altKey) this.#pickedBy = event.key;
    return true;
  }

  /** @param {Value} value */
  #pick(value) {
    const { layout, isArabic, control } = this.entry;
    this.entry.put(control.boxes.length && value !== null ? shown(value, layout, isArabic) : value);
    control.boxes[0]?.select();
  }

  /** @param {Value[]} values */
  #draw(values) {
    const { layout, isArabic } = this.entry;
    this.values = values.slice(0, MOST_OFFERS);
    const prefix = this.#takesBareDigits ? "" : "Alt+";
    /** @type {(value: Value, at: number) => HTMLElement} */
    const offer = (value, at) =>
      keyed(valueNode(value, layout, isArabic), `${prefix}${at + 1}`, () => this.#pick(value));
    fill(this.node, ...this.values.map(offer));
  }
}
