// The review station: one record at a time. Every change names the revision that it was made on.
import { confirmed } from "../../shared/dialog.js";
import { byId } from "../../shared/dom.js";
import { say } from "../../shared/messages.js";
import { Refusal } from "../../shared/request.js";
import { holdOff } from "../../shared/touch.js";
import { refusalOf } from "../../values/text.js";
import { TypeAhead } from "../keyboard.js";
import { changesSince, personName } from "./history.js";
import { takeKey } from "./keys.js";
import { Page } from "./page.js";
import { Queue } from "./queue.js";

/** @import { Value } from "../../values/types.js" */
/** @import { Desk } from "../desk.js" */
/** @import { Entry } from "./entry.js" */
/** @import { Opened } from "./queue.js" */

const RENEW_CLAIM = 60_000; // ms
const NEVER_ALLOWED = ["format", "ambiguous_date"];

export class Station {
  /** @type {Opened | null} */
  #opened = null;
  /** @type {string[]} */
  #visited = [];
  /** @type {{id: string, name: string, change: string, revision: number}[]} this screen's own */
  #saves = [];
  #origin = ""; // the tab from which this record was opened, if it did not come from the queue
  #claimedAt = 0;
  #typeAhead = new TypeAhead(() => this.desk.tell(say("operator.keys_refused")));

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
    this.queue = new Queue(desk);
    this.page = new Page(this);
  }

  /** @param {string} id */
  async open(id) {
    this.#origin = id && ["records", "scans"].includes(this.desk.nameBefore) ? this.desk.nameBefore : "";
    this.clear();
    const address = location.hash;
    const load = async () => {
      const opened = await (id ? this.#claimOrNext(id) : this.queue.after());
      if (location.hash === address) this.#show(opened);
      return undefined;
    };
    await (this.#typeAhead.isWaiting ? load() : this.#typeAhead.during(load));
  }

  clear() {
    this.#opened = null;
    this.page.clear();
    this.queue.forget();
  }

  forget() {
    [this.#visited, this.#saves] = [[], []];
  }

  redraw() {
    this.#show(this.#opened, this.page.current?.name);
  }

  async tick() {
    if (this.#typeAhead.isWaiting) return;
    if (this.#opened) return Date.now() - this.#claimedAt > RENEW_CLAIM ? this.#renew(this.#opened) : undefined;
    const next = this.desk.navigation.counts.review ? await this.queue.after() : null;
    if (next && !this.#opened) this.#show(next);
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    if (this.#typeAhead.isWaiting) this.#typeAhead.hold(event);
    else takeKey(this, event);
  }

  /** @param {Entry} entry */
  entered(entry) {
    this.page.entered(entry);
  }

  /**
   * Only what has just been refused can be insisted on.
   * @param {Entry} entry
   */
  save(entry, insists = false) {
    const overruled = insists ? entry.refused : "";
    if (!entry.isOpen) return this.#move(() => this.#goOn(entry.name, false));
    if (!entry.isChanged && !overruled) {
      if (entry.refused === "rule") return this.desk.warn(say("operator.mend_or_insist"));
      if (!entry.isSeen) return entry.refuse(say("operator.no_picture"), "unseen");
    }
    const path = overruled === "rule" ? "corrections?keep=1" : "corrections?strict=1";
    return this.#change(entry, path, { [entry.name]: entry.control.read() ?? null });
  }

  /** @param {Entry} entry */
  giveUp(entry) {
    return this.#change(entry, `unreadable?${new URLSearchParams({ field: entry.name })}`, {});
  }

  /** @param {Record<string, Value>} values of a register's row */
  pickRow(values) {
    const blanksAsNothing = Object.entries(values).map(([name, value]) => [name, value || null]);
    return (
      this.page.current && this.#change(this.page.current, "corrections?strict=1", Object.fromEntries(blanksAsNothing))
    );
  }

  skip() {
    this.#origin = "";
    return this.#move(async () => this.#show(await this.queue.after(this.#opened?.record)));
  }

  previous() {
    return this.#move(async () => {
      if (this.#opened && this.#visited.length > 1) this.#visited.pop();
      const id = this.#visited.at(-1);
      return id !== undefined && this.#show(await this.queue.claim(id));
    });
  }

  /** What is typed and not saved goes first. A change in another record is shown before it is taken back. */
  undo() {
    const [{ current }, record] = [this.page, this.#opened?.record];
    if (current?.isChanged) return current.put(JSON.parse(current.before));
    const [latest, own] = [this.#saves.at(-1), this.#saves.findLast((save) => !record || save.id === record.id)];
    return this.#move(async () => {
      if (latest && !own) {
        this.#show(await this.queue.claim(latest.id), latest.name);
        return this.desk.warn(say("operator.undo_here"));
      }
      // With no save of this screen's, only a person's own login tells their changes from others'.
      const target = record ? (own || this.desk.operator !== "operator") && record : own;
      if (!target) return this.desk.warn(say("error.nothing_to_undo"));
      const query = new URLSearchParams({ revision: String(target.revision), change: own?.change ?? "" });
      await this.desk.post(`/v1/records/${target.id}/undo?${query}`);
      this.#saves = this.#saves.filter((save) => save !== own);
      return this.#show(await this.queue.claim(target.id), own?.name);
    });
  }

  remove() {
    const record = this.#opened?.record;
    return this.desk.attempt(async () => {
      if (!record) return;
      const { undelivered } = await this.desk.ask(`/v1/records/${record.id}/delivery`);
      if (record !== this.#opened?.record || document.querySelector("dialog")) return;
      const warning = undelivered ? [say("operator.undelivered")] : [];
      if (!(await confirmed(say("operator.really_delete"), say("delete"), ...warning))) return;
      await this.desk.ask(`/v1/records/${record.id}`, { method: "DELETE" });
      this.#drop(record.id);
      await this.desk.go(this.#origin || "review");
    });
  }

  /**
   * @param {Entry} entry
   * @param {string} path
   * @param {Record<string, Value>} values
   */
  #change(entry, path, values) {
    const { opened, name } = entry;
    const { id, revision } = opened.record;
    return this.#move(async () => {
      try {
        const {
          related = {},
          change,
          ...record
        } = await this.desk.post(`/v1/records/${id}/${path}&revision=${revision}`, values);
        for (const saved of [name, ...Object.keys(values)]) entry.drafts.delete(saved);
        this.#saves.push({ id, name, change, revision: record.revision });
        if (this.#opened !== opened) return false; // another was opened meanwhile
        Object.assign(opened, { record, related });
      } catch (error) {
        if (!(error instanceof Refusal && error.details.field)) throw error;
        const faulty = this.page.named(error.details.field) ?? entry;
        const mayInsist =
          faulty === entry && Object.keys(values).length === 1 && !NEVER_ALLOWED.includes(error.problem);
        faulty.refuse(refusalOf(error, faulty.layout), mayInsist ? "rule" : "");
        return false;
      }
      this.page.draw(opened);
      return this.#goOn(name, true);
    });
  }

  /**
   * @param {string} name of the field that is done with
   * @param {boolean} hasSaved
   */
  async #goOn(name, hasSaved) {
    const [{ page }, record] = [this, this.#opened?.record];
    const isHeldByRule = hasSaved && page.named(name)?.isOpen;
    const next = isHeldByRule ? page.named(name) : page.openAfter(name);
    if (!next && !this.#origin) return this.#show(await this.queue.after(record));
    page.focus(next ?? page.entries[page.entries.findIndex((entry) => entry.name === name) + 1] ?? page.named(name));
    return Boolean(next) && !isHeldByRule;
  }

  /**
   * One at a time. Keys typed meanwhile go to the field that it leads to.
   * @param {() => Promise<boolean | void>} action resolves to whether it led to one
   */
  #move(action) {
    return this.#typeAhead.during(async () => {
      let hasArrived = false;
      await this.desk.attempt(async () => {
        hasArrived = Boolean(await action().catch((error) => this.#recover(error)));
      });
      holdOff(byId("review"));
      this.desk.navigation.recount();
      const entry = this.page.current;
      return hasArrived && entry?.isOpen ? entry.control.type : undefined;
    });
  }

  /**
   * Shows the record as it now stands, and what changed. What was typed in a field that changed is not kept over it.
   * @param {unknown} error
   */
  async #recover(error) {
    if (!(error instanceof Refusal)) throw error;
    if (error.problem === "stale") {
      const { record, changed } = error.details;
      for (const name of changed) this.desk.draftsOf(record.id).delete(name);
      this.#show(await this.queue.claim(record.id), this.page.current?.name);
      return this.desk.warn(say("error.stale"), ...changesSince(record, changed));
    }
    const gone = error.status === 404 && this.#opened?.record;
    if (gone) this.#show(await this.#claimOrNext(gone.id));
    throw error;
  }

  /** @param {string} id */
  async #claimOrNext(id) {
    try {
      return await this.queue.claim(id);
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 404)) throw error;
      this.#drop(id);
      this.desk.warn(say("error.http_404"));
      return this.queue.after();
    }
  }

  /** @param {string} id of a record that is no more */
  #drop(id) {
    this.#visited = this.#visited.filter((other) => other !== id);
    this.#saves = this.#saves.filter((save) => save.id !== id);
    this.desk.drafts.delete(id);
  }

  /**
   * @param {Opened | null} opened
   * @param {string} [name] of the field to start on
   */
  #show(opened, name) {
    if (this.desk.name !== "review") return false;
    this.#opened = opened;
    history.replaceState(null, "", opened ? `#review/${opened.record.id}` : "#review");
    if (!opened) {
      this.page.drawEmpty(this.queue.waiting > 0);
      return false;
    }
    const { page } = this;
    if (this.#visited.at(-1) !== opened.record.id) this.#visited.push(opened.record.id);
    page.draw(opened);
    page.focus(page.named(name) ?? page.openAfter() ?? page.entries[0]);
    if (opened.held_by) this.desk.warn(say("operator.held_by", { who: personName(opened.held_by) }));
    this.desk.quietly(() => this.#renew(opened));
    return !opened.held_by;
  }

  /**
   * Keeps the claim, and loads the next record. One that was loaded ahead is first brought up to date.
   * @param {Opened} opened
   */
  async #renew(opened) {
    this.#claimedAt = Date.now();
    if (!opened.wasAhead && !opened.held_by) return this.queue.loadAfter(opened.record);
    opened.wasAhead = false;
    const now = await this.#claimOrNext(opened.record.id);
    if (this.#opened !== opened) return;
    const isSame = now?.record.id === opened.record.id && now.held_by === opened.held_by;
    const isCurrent = this.#typeAhead.isWaiting || (isSame && now.record.revision <= opened.record.revision);
    if (isCurrent) return this.queue.loadAfter(opened.record);
    const isDone = (now?.record.status !== "review" || now.held_by) && !opened.held_by;
    this.#show(isDone ? await this.queue.after(opened.record) : now);
  }
}
