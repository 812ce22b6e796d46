// What stands beside a record's fields: the rows of a register that it may mean, and its sheet.
import { el, fill, svg } from "../../shared/dom.js";
import { say } from "../../shared/messages.js";
import { keyed } from "../keyboard.js";
import { MOST_OFFERS } from "./offers.js";

/** @import { Value } from "../../values/types.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Entry } from "./entry.js" */
/** @typedef {{key: string, cells: Record<string, string>, values: Record<string, Value>}} Row */

const MOST_COLUMNS = 5;

export class Aside {
  #register = el("div", { id: "register" });
  #sheet = el("div", { id: "sheet" });
  node = el("aside", {}, this.#register, this.#sheet);
  /** @type {Row[]} */
  #rows = [];
  /** @type {Entry | null} */
  #entry = null;

  /**
   * @param {Desk} desk
   * @param {(row: Row) => void} pick
   */
  constructor(desk, pick) {
    this.desk = desk;
    this.pick = pick;
  }

  /** @param {Entry | null} entry */
  show(entry) {
    this.#entry = entry;
    this.#rows = [];
    fill(this.#register);
    fill(this.#sheet, entry && this.#page(entry));
    if (entry?.layout.register) this.desk.quietly(() => this.#findRows(entry));
  }

  /** @param {number} number as the row shows it */
  row(number) {
    return this.#entry ? this.#rows[number - firstNumber(this.#entry)] : undefined;
  }

  /** @param {Entry} entry */
  async #findRows(entry) {
    const query = new URLSearchParams({ field: entry.name });
    /** @type {{rows: Row[]}} */
    const { rows } = await this.desk.ask(`/v1/records/${entry.opened.record.id}/rows?${query}`);
    if (this.#entry !== entry) return;
    this.#rows = rows;
    if (!rows.length) return fill(this.#register, el("p", { className: "hint" }, say("operator.no_rows")));
    const headings = Object.keys(rows[0].cells).slice(0, MOST_COLUMNS);
    const lines = rows.map((row, at) => {
      const pick = keyed(say("operator.pick_row"), `Alt+${firstNumber(entry) + at}`, () => this.pick(row));
      const cells = headings.map((heading) => el("td", {}, el("bdi", {}, row.cells[heading])));
      return el("tr", {}, el("td", {}, pick), ...cells);
    });
    const head = el("tr", {}, el("td"), ...headings.map((heading) => el("th", {}, heading)));
    fill(this.#register, el("table", {}, el("caption", {}, say("operator.likely_rows")), head, ...lines));
  }

  /** @param {Entry} entry */
  #page({ name, opened: { record, sheets } }) {
    const at = record.pages?.findIndex((page) => name in page.boxes) ?? -1;
    if (!record.pages || !sheets.includes(`page${at + 1}`)) return null;
    const { size, boxes } = record.pages[at];
    const [x, y, width, height] = boxes[name];
    const href = `/v1/records/${record.id}/sheet?page=${at + 1}`;
    const kept = this.#sheet.querySelector("image");
    return svg(
      "svg",
      { viewBox: `0 0 ${size.join(" ")}`, role: "img", "aria-label": say("operator.page", { page: at + 1 }) },
      kept?.getAttribute("href") === href ? kept : svg("image", { href, width: size[0], height: size[1] }),
      svg("rect", { x: x - 2, y: y - 2, width: width + 4, height: height + 4 }),
    );
  }
}

/**
 * Rows are numbered after whatever the field itself may offer.
 * @param {Entry} entry
 */
function firstNumber({ layout, offers }) {
  return 1 + (layout.listed ? MOST_OFFERS : offers.values.length);
}
