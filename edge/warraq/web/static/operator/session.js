// Logging in and out, and leaving by itself a screen that nobody is using.
import { confirmed } from "../shared/dialog.js";
import { byId } from "../shared/dom.js";
import { say, sayError } from "../shared/messages.js";
import { Refusal } from "../shared/request.js";
import { offerKeyboard } from "./keyboard.js";

/** @import { Desk } from "./desk.js" */

const TICK = 3000; // ms
const IDLE_AT_LOGIN = 30_000; // ms, after which a kiosk shows the visitor's screen again
const IDLE_AT_WORK = 5 * 60_000;

export class Session {
  #isAtKiosk = new URLSearchParams(location.search).get("from") === "kiosk";
  #touchedAt = Date.now();
  #isLeaving = false;

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
    offerKeyboard(byId("name"), "operator.name");
    offerKeyboard(byId("secret"), "operator.secret");
    byId("login").onsubmit = (event) => {
      event.preventDefault();
      this.#logIn();
    };
    desk.addEventListener("log-out", () => this.#askToLogOut());
    for (const kind of ["pointerdown", "keydown", "wheel"]) {
      addEventListener(kind, () => (this.#touchedAt = Date.now()), { capture: true });
    }
    addEventListener("beforeunload", (event) => !this.#isLeaving && this.#hasUnsavedWork && event.preventDefault());
    addEventListener("pageshow", (event) => event.persisted && location.reload());
  }

  get #hasUnsavedWork() {
    return this.desk.isSending || [...this.desk.drafts.values()].some((own) => own.size > 0);
  }

  async start() {
    const { desk } = this;
    // Whoever comes from the visitor's screen must not find the login of one who went back to it.
    const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
    if (this.#isAtKiosk && arrival?.type !== "reload") await desk.quietly(() => this.#endSession());
    await desk.quietly(
      () => this.#enter(),
      (error) => {
        desk.lock();
        desk.warn(sayError(error));
      },
    );
    for (;;) {
      await new Promise((resolve) => setTimeout(resolve, TICK));
      await this.#tick().catch(reportError);
    }
  }

  async #enter() {
    await this.desk.unlock(await this.desk.navigation.count());
    await this.desk.navigation.flagAccuracy();
  }

  async #tick() {
    const { desk } = this;
    const limit = desk.tab ? IDLE_AT_WORK : this.#isAtKiosk ? IDLE_AT_LOGIN : Infinity;
    if (Date.now() - this.#touchedAt > limit && !desk.isSending) await this.#logOut();
    else if (desk.tab) await desk.quietly(() => Promise.all([desk.navigation.count(), desk.tab?.tick?.()]));
  }

  async #logIn() {
    const [name, secret] = ["name", "secret"].map((id) => /** @type {HTMLInputElement} */ (byId(id)));
    if (!secret.value) return secret.focus();
    const json = { name: name.value, secret: secret.value };
    secret.value = "";
    try {
      await this.desk.post("/v1/session", json);
    } catch (error) {
      const isWrong = error instanceof Refusal && error.status === 401;
      return this.desk.warn(isWrong ? say("operator.wrong_secret") : sayError(error));
    }
    name.value = "";
    await this.desk.attempt(() => this.#enter());
  }

  async #askToLogOut() {
    if (this.#hasUnsavedWork && !(await confirmed(say("operator.really_log_out"), say("operator.log_out")))) return;
    await this.#logOut();
  }

  async #logOut() {
    this.#isLeaving = true;
    await this.#endSession().catch(() => {});
    const isOnDevice = this.#isAtKiosk || ["127.0.0.1", "localhost"].includes(location.hostname);
    location.replace(isOnDevice ? "/" : "/operator");
  }

  #endSession() {
    return this.desk.ask("/v1/session", { method: "DELETE" });
  }
}
