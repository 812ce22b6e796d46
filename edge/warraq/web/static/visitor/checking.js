// The checking step of a visit: the field that the service asks about, or else a summary.
import { confirmed } from "../shared/dialog.js";
import { button, byId, el, fill } from "../shared/dom.js";
import { say, sayError } from "../shared/messages.js";
import { paged } from "../shared/touch.js";
import { edit } from "../values/editor.js";
import { Pictures, wholePicture } from "../values/pictures.js";
import { labelOf, numberOf, valueNode, writesArabicDigits } from "../values/text.js";
import { startingValue } from "../values/writing.js";
import { Doubt } from "./doubt.js";

/** @import { StoredRecord, Value } from "../values/types.js" */
/** @import { Act, View } from "./visit.js" */

export class Checking {
  /**
   * @param {View} view
   * @param {StoredRecord} record
   * @param {{act: Act, leave: () => void}} visit
   */
  constructor(view, record, visit) {
    this.view = view;
    this.record = record;
    this.visit = visit;
    this.pictures = new Pictures({ "X-Record-Token": view.token });
    /** @type {Doubt | null} */
    this.doubt = view.field ? new Doubt(this, view.field) : null;
  }

  draw() {
    const section = byId(this.doubt ? "doubt" : "result");
    fill(section, ...(this.doubt ? this.doubt.parts() : this.#summary()));
    section.hidden = false;
    section.querySelector("h2")?.focus();
  }

  /**
   * @param {string} name
   * @param {Value} value
   */
  save(name, value, isUnlisted = false) {
    const query = { revision: this.record.revision, ...(isUnlisted && { unlisted: 1 }) };
    return this.visit.act("answer", { json: { [name]: value } }, query);
  }

  /**
   * @param {string} name
   * @param {{text: string, doubtful: number[]}} [start] in place of the field's own value
   */
  async change(name, start) {
    const { record } = this;
    const [layout, isArabic] = [record.layout[name], writesArabicDigits(record, name)];
    const section = byId(this.doubt ? "doubt" : "result").firstChild;
    const picture = await this.pictures.get(record.id, name);
    if (!section?.isConnected || document.querySelector("dialog")) return; // the visit went on, or this is a second tap
    const value = start?.text ?? startingValue(record.fields[name], layout, isArabic);
    edit(layout, value, (given, isUnlisted) => this.save(name, given, isUnlisted), {
      picture: picture && wholePicture(picture, labelOf(layout)),
      isArabic,
      doubtful: start?.doubtful,
      list: Boolean(layout.listed) && { form: record.form, field: name },
    });
  }

  #summary() {
    const { record } = this;
    const problem = el("p", { className: "problem", role: "alert" });
    const withdraw = async () => {
      if (!(await confirmed(say("visitor.really_withdraw"), say("visitor.withdraw")))) return;
      await this.visit.act("withdraw").catch((error) => fill(problem, sayError(error)));
    };
    const title = say(record.status === "review" ? "visitor.staff_will_check" : "visitor.all_saved");
    const reference = el("strong", { id: "reference" }, String(numberOf(record)));
    return [
      el("h2", { tabIndex: -1 }, title, " ", say("visitor.reference"), " ", reference),
      paged(el("div", { id: "fields" }, ...worthShowing(record).map((name) => this.#row(name)))),
      problem,
      el(
        "div",
        { className: "row" },
        button(say("visitor.finish"), this.visit.leave, "main"),
        button(say("visitor.withdraw"), withdraw, "danger"),
      ),
    ];
  }

  /** @param {string} name */
  #row(name) {
    const [field, layout] = [this.record.fields[name], this.record.layout[name]];
    const isNearestEntry = field.problem === "unlisted" && !field.typed_by;
    const row = el(
      "div",
      { className: `field ${field.status}` },
      el("span", {}, labelOf(layout), field.status === "review" && el("small", {}, say("visitor.for_the_staff"))),
      valueNode(isNearestEntry ? field.text : field.value, layout, writesArabicDigits(this.record, name)),
      button(say("visitor.change"), () => this.change(name)),
    );
    row.dataset.field = name;
    return row;
  }
}

/**
 * No calculation, no skipped question that was left empty, and no unused row of a table.
 * @param {StoredRecord} record
 */
function worthShowing({ fields, layout, skipped = [] }) {
  /** @param {string} name */
  const isUsed = (name) => Boolean(fields[name].value) || fields[name].status === "review";
  /** @param {string} name */
  const rowOf = (name) => layout[name].table && `${layout[name].table.row} ${layout[name].table.table}`;
  const names = Object.keys(fields).filter((name) => layout[name] && layout[name].kind !== "calculate");
  const usedRows = new Set(names.filter(isUsed).map(rowOf));
  return names.filter((name) => (skipped.includes(name) ? isUsed(name) : !rowOf(name) || usedRows.has(rowOf(name))));
}
