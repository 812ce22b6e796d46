// Adding scans, and seeing to those that could not be read.
import { confirmed, showDialog } from "../shared/dialog.js";
import { button, byId, el, fill } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { localTime } from "./desk.js";
import { Ledger, causeOf } from "./ledger.js";
import { Uploads } from "./uploads.js";

/** @import { Desk } from "./desk.js" */
/** @typedef {{id: string, source: string, page: number | null, problem: string, cause: string, time: string, bytes: number}} Unread */

export class Scans {
  #drawn = ""; // what the lists were drawn from, so that they stay still while nothing changes

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
    this.uploads = new Uploads(desk);
    this.ledger = new Ledger(desk);
    for (const way of ["files", "folder"]) {
      const chooser = /** @type {HTMLInputElement} */ (byId(way));
      chooser.onchange = () => this.uploads.add(chooser);
      byId(`add-${way}`).onclick = () => chooser.click();
    }
  }

  get isSending() {
    return this.uploads.isSending;
  }

  open() {
    this.#drawn = "";
    this.uploads.draw();
    return this.tick();
  }

  clear() {
    for (const id of ["sending", "progress", "unread", "incomplete", "ledger"]) fill(byId(id));
  }

  resume() {
    this.uploads.sendTheRest();
  }

  async tick() {
    const { files, file, sides, stored, repeated, unread } = await this.desk.ask("/v1/scans");
    const reading = files > 0 && `${say("operator.reading_files", { files, file: file ?? "", sides })} · `;
    fill(byId("progress"), reading, say("operator.scans_stored", { stored, repeated }));
    const state = JSON.stringify([unread, stored, repeated, files]);
    if (state === this.#drawn) return;
    await this.ledger.draw();
    this.#drawn = state;
    const rows = unread.map((/** @type {Unread} */ scan) => this.#unread(scan));
    fill(byId("unread"), rows.length > 0 && el("h2", {}, say("operator.could_not_read")), ...rows);
  }

  /** @param {Unread} scan */
  #unread({ id, source, page, problem, cause, time, bytes }) {
    const path = `/v1/scans/${id}`;
    /** @param {() => Promise<unknown>} change */
    const changing = (change) => () => this.desk.attempt(() => change().then(() => this.tick()));
    const dismiss = async () =>
      (await confirmed(say("operator.really_dismiss"), say("operator.dismiss"))) &&
      this.desk.ask(path, { method: "DELETE" });
    const look = () =>
      showDialog({ title: source, content: [el("img", { src: path, alt: source })], className: "wide" });
    const download = el(
      "a",
      { className: "button", href: path, download: source.split("/").at(-1) },
      say("operator.look"),
    );
    const place = [el("bdi", {}, source), page ? ` (${say("operator.page", { page })})` : "", " · "];
    return el(
      "div",
      { className: "card row flagged" },
      el("p", {}, ...place, el("bdi", {}, localTime(time)), el("br"), ...causeOf(problem, cause)),
      bytes > 0 && (page ? button(say("operator.look"), look) : download),
      bytes > 0 &&
        button(
          say("operator.reread"),
          changing(() => this.desk.post(`${path}/reread`)),
        ),
      button(say("operator.dismiss"), changing(dismiss), "danger"),
    );
  }
}
