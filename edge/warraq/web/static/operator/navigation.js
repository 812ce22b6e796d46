// The buttons of the tabs, each with the count of what waits there.
import { button, byId, el, fill, pressed } from "../shared/dom.js";
import { say } from "../shared/messages.js";

/** @import { Desk } from "./desk.js" */

/** @type {Record<string, string>} */
const COUNT_OF = { characters: "characters", review: "review", checks: "checks", scans: "unread", health: "faults" };

export class Navigation {
  /** @type {Record<string, number>} */
  counts = {};
  /** @type {Map<string, HTMLButtonElement>} */
  #buttons = new Map();
  #logOut = button("", () => this.desk.dispatchEvent(new Event("log-out")), "quiet");
  #asked = 0;

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
  }

  /** Resolves to who is logged in. */
  async count() {
    const ticket = ++this.#asked;
    const { operator, ...counts } = await this.desk.ask("/v1/counts");
    if (ticket === this.#asked) this.counts = counts;
    this.draw();
    return operator;
  }

  /** After a change, without waiting for it. */
  recount() {
    this.desk.quietly(() => this.count());
  }

  /** Once the accuracy is known, which is too costly to ask for often. */
  async flagAccuracy() {
    const { above_risk } = await this.desk.ask("/v1/status");
    this.#buttons.get("accuracy")?.classList.toggle("flagged", above_risk.length > 0);
  }

  draw() {
    const { tabs, operator } = this.desk;
    if (!this.#buttons.size) {
      for (const name of Object.keys(tabs))
        this.#buttons.set(
          name,
          button("", () => this.desk.go(name), "quiet"),
        );
      fill(byId("tabs"), ...this.#buttons.values(), this.#logOut);
    }
    for (const [name, node] of this.#buttons) {
      const count = this.counts[COUNT_OF[name]];
      const badge = count > 0 && el("span", { className: "count" }, String(count));
      const label = say(`operator.tab.${name}`);
      if (node.textContent !== `${label} ${count || ""}`) fill(node, `${label} `, badge);
      pressed(node, name === this.desk.name).dataset.tab = name;
    }
    this.#logOut.textContent = say("operator.log_out") + (operator && operator !== "operator" ? `: ${operator}` : "");
  }
}
