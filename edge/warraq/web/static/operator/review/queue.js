// Getting records to review. The next one, with its first pictures, is loaded while this one is being looked at.
import { Pictures } from "../../values/pictures.js";
import { numberOf } from "../../values/text.js";
import { HEADERS } from "../desk.js";

/** @import { StoredRecord } from "../../values/types.js" */
/** @import { Desk } from "../desk.js" */

/**
 * @typedef {object} Opened
 * @property {StoredRecord} record
 * @property {Record<string, string[]>} related the fields that a field's broken rule concerns
 * @property {string[]} crops the fields that have a picture
 * @property {string[]} sheets
 * @property {string} [held_by]
 * @property {Pictures} pictures
 * @property {boolean} [wasAhead] so it may have changed since
 */

const PICTURES_AHEAD = 3;

export class Queue {
  waiting = 0; // as of the last answer
  /** @type {{after: string, opened: Promise<Opened | null>} | null} */
  #ahead = null;

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
  }

  /** @param {string} id */
  async claim(id) {
    return /** @type {Opened} */ (await this.#fetch(`/v1/records/${id}/claim`));
  }

  /** @param {StoredRecord} [record] */
  async after(record) {
    const ahead = record && this.#ahead?.after === record.id ? await this.#ahead.opened : null;
    this.#ahead = null;
    return ahead ? { ...ahead, wasAhead: true } : this.#fetch(`/v1/review?after=${record ? numberOf(record) : 0}`);
  }

  /** @param {StoredRecord} record which stays claimed */
  loadAfter(record) {
    const opened = this.#fetch(`/v1/review?after=${numberOf(record)}&keep=${record.id}`).catch(() => null);
    this.#ahead = { after: record.id, opened };
  }

  forget() {
    this.#ahead = null;
  }

  /**
   * @param {string} path
   * @returns {Promise<Opened | null>}
   */
  async #fetch(path) {
    const { waiting, ...answer } = await this.desk.post(path);
    this.waiting = waiting;
    if (!answer.record) return null;
    /** @type {Opened} */
    const opened = { ...answer, pictures: new Pictures(HEADERS) };
    const { id, fields } = opened.record;
    const needed = Object.keys(fields).filter(
      (name) => fields[name].status === "review" && opened.crops.includes(name),
    );
    for (const name of needed.slice(0, PICTURES_AHEAD)) opened.pictures.get(id, name);
    return opened;
  }
}
