// The device: its parts, its models, and what a survey server has not taken.
import { confirmed } from "../shared/dialog.js";
import { button, byId, el, fill } from "../shared/dom.js";
import { canSay, say } from "../shared/messages.js";
import { technical } from "./ledger.js";

/** @import { Child } from "../shared/dom.js" */
/** @import { Desk } from "./desk.js" */
/** @typedef {{record: string, number: number | null, state: string, cause: string, instance_id: string}} Problem */

const FACTS = ["review", "accepted", "backlog", "free_mb", "device", "version"];

/**
 * A part or a state that has no message yet goes by its code.
 * @param {string} kind
 * @param {string} code
 */
const named = (kind, code) => (canSay(`${kind}.${code}`) ? say(`${kind}.${code}`) : code);

/**
 * @param {string} part
 * @param {Child[]} content
 */
const fact = (part, ...content) => [el("dt", {}, named("part", part)), el("dd", {}, ...content)];

export class Health {
  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
  }

  async open() {
    const [status, { counts, problems }] = await Promise.all([
      this.desk.ask("/v1/status"),
      this.desk.ask("/v1/submissions"),
    ]);
    const facts = [
      ...Object.entries(status.devices).flatMap(([part, { state, advice }]) =>
        fact(part, named("state", state), " ", advice && technical(advice)),
      ),
      ...FACTS.flatMap((part) => fact(part, String(status[part]))),
      ...(counts ? fact("submissions", say("operator.submission_counts", counts)) : []),
    ];
    /** @param {string} misfit */
    const warning = (misfit) =>
      el("p", { className: "card flagged" }, say("operator.misfit"), el("br"), technical(misfit));
    fill(
      byId("health"),
      ...status.misfits.map(warning),
      ...problems.map((/** @type {Problem} */ problem) => this.#submission(problem)),
      el("dl", { id: "facts" }, ...facts),
      el("a", { className: "button", href: "/fleet" }, say("fleet.title")),
    );
  }

  clear() {
    fill(byId("health"));
  }

  /** @param {Problem} problem */
  #submission({ record, number, state, cause, instance_id: instance }) {
    const { desk } = this;
    /** @param {string} method */
    const act = (method) =>
      desk.attempt(async () => {
        await desk.ask(`/v1/submissions/${record}`, { method });
        await this.open();
        desk.navigation.recount();
        if (method === "POST") desk.tell(say("operator.will_send_again"));
      });
    const dismiss = async () => {
      if (await confirmed(say("operator.really_deleted_there"), say("operator.deleted_there"))) await act("DELETE");
    };
    const words = say(`operator.submission.${state}`, { instance });
    return el(
      "div",
      { className: "card row flagged" },
      el("p", {}, words, el("br"), state !== "withdrawn" && technical(cause)),
      number !== null && button(say("operator.record", { number }), () => desk.go(`review/${record}`)),
      state === "refused" && button(say("operator.send_again"), () => act("POST")),
      state === "withdrawn" && button(say("operator.deleted_there"), dismiss),
    );
  }
}
