// This screen's visit. The service holds it; here is its latest view, and each action names the turn that was drawn.
import { Refusal, request } from "../shared/request.js";

/**
 * As Visits.view gives it.
 * @typedef {object} View
 * @property {string} visit
 * @property {number} turn
 * @property {"camera" | "pen" | "upload"} way
 * @property {"writing" | "pages" | "whose" | "checking" | "over"} step
 * @property {number} seconds_left
 * @property {{page: number, of: number}} [wanted]
 * @property {string} record
 * @property {string} token
 * @property {string} [field]
 * @property {number} asked
 * @property {number} of
 * @property {string} [parting]
 */

/** @typedef {(action: string, options?: Parameters<typeof request>[1], query?: object) => Promise<void>} Act */

const MEMORY = "visit"; // only its id outlives a reload: a browser may keep this storage on disk

export class Visit {
  /** @type {View | null} */
  view = null;
  #left = ""; // the visit that this screen has left, which the service may not have heard yet
  #moves = 0;
  #pending = 0;

  /** @param {{draw: (view: View) => Promise<void>, clear: (parting?: string) => void}} screen */
  constructor(screen) {
    this.screen = screen;
  }

  get isActing() {
    return this.#pending > 0;
  }

  /**
   * The kiosk's state; or null if something was done meanwhile, over which it must not be drawn.
   * @param {number} strokes how many of the tablet's this screen has had
   */
  async poll(strokes) {
    const [moves, visit] = [this.#moves, sessionStorage.getItem(MEMORY) ?? ""];
    const state = await request(`/v1/screen?${new URLSearchParams({ strokes: String(strokes), visit })}`);
    return moves === this.#moves && !this.isActing ? state : null;
  }

  /** @param {View | null} next */
  async take(next) {
    if (!next || next.step === "over" || next.visit === this.#left) return this.#end(next?.parting);
    if (this.view?.visit !== next.visit) this.#end();
    const isDrawn = this.view?.turn === next.turn;
    this.#remember(next);
    if (!isDrawn) await this.screen.draw(next);
  }

  /** So that the next poll draws it again. */
  forgetTurn() {
    if (this.view) this.view = { ...this.view, turn: -1 };
  }

  /** @param {"pen" | "upload"} way */
  async begin(way) {
    return this.#remember(await this.#moving(() => request("/v1/visits", { json: { way } })));
  }

  /**
   * An action for a turn that has passed does nothing, and is no error: the next poll draws what there is now.
   * @param {View} view
   * @returns {Act}
   */
  actionsFor({ visit, turn }) {
    return (action, options = { json: {} }, query = {}) =>
      this.#moving(async () => {
        try {
          const path = `/v1/visits/${visit}/${action}?${new URLSearchParams({ turn: String(turn), ...query })}`;
          const next = await request(path, options);
          if (this.view?.visit === visit) await this.take(next);
        } catch (error) {
          if (!(error instanceof Refusal && ["stale", "passed"].includes(error.problem))) throw error;
          if (error.problem === "stale") this.forgetTurn();
        }
      });
  }

  stay() {
    this.#notify("stay");
  }

  leave() {
    this.#notify("leave");
    this.#left = this.view?.visit ?? "";
    if (this.view) this.#end();
    else this.screen.clear();
  }

  /** @param {string} action that needs no answer */
  #notify(action) {
    if (this.view) request(`/v1/visits/${this.view.visit}/${action}`, { json: {} }).catch(() => {});
  }

  /** @param {View} view */
  #remember(view) {
    if (this.view?.visit !== view.visit) sessionStorage.setItem(MEMORY, view.visit);
    return (this.view = view);
  }

  /** @param {string} [parting] */
  #end(parting) {
    if (!this.view) return;
    this.view = null;
    this.#moves += 1;
    sessionStorage.removeItem(MEMORY);
    this.screen.clear(parting);
  }

  /**
   * @template T
   * @param {() => Promise<T>} move
   */
  async #moving(move) {
    this.#pending += 1;
    try {
      return await move();
    } finally {
      this.#pending -= 1;
      this.#moves += 1;
    }
  }
}
