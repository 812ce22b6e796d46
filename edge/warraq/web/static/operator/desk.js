// What the operator's tabs share: asking the service, telling what happened, and which tab the address names.
import { closeDialogs } from "../shared/dialog.js";
import { byId, fill } from "../shared/dom.js";
import { sayError } from "../shared/messages.js";
import { Refusal, request } from "../shared/request.js";
import { Navigation } from "./navigation.js";

/** @import { Child } from "../shared/dom.js" */
/** @import { Value } from "../values/types.js" */

/**
 * @typedef {object} Tab
 * @property {(subject: string) => Promise<void>} open is given what follows its name in the address
 * @property {() => void} clear takes every value off the page
 * @property {() => void} [redraw] in another language; by default it is opened again
 * @property {() => void} [forget] what the last operator left unfinished
 * @property {() => void} [resume] after a login
 * @property {(event: KeyboardEvent) => void} [key]
 * @property {() => void} [tick] every few seconds, while it is shown
 * @property {boolean} [isSending]
 */

export const HEADERS = { "X-Screen": "operator" };

export class Desk extends EventTarget {
  /** @type {Record<string, Tab>} */
  tabs = {};
  name = ""; // of the tab that is shown; none while the login is
  nameBefore = "";
  operator = "";
  /** @type {Map<string, Map<string, Value>>} what was typed and not saved, by record and field */
  drafts = new Map();
  navigation = new Navigation(this);

  /** @returns {Tab | undefined} */
  get tab() {
    return this.tabs[this.name];
  }

  get isSending() {
    return Object.values(this.tabs).some((tab) => tab.isSending);
  }

  /**
   * @param {string} path
   * @param {Parameters<typeof request>[1]} options
   */
  ask(path, options = {}) {
    return request(path, { ...options, headers: HEADERS });
  }

  /**
   * @param {string} path
   * @param {unknown} json
   */
  post(path, json = {}) {
    return this.ask(path, { json });
  }

  /**
   * Does something that the operator asked for, and tells them if it fails.
   * @param {() => unknown} action
   */
  async attempt(action) {
    this.warn();
    await this.quietly(action, (error) => this.warn(sayError(error)));
  }

  /**
   * For work in the background, where only a lapsed login need be shown.
   * @param {() => unknown} action
   * @param {(error: Refusal) => void} otherwise
   */
  async quietly(action, otherwise = () => {}) {
    try {
      await action();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.status === 401) this.lock();
      else otherwise(error);
    }
  }

  /** @param {Child[]} words */
  warn(...words) {
    fill(byId("problem"), ...words);
    fill(byId("news"));
  }

  /** @param {string} words */
  tell(words) {
    fill(byId("news"), words);
  }

  /** @param {string} record */
  draftsOf(record) {
    const own = this.drafts.get(record) ?? new Map();
    this.drafts.set(record, own);
    return own;
  }

  /** @param {string} address a tab's name, and perhaps "/" and a record's id */
  go(address) {
    if (location.hash !== `#${address}`) history.pushState(null, "", `#${address}`);
    return this.followAddress();
  }

  async followAddress() {
    if (byId("tabs").hidden) return;
    const [given, subject = ""] = location.hash.slice(1).split("/");
    const name = Object.hasOwn(this.tabs, given) ? given : this.navigation.counts.characters ? "characters" : "review";
    closeDialogs();
    this.nameBefore = this.name;
    this.#show(name);
    await this.attempt(() => this.tabs[name].open(subject));
  }

  redraw() {
    this.navigation.draw();
    this.warn();
    if (this.tab) this.attempt(() => (this.tab?.redraw ? this.tab.redraw() : this.tab?.open("")));
  }

  /** @param {string} operator who has logged in */
  async unlock(operator) {
    // Anyone may have the device's secret, so only a person's own login gets their unsaved text back.
    if (operator !== this.operator || operator === "operator") {
      this.drafts.clear();
      for (const tab of Object.values(this.tabs)) tab.forget?.();
    }
    this.operator = operator;
    byId("tabs").hidden = false;
    byId("login").hidden = true;
    this.navigation.draw();
    for (const tab of Object.values(this.tabs)) tab.resume?.();
    await this.followAddress();
  }

  lock() {
    if (!byId("login").hidden) return;
    closeDialogs();
    this.warn();
    for (const tab of Object.values(this.tabs)) tab.clear();
    this.#show("");
    byId("tabs").hidden = true;
    byId("login").hidden = false;
    byId("name").focus();
  }

  /** @param {string} name */
  #show(name) {
    this.name = name;
    for (const other of Object.keys(this.tabs)) byId(other).hidden = other !== name;
    this.navigation.draw();
  }
}

/** @param {string} stamp */
export const localTime = (stamp) => new Date(stamp).toLocaleString("sv").slice(0, 16);
