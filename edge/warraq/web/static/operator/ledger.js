// Reconciling: the records that lack a page, and what became of each page of each file.
import { showDialog } from "../shared/dialog.js";
import { button, byId, el, fill } from "../shared/dom.js";
import { canSay, say } from "../shared/messages.js";
import { localTime } from "./desk.js";

/** @import { Desk } from "./desk.js" */

/**
 * These three as records/reports/reconciliation.py gives them.
 * @typedef {{id: string, number: number, pages: number[]}} Brief
 * @typedef {{position: number, source: string, way: string, time: string, is_read: boolean, pages: Page[]}} Arrival
 * @typedef {object} Page
 * @property {number | null} page
 * @property {string} outcome
 * @property {string} record
 * @property {number} [number]
 * @property {number} [form_page]
 * @property {number[]} [pages]
 * @property {number[]} [missing_pages]
 * @property {string} [status]
 * @property {string} [problem]
 * @property {string} [cause]
 */

/**
 * What a device, a file or a server said, which is in English, and is for whoever maintains them.
 * @param {string} words
 */
export const technical = (words) => el("bdi", { lang: "en", className: "hint" }, words);

/**
 * Why a page was not read.
 * @param {string | undefined} problem
 * @param {string} cause
 */
export function causeOf(problem, cause) {
  return canSay(`error.${problem}`) ? [say(`error.${problem}`)] : [say("error.bad_file"), " ", technical(cause)];
}

export class Ledger {
  /** @type {Arrival[]} */
  #files = [];

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
  }

  /** With `before`, it adds the files before that position to those shown. */
  async draw(before = 0) {
    const { files, has_more: hasMore, incomplete } = await this.desk.ask(`/v1/ledger?before=${before}`);
    this.#files = before ? [...this.#files.filter(({ position }) => position >= before), ...files] : files;
    const opened = [...byId("ledger").querySelectorAll("details[open]")].map((row) => row.id);
    const rows = this.#files.map((file) => this.#file(file, opened));
    const more = button(say("operator.more"), () => this.desk.attempt(() => this.draw(files.at(-1).position)));
    fill(byId("ledger"), rows.length > 0 && el("h2", {}, say("operator.ledger")), ...rows, hasMore && more);
    const lacking = incomplete.map((/** @type {any} */ record) => this.#incomplete(record));
    fill(byId("incomplete"), lacking.length > 0 && el("h2", {}, say("operator.incomplete")), ...lacking);
  }

  /**
   * @param {Arrival} file
   * @param {string[]} opened
   */
  #file({ position, source, way, time, is_read: isRead, pages }, opened) {
    const needsPerson = pages.some(
      (page) => ["unread", "waiting"].includes(page.outcome) || page.missing_pages?.length,
    );
    const counts = [...new Set(pages.map(({ outcome }) => outcome))].map((outcome) => {
      const count = pages.filter((page) => page.outcome === outcome).length;
      return ` · ${say(`operator.outcome.${outcome}`)}: ${count}`;
    });
    const heading = [el("bdi", {}, source || say(`operator.way.${way}`)), " · ", el("bdi", {}, localTime(time))];
    const id = `file-${position}`;
    return el(
      "details",
      { id, open: opened.includes(id), className: needsPerson || !isRead ? "card flagged" : "card" },
      el("summary", {}, ...heading, ...counts, !isRead && ` · ${say("operator.not_read_yet")}`),
      el("ul", {}, ...pages.map((page) => this.#page(page))),
    );
  }

  /** @param {Page} page */
  #page({ page, outcome, record, number, form_page: formPage, pages = [], status, problem, cause }) {
    const split = () => this.#regroup("split", [{ id: record, pages }], `${record}/split?page=${formPage}`);
    return el(
      "li",
      {},
      page ? `${say("operator.page", { page })}: ` : "",
      `${say(`operator.outcome.${outcome}`)} `,
      number ? this.#link(record, number) : status && `(${say(`operator.record_${status}`)})`,
      ...(cause ? [" · ", ...causeOf(problem, cause)] : []),
      outcome === "stored" && pages.length > 1 && button(say("operator.split"), split, "quiet link"),
    );
  }

  /** @param {Brief & {missing_pages: number[], offers: Brief[]}} record */
  #incomplete(record) {
    /** @param {Brief} other */
    const offer = (other) => {
      const [first, second] = record.number < other.number ? [record, other] : [other, record];
      const join = () => this.#regroup("join", [record, other], `${first.id}/join`, { record: second.id });
      return button(say("operator.compare_with", { number: other.number }), join);
    };
    const lacks = el("span", {}, say("operator.lacks_page", { pages: record.missing_pages.join(", ") }));
    return el("div", { className: "row" }, this.#link(record.id, record.number), lacks, ...record.offers.map(offer));
  }

  /**
   * @param {string} id
   * @param {number} number
   */
  #link(id, number) {
    return button(say("operator.record", { number }), () => this.desk.go(`review/${id}`), "quiet link");
  }

  /**
   * Only after the operator has seen the pages side by side.
   * @param {"join" | "split"} way
   * @param {{id: string, pages: number[]}[]} records
   * @param {string} path
   */
  async #regroup(way, records, path, json = {}) {
    const pictures = records.flatMap(({ id, pages }) =>
      pages.map((page) =>
        el("img", { src: `/v1/records/${id}/sheet?page=${page}`, alt: say("operator.page", { page }) }),
      ),
    );
    const answers = [
      { value: "", text: say("cancel") },
      { value: "yes", text: say(`operator.${way}`), className: "danger" },
    ];
    const content = [el("div", { className: "sheets" }, ...pictures)];
    if (!(await showDialog({ title: say(`operator.really_${way}`), content, answers, className: "wide" }))) return;
    await this.desk.attempt(() => this.desk.post(`/v1/records/${path}`, json).finally(() => this.draw()));
  }
}
