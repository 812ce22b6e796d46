// Sending scans, in their order. A file stays here until the service has it.
import { button, byId, el, fill } from "../shared/dom.js";
import { say, sayError } from "../shared/messages.js";
import { Refusal } from "../shared/request.js";

/** @import { Desk } from "./desk.js" */

const RETRY = 2000; // ms
const NOT_SCANS = /(^|\/)\.|\.(db|ini|xml|txt|json|tmp)$/i; // what scanners and systems leave in a folder
const OF_THE_FILE = [413, 422]; // statuses that trying again cannot change

/** @param {File} file */
const nameOf = (file) => file.webkitRelativePath || file.name;

export class Uploads {
  /** @type {{file: File, batch: string}[]} */
  #unsent = [];
  /** @type {{name: string, error: Refusal}[]} */
  #refused = [];
  /** @type {Refusal | null} */
  #holdUp = null;
  #done = 0;
  #isBusy = false;
  #stop = button("", () => this.#unsent.splice(0) && this.draw());

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
  }

  get isSending() {
    return this.#unsent.length > 0;
  }

  /** @param {HTMLInputElement} chooser */
  add(chooser) {
    const files = [...(chooser.files ?? [])].filter(
      (file) => !chooser.webkitdirectory || !NOT_SCANS.test(nameOf(file)),
    );
    files.sort((a, b) => nameOf(a).localeCompare(nameOf(b), "en", { numeric: true }));
    const batch = crypto.getRandomValues(new Uint32Array(2)).join("-");
    if (!this.isSending) [this.#done, this.#refused] = [0, []];
    this.#unsent.push(...files.map((file) => ({ file, batch })));
    chooser.value = "";
    this.sendTheRest();
  }

  /** It waits out a dropped connection. After a lapsed login it is called again, and goes on where it stopped. */
  async sendTheRest() {
    if (this.#isBusy) return;
    this.#isBusy = true;
    await this.desk.quietly(async () => {
      while (this.isSending) {
        this.draw();
        await this.#sendFirst();
      }
    });
    this.#isBusy = false;
    this.draw();
  }

  draw() {
    const [done, count] = [this.#done, this.#done + this.#unsent.length];
    const text = say("operator.sent", { done, count });
    this.#stop.textContent = say("operator.stop_sending");
    const bar = el("progress", { max: count, value: done, ariaLabel: text });
    fill(
      byId("sending"),
      count > 0 && el("div", { className: "row" }, this.isSending && this.#stop, bar, text),
      this.isSending &&
        this.#holdUp &&
        el("p", { className: "problem" }, sayError(this.#holdUp), ". ", say("operator.will_go_on")),
      ...this.#refused.map(({ name, error }) =>
        el("p", { className: "problem" }, say("operator.not_sent", { name }), " ", sayError(error)),
      ),
    );
  }

  async #sendFirst() {
    const [first] = this.#unsent;
    const { file, batch } = first;
    try {
      await this.desk.ask(`/v1/scans?${new URLSearchParams({ name: nameOf(file), batch })}`, { body: file });
    } catch (error) {
      if (!(error instanceof Refusal) || error.status === 401) throw error;
      const isGone = error.problem === "offline" && !(await canRead(file));
      if (!isGone && !OF_THE_FILE.includes(error.status)) {
        this.#holdUp = error;
        this.draw();
        return new Promise((resolve) => setTimeout(resolve, RETRY));
      }
      this.#refused.push({ name: nameOf(file), error: isGone ? new Refusal(0, { problem: "bad_file" }) : error });
      for (const later of this.#unsent) later.batch += "+"; // the pages on either side of it are not neighbours
    }
    this.#holdUp = null;
    this.#done += 1;
    if (this.#unsent[0] === first) this.#unsent.shift();
  }
}

/**
 * A file that was moved or deleted since it was chosen fails as a dropped connection does.
 * @param {File} file
 */
function canRead(file) {
  return file
    .slice(0, 1)
    .arrayBuffer()
    .then(
      () => true,
      () => false,
    );
}
