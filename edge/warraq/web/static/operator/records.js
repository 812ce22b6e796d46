// The list of records, its filters and its exports.
import { button, byId, el, fill } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { labelOf, numberOf, valueNode } from "../values/text.js";
import { localTime } from "./desk.js";
import { offerKeyboard } from "./keyboard.js";

/** @import { StoredRecord } from "../values/types.js" */
/** @import { Desk } from "./desk.js" */

const PAGE = 100; // records in one answer
const MOST_COLUMNS = 8; // of values
const PAUSE = 150; // ms without a key, after which the search is made

export class Records {
  #filters = /** @type {HTMLFormElement} */ (byId("filters"));
  /** @type {StoredRecord[]} */
  #records = [];
  #searches = 0;
  #timer = 0;

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
    offerKeyboard(byId("search"), "operator.search");
    this.#filters.onsubmit = (event) => event.preventDefault();
    this.#filters.oninput = () => this.#searchAfter(PAUSE);
    byId("search").onkeydown = (event) => void (event.key === "Enter" && this.#searchAfter(0));
  }

  async open() {
    byId("search").setAttribute("placeholder", say("operator.search"));
    byId("search").focus();
    this.#linkExports();
    await this.#list(0);
  }

  clear() {
    this.#records = [];
    this.#searches += 1;
    this.#filters.reset();
    fill(byId("found"));
  }

  get #query() {
    return new URLSearchParams([...new FormData(this.#filters)].map(([key, value]) => [key, String(value).trim()]));
  }

  /** @param {number} pause */
  #searchAfter(pause) {
    this.#linkExports();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.desk.attempt(() => this.#list(0)), pause);
  }

  #linkExports() {
    for (const link of this.#filters.querySelectorAll("a")) {
      link.href = `/v1/export?format=${link.dataset.format}&${this.#query}`;
    }
  }

  /** @param {number} offset */
  async #list(offset) {
    const ticket = ++this.#searches;
    const { records, forms, named } = await this.desk.ask(`/v1/records?offset=${offset}&${this.#query}`);
    if (ticket !== this.#searches) return;
    this.#offerForms(forms);
    this.#records = [...this.#records.slice(0, offset), ...records];
    const all = named ? [named, ...this.#records.filter(({ id }) => id !== named.id)] : this.#records;
    const tables = [...new Set(all.map(({ form }) => form))].map((form) => {
      const own = all.filter((record) => record.form === form);
      return this.#table(forms[form] ?? form, own);
    });
    const more = button(say("operator.more"), () => this.desk.attempt(() => this.#list(offset + PAGE)));
    const none = el("p", { className: "hint" }, say("operator.none_found"));
    fill(byId("found"), ...tables, all.length === 0 && none, records.length === PAGE && more);
  }

  /** @param {Record<string, string>} forms */
  #offerForms(forms) {
    const choice = /** @type {HTMLSelectElement} */ (this.#filters.elements.namedItem("form"));
    const options = [["", say("operator.any_form")], ...Object.entries(forms)];
    if (choice.textContent === options.map(([, title]) => title).join("")) return;
    fill(choice, ...options.map(([value, title]) => el("option", { value, selected: value === choice.value }, title)));
  }

  /**
   * @param {string} title
   * @param {StoredRecord[]} records of one form
   */
  #table(title, records) {
    const layouts = Object.entries(Object.assign({}, ...records.map(({ layout }) => layout)));
    const columns = layouts.filter(([, { table, kind }]) => !table && kind !== "signature").slice(0, MOST_COLUMNS);
    const own = ["number", "when", "status"].map((key) => say(`operator.${key}`));
    const headings = [...own, ...columns.map(([, layout]) => labelOf(layout))].map((text) => el("th", {}, text));
    const names = columns.map(([name]) => name);
    const rows = records.map((record) => this.#row(record, names));
    const parts = [el("caption", {}, title), el("thead", {}, el("tr", {}, ...headings)), el("tbody", {}, ...rows)];
    return el("div", { className: "wide-table" }, el("table", {}, ...parts));
  }

  /**
   * @param {StoredRecord} record
   * @param {string[]} names
   */
  #row(record, names) {
    const status = statusOf(record);
    const values = names.map((name) => {
      const field = record.fields[name];
      const content = field?.unreadable
        ? say("operator.unreadable")
        : field && valueNode(field.value, record.layout[name]);
      return el("td", { className: field?.status === "review" || field?.unreadable ? "review" : "" }, content);
    });
    return el(
      "tr",
      { onclick: () => this.desk.go(`review/${record.id}`) },
      el("td", {}, el("button", { type: "button" }, String(numberOf(record)))),
      el("td", {}, el("bdi", {}, localTime(record.created))),
      el("td", { className: status === "accepted" ? "" : "review" }, say(`operator.status.${status}`)),
      ...values,
    );
  }
}

/**
 * Nothing more can be done for a field that nobody can read, but its record is not whole, and must not look it.
 * @param {StoredRecord} record
 */
function statusOf({ status, fields }) {
  return status === "accepted" && Object.values(fields).some((field) => field.unreadable) ? "unreadable" : status;
}
