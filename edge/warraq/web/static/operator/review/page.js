// A record under review, as it is drawn: its fields in a column, beside its sheet.
import { button, byId, el, fill } from "../../shared/dom.js";
import { say } from "../../shared/messages.js";
import { numberOf } from "../../values/text.js";
import { keyed } from "../keyboard.js";
import { Aside } from "./aside.js";
import { Entry } from "./entry.js";
import { historyOf } from "./history.js";

/** @import { Opened } from "./queue.js" */
/** @import { Station } from "./station.js" */

export class Page {
  /** @type {Entry[]} */
  entries = [];
  /** @type {Entry | undefined} */
  current;
  #details = el("details");

  /** @param {Station} station */
  constructor(station) {
    this.station = station;
    this.aside = new Aside(station.desk, (row) => station.pickRow(row.values));
  }

  clear() {
    [this.entries, this.current] = [[], undefined];
    this.aside.show(null);
    fill(byId("review"));
  }

  /** @param {boolean} isAnyWaiting */
  drawEmpty(isAnyWaiting) {
    const text = say(isAnyWaiting ? "operator.queue_taken" : "operator.queue_empty");
    const title = el("h2", { id: "review-title", tabIndex: -1 }, text);
    this.clear();
    fill(byId("review"), title, this.#actions(false));
    title.focus();
  }

  /** @param {Opened} opened */
  draw(opened) {
    const { record } = opened;
    const own = record.number && record.reference ? ` (${say("operator.at_kiosk", { number: record.reference })})` : "";
    const name = `${say("operator.record", { number: numberOf(record) })}${own} · `;
    const names = record.status === "sealed" ? [] : inOrder(opened);
    this.entries = names.map((each) => new Entry(this.station, opened, each));
    this.current = undefined;
    const fields = el(
      "div",
      { id: "review-fields", inert: Boolean(opened.held_by) },
      ...this.entries.map(({ node }) => node),
    );
    fill(this.#details, el("summary", {}, say("operator.history")), el("ol", { id: "history" }, ...historyOf(record)));
    fill(
      byId("review"),
      el("h2", { id: "review-title" }, name, el("bdi", {}, record.title ?? record.form)),
      record.status === "sealed" && el("p", { className: "problem" }, say("error.sealed")),
      el("div", { id: "station" }, el("div", {}, fields, this.#details), this.aside.node),
      this.#actions(true, Boolean(opened.held_by)),
    );
  }

  /** @param {Entry | undefined} entry */
  focus(entry) {
    if (entry) this.entered(entry);
    else this.aside.show(null);
    entry?.control.focus();
  }

  /** @param {string | undefined} name */
  named(name) {
    return this.entries.find((entry) => entry.name === name);
  }

  /**
   * The first that needs a person after this one, and round again.
   * @param {string} [name]
   */
  openAfter(name) {
    const start = this.entries.findIndex((entry) => entry.name === name) + 1;
    return [...this.entries.slice(start), ...this.entries.slice(0, start)].find((entry) => entry.isOpen);
  }

  /**
   * While a field of a broken rule is current, all of that rule's fields show their pictures.
   * @param {Entry} entry
   */
  entered(entry) {
    if (this.current === entry) return;
    this.current = entry;
    const groups = Object.entries(entry.opened.related).map(([name, others]) => [name, ...others]);
    const together = groups.filter((group) => group.includes(entry.name)).flat();
    for (const each of this.entries) {
      each.node.classList.toggle("current", each === entry);
      each.node.classList.toggle("together", together.includes(each.name));
    }
    const shown = [...this.entries.filter(({ name }) => together.includes(name)), entry];
    entry.enter();
    Promise.all(shown.map((each) => each.showPicture())).then(() => {
      if (this.current === entry) for (const { node } of shown) node.scrollIntoView({ block: "nearest" });
    });
    this.aside.show(entry);
  }

  /** @param {boolean} hasRecord */
  #actions(hasRecord, isHeld = false) {
    const { station } = this;
    return el(
      "div",
      { className: "row actions" },
      keyed(say("operator.previous"), "PgUp", () => station.previous()),
      keyed(say("undo"), "Alt+Z", () => station.undo()),
      hasRecord && keyed(say("operator.skip"), "PgDn", () => station.skip()),
      hasRecord &&
        Object.assign(
          button(say("delete"), () => station.remove(), "danger"),
          { disabled: isHeld },
        ),
    );
  }
}

/**
 * The form's own order, but with the fields of a broken rule brought to the one that breaks it.
 * @param {Opened} opened
 */
function inOrder({ record, related }) {
  const brought = new Set(Object.values(related).flat());
  const names = Object.keys(record.fields);
  /** @param {string} name */
  const withItsOwn = (name) => names.filter((other) => other === name || related[name].includes(other));
  return [...new Set(names.flatMap((name) => (related[name] ? withItsOwn(name) : brought.has(name) ? [] : [name])))];
}
