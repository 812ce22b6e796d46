// Following the service, and showing the step that the visit is at.
import { closeDialogs } from "../shared/dialog.js";
import { byId, fill } from "../shared/dom.js";
import { language, offerLanguages, say, sayError } from "../shared/messages.js";
import { Refusal, request } from "../shared/request.js";
import { holdOff } from "../shared/touch.js";
import { Checking } from "./checking.js";
import { Cover } from "./cover.js";
import { Home } from "./home.js";
import { Pen } from "./pen.js";
import { Visit } from "./visit.js";

/** @import { Form } from "./answers.js" */
/** @import { View } from "./visit.js" */

const POLL = 200; // ms
const STEPS = ["doubt", "result", "pen"];

export class Kiosk {
  /** @type {{forms: Form[], clear_after: number, still_there: number} | null} */
  #setup = null;
  /** @type {Checking | Pen | null} */
  #step = null;
  #visit = new Visit({ draw: (view) => this.#draw(view), clear: (parting) => this.#clear(parting) });
  #home = new Home({ write: (form) => this.#write(form), send: (picture) => this.#send(picture) });
  #cover = new Cover({ stay: () => this.#stay(), leave: () => this.#visit.leave() });
  #setLanguage = offerLanguages(byId("languages"), () => (this.#step ?? this.#home).draw(), { remember: false });
  #start = ""; // of the service
  #strokes = 0;
  #touchedAt = performance.now();
  #heardAt = performance.now();

  async run() {
    for (;;) {
      await this.#poll().catch((error) => this.#home.lostTouch(error));
      /** @param {number} moment */
      const isLongAgo = (moment) => performance.now() - moment > 1000 * (this.#setup?.clear_after ?? Infinity);
      // The service ends an idle visit, unless it cannot be heard.
      const isLeftBehind = this.#visit.view ? isLongAgo(this.#heardAt) : language() !== "ar";
      if (isLeftBehind && isLongAgo(this.#touchedAt)) this.#visit.leave();
      await new Promise((resolve) => setTimeout(resolve, POLL));
    }
  }

  /** A touch on the cover is for its own buttons: lifting it at once would let the touch fall on what is beneath. */
  touched() {
    if (!this.#cover.isShown) this.#stay();
  }

  /** The browser's Back button never leaves a visit, whose unsaved writing would go with the page. */
  back() {
    if (!this.#visit.view) return;
    history.pushState("visit", "");
    const dialog = [...document.querySelectorAll("dialog")].at(-1);
    if (dialog) dialog.close();
    else if (this.#step instanceof Pen) this.#step.go(-1);
  }

  #stay() {
    this.#touchedAt = performance.now();
    this.#visit.stay();
  }

  async #poll() {
    if (!this.#setup) {
      this.#setup = await request("/v1/forms");
      this.#home.offer(this.#setup?.forms ?? []);
    }
    const state = await this.#visit.poll(this.#strokes);
    this.#heardAt = performance.now();
    if (!state) return;
    // The service has restarted under a writer, whose strokes are only here.
    if (this.#step instanceof Pen && this.#start !== state.start) await this.#visit.begin("pen");
    else await this.#visit.take(state.current);
    this.#start = state.start;
    this.#strokes = state.tablet.count;
    if (this.#step instanceof Pen && !this.#cover.isShown) this.#step.fromTablet(state.tablet);
    if (state.tablet.strokes.length) this.#stay();
    this.#setCover(state.guidance === "reading");
    await this.#home.follow(state);
  }

  /** @param {boolean} isReading another sheet, whose owner must not see this one's values */
  #setCover(isReading) {
    const { still_there = 0, clear_after = 0 } = this.#setup ?? {};
    const isFading = this.#step && Number(this.#visit.view?.seconds_left) <= Math.min(still_there, clear_after / 2);
    const kind = isReading && this.#step instanceof Checking ? "reading" : isFading ? "still_there" : "";
    this.#cover.show(kind, this.#step instanceof Pen && this.#step.hasWork);
  }

  /** @param {View} view */
  async #draw(view) {
    const act = this.#visit.actionsFor(view);
    this.#catchBack();
    if (view.step === "writing") return this.#step ? undefined : this.#visit.leave(); // a reload lost the strokes
    if (view.step !== "checking") return this.#home.ask(view, act);
    const headers = { "X-Record-Token": view.token };
    try {
      const record = await request(`/v1/records/${view.record}`, { headers });
      if (this.#visit.view?.visit !== view.visit || this.#visit.view.turn !== view.turn) return;
      this.#begin(() => new Checking(view, record, { act, leave: () => this.#visit.leave() }));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.problem === "offline") this.#visit.forgetTurn();
      else if (this.#visit.view?.visit === view.visit) this.#visit.leave();
    }
  }

  /** @param {() => Checking | Pen | null} makeStep */
  #begin(makeStep) {
    if (this.#step instanceof Pen) this.#step.stop();
    this.#cover.show("");
    closeDialogs();
    for (const id of STEPS) fill(Object.assign(byId(id), { hidden: true }));
    this.#step = makeStep();
    byId("home").hidden = this.#step !== null;
    this.#step?.draw();
    holdOff(byId("main"));
  }

  /**
   * Nothing of one visitor is left for the next, not even their language.
   * @param {string} [parting]
   */
  #clear(parting) {
    const words = parting ? say(`visitor.${parting}`) : "";
    this.#home.tell(words);
    this.#setLanguage("ar");
    this.#begin(() => null);
    this.#home.ask(null);
  }

  #catchBack() {
    if (history.state !== "visit") history.pushState("visit", "");
  }

  /** @param {Form | null} form none, to try the pen */
  async #write(form) {
    if (this.#visit.isActing) return;
    try {
      await this.#visit.begin("pen");
    } catch (error) {
      return this.#home.tell(sayError(error));
    }
    /** @type {import("./visit.js").Act} */
    const act = async (...action) =>
      void (this.#visit.view && (await this.#visit.actionsFor(this.#visit.view)(...action)));
    this.#catchBack();
    this.#begin(() => new Pen(form, { act, leave: () => this.#visit.leave() }));
  }

  /** @param {File} picture */
  async #send(picture) {
    if (this.#visit.isActing) return;
    try {
      const { view } = this.#visit;
      const own = view?.way === "upload" && view.step === "pages" ? view : await this.#visit.begin("upload");
      this.#home.tell(say("visitor.reading"));
      await this.#visit.actionsFor(own)("picture", { body: picture });
    } catch (error) {
      this.#home.tell(sayError(error));
    }
  }
}
