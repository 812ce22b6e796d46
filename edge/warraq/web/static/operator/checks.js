// Spot checks: a person types what they see, without being shown what was read.
import { button, byId, el, fill } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { Refusal } from "../shared/request.js";
import { holdOff } from "../shared/touch.js";
import { boxControl } from "../values/boxes.js";
import { edit } from "../values/editor.js";
import { optionsControl } from "../values/options.js";
import { Pictures, wholePicture } from "../values/pictures.js";
import { isPicked, labelOf, refusalOf, valueNode } from "../values/text.js";
import { HEADERS } from "./desk.js";
import { TypeAhead, keyed, pressesButton } from "./keyboard.js";

/** @import { Control, Layout, Value } from "../values/types.js" */
/** @import { Desk } from "./desk.js" */
/** @typedef {{id: string, field: string, layout: Layout, revision: number, control: Control, again: boolean}} Check */

export class Checks {
  /** @type {Check | null} */
  #check = null;
  #problem = el("p", { className: "problem", role: "alert", tabIndex: -1 });
  #offers = el("div", { className: "row" });
  #typeAhead = new TypeAhead(() => this.desk.tell(say("operator.keys_refused")));

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
  }

  async open() {
    const { check } = await this.desk.post("/v1/checks");
    const picture = check && (await new Pictures(HEADERS).get(check.id, check.field));
    if (this.desk.name !== "checks") return;
    this.clear();
    if (!check) return fill(byId("checks"), el("h2", { id: "check-title" }, say("operator.no_checks")));
    if (!picture) throw new Refusal(0, { problem: "offline" });
    const { layout } = check;
    const control = isPicked(layout) ? optionsControl(layout, undefined) : boxControl(layout, "");
    const drawn = () => wholePicture(picture, labelOf(layout));
    /** @param {Value} value */
    const typed = (value) => void (control.write(value), this.#submit(false));
    const actions = [
      keyed(say("save"), "Enter", () => this.#submit(false), "main"),
      keyed(say("operator.unreadable"), "Alt+U", () => this.#answer({ unreadable: true })),
      !isPicked(layout) &&
        button(say("value.keyboard"), () => edit(layout, control.read(), typed, { picture: drawn() })),
    ];
    const parts = [drawn(), control.node, this.#problem, this.#offers, el("div", { className: "row" }, ...actions)];
    const title = el("h2", { id: "check-title" }, say("operator.type_what_you_see"));
    fill(byId("checks"), title, el("div", { id: "check" }, el("h3", {}, labelOf(layout)), ...parts));
    this.#check = { ...check, control, again: false };
    control.focus();
    holdOff(byId("checks"));
  }

  clear() {
    this.#check = null;
    for (const node of [this.#problem, this.#offers, byId("checks")]) fill(node);
  }

  async tick() {
    if (!this.#check && this.desk.navigation.counts.checks) await this.open();
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    if (this.#typeAhead.isWaiting) return this.#typeAhead.hold(event);
    const isEnter = event.key === "Enter" && !event.shiftKey && !pressesButton(event);
    if (event.repeat || !(isEnter || (event.altKey && event.code === "KeyU"))) return;
    event.preventDefault();
    if (!isEnter) this.#answer({ unreadable: true });
    else if (this.#check?.control.node.contains(document.activeElement)) this.#submit(event.ctrlKey || event.metaKey);
  }

  /** @param {boolean} insists */
  #submit(insists) {
    if (!this.#check) return;
    const { control, again } = this.#check;
    const value = control.read();
    const isNothing = value === undefined || (value !== null && String(value) === "");
    if (isNothing && !again)
      control.focus(); // Enter alone is no answer
    else this.#answer({ value, overrule: again && insists });
  }

  /** @param {object} given */
  #answer(given) {
    const check = this.#check;
    return this.#typeAhead.during(async () => {
      if (check) await this.desk.attempt(() => this.#send(check, given));
      return this.#check === check ? undefined : this.#check?.control.type;
    });
  }

  /**
   * @param {Check} check
   * @param {object} given
   */
  async #send(check, given) {
    const { id, field, layout, revision, again, control } = check;
    try {
      const { differing } = await this.desk.post(`/v1/records/${id}/checks?revision=${revision}`, {
        field,
        again,
        ...given,
      });
      if (differing.length) return this.#askAgain(check, differing);
    } catch (error) {
      if (!(error instanceof Refusal) || ![404, 409, 422].includes(error.status)) throw error;
      if (error.details.field) {
        fill(this.#problem, refusalOf(error, layout));
        return control.focus();
      }
    }
    this.desk.navigation.recount();
    await this.open(); // it is done, or is no longer to be checked
  }

  /**
   * @param {Check} check
   * @param {Value[]} values
   */
  #askAgain(check, values) {
    check.again = true;
    fill(this.#offers, ...values.map((value) => button(valueNode(value, check.layout), () => this.#answer({ value }))));
    fill(this.#problem, say("operator.look_again"));
    this.#problem.focus(); // so that a second Enter confirms nothing unseen
    holdOff(byId("checks"));
  }
}
