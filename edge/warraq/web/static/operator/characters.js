// The characters view: the doubtful characters and ticks of many records, confirmed a screenful at a time.
import { button, byId, el, fill } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { holdOff } from "../shared/touch.js";
import { edit } from "../values/editor.js";
import { Pictures, closeUp } from "../values/pictures.js";
import { hasArabicDigits, isNumber } from "../values/text.js";
import { Refusal } from "../shared/request.js";
import { HEADERS } from "./desk.js";
import { isCharacter, isSettled, keyed, pressesButton, settle } from "./keyboard.js";
import { Screenful } from "./tiles.js";

/** @import { Desk } from "./desk.js" */
/** @import { Doubt, Tile } from "./tiles.js" */

const MOST_TILES = 40; // that a person will look at before they press a key
const TILE_AREA = 150 * 150; // pixels, with a share of the groups' names

export class Characters {
  #section = byId("characters");
  #about = el("p", { className: "hint" });
  /** @type {Tile["mends"]} */
  #mends = new Map();
  #screen = new Screenful([], this.#mends);
  /** @type {Tile | undefined} */
  #current;
  /** @type {Promise<Doubt[]> | null} */
  #ahead = null;
  /** @type {Set<string>} the fields that are left for the review of their records */
  #passed = new Set();
  /** @type {{record: string, change: string, key: string}[][]} */
  #saves = [];
  #isBusy = false;

  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
    new ResizeObserver(() => this.#fit()).observe(this.#section);
  }

  async open() {
    this.#passed.clear();
    this.clear();
    this.#show(await this.#load([]));
    this.#loadAhead();
  }

  clear() {
    this.#screen = new Screenful([], this.#mends);
    this.#current = undefined;
    fill(this.#section);
  }

  forget() {
    this.#mends.clear();
    this.#saves = [];
  }

  redraw() {
    this.#show(this.#screen.doubts);
  }

  async tick() {
    if (this.#screen.doubts.length || this.#isBusy || !this.desk.navigation.counts.characters) return;
    const doubts = await this.#load([]);
    if (doubts.length && !this.#screen.doubts.length) this.#show(doubts);
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const action = pressesButton(event) ? undefined : this.#actionFor(event);
    if (!action) return;
    event.preventDefault();
    if (!event.repeat || event.key.startsWith("Arrow")) action();
  }

  /** @param {KeyboardEvent} event */
  #actionFor(event) {
    const [tile, { key }] = [this.#current, event];
    if (event.altKey) return event.code === "KeyZ" ? () => this.#undo() : undefined;
    if (key === "Enter") return () => this.#confirm();
    if (!tile) return undefined;
    if (/^(Arrow|Home$|End$)/.test(key)) return () => this.#select(this.#screen.beside(tile, key) ?? tile);
    if (key === "Backspace") return () => (tile.seen = tile.glance.read);
    if (key === "Delete") return () => this.#pass();
    if (key === " " && tile.isTick) return () => this.#change(tile);
    if (!isCharacter(event)) return undefined;
    const digit = isNumber(tile.doubt.layout) && event.code.match(/^Digit(\d)$/)?.[1]; // whatever the layout
    return () => this.desk.warn(!tile.type(digit || key) && say("operator.wrong_key"));
  }

  /**
   * The next screenful, with its pictures. A field whose picture does not come is not shown.
   * @param {Doubt[]} keep
   * @returns {Promise<Doubt[]>}
   */
  async #load(keep) {
    const most = Math.min(MOST_TILES, Math.ceil((innerWidth * innerHeight) / TILE_AREA));
    const json = { keep: keep.map(({ key }) => key), passed: [...this.#passed] };
    /** @type {{fields: Doubt[]}} */
    const { fields } = await this.desk.post(`/v1/characters?most=${most}`, json);
    const store = new Pictures(HEADERS);
    const pictures = await Promise.all(fields.map(({ record, field }) => store.get(record, field)));
    return fields.flatMap((doubt, at) => (pictures[at] ? [{ ...doubt, picture: pictures[at] }] : []));
  }

  #loadAhead() {
    const { drawn } = this.#screen;
    this.#ahead = drawn.length ? this.#load(drawn).catch(() => []) : null;
  }

  /**
   * @param {Doubt[]} doubts
   * @param {Promise<unknown>} saving of the screenful before
   */
  #show(doubts, saving = Promise.resolve()) {
    if (this.desk.name !== "characters") return;
    this.#screen = new Screenful(doubts, this.#mends);
    for (const tile of this.#screen.all) {
      tile.node.onclick = () => (tile.isTick ? this.#change(tile) : this.#select(tile));
      tile.node.onfocus = () => this.#select(tile);
    }
    const actions = [
      keyed(say(doubts.length ? "operator.all_right" : "operator.to_records"), "Enter", () => this.#confirm(), "main"),
      doubts.length > 0 && button(say("visitor.change"), () => this.#current && this.#change(this.#current)),
      doubts.length > 0 && keyed(say("operator.cannot_tell"), "Del", () => this.#pass()),
      keyed(say("undo"), "Alt+Z", () => this.#undo()),
    ];
    const title = el(
      "h2",
      { tabIndex: -1 },
      say(doubts.length ? "operator.compare_characters" : "operator.no_characters"),
    );
    fill(this.#about);
    fill(this.#section, title, this.#screen.node, el("div", { className: "row actions" }, ...actions, this.#about));
    title.focus();
    this.#current = undefined;
    this.#fit();
    settle(this.#screen.node, saving);
    holdOff(this.#section);
  }

  #fit() {
    if (this.#section.hidden || !this.#screen.doubts.length) return;
    const before = this.#screen.tiles.length;
    this.#screen.fit();
    const { tiles, node } = this.#screen;
    if (before > 0 && tiles.length > before) settle(node, Promise.resolve());
    this.#select(tiles.find((tile) => tile === this.#current) ?? tiles[0]);
  }

  /** @param {Tile | undefined} tile */
  #select(tile) {
    this.#current = tile;
    for (const other of this.#screen.all) other.node.tabIndex = other === tile ? 0 : -1;
    tile?.node.focus({ preventScroll: true });
    fill(this.#about, tile?.about);
  }

  #pass() {
    const tile = this.#current;
    if (tile) tile.seen = tile.seen === null ? tile.glance.read : null;
    this.#select(tile);
  }

  /** @param {Tile} tile */
  #change(tile) {
    this.#select(tile);
    if (tile.isTick) return void (tile.seen = !(tile.seen ?? tile.glance.read));
    const { layout, text, picture } = tile.doubt;
    const one = { label: tile.about, kind: isNumber(layout) ? "digits" : layout.kind };
    const setting = { picture: closeUp(picture, tile.about, tile.glance.place), isArabic: hasArabicDigits(text) };
    /** @param {unknown} typed */
    const save = (typed) =>
      tile.type(String(typed).trim()) || Promise.reject(new Refusal(0, { problem: "one_character" }));
    edit(one, String(tile.seen ?? ""), save, { ...setting, doubtful: [0] });
  }

  /** The next screenful is shown at once, but cannot be confirmed until this one is saved. */
  async #confirm() {
    const screen = this.#screen;
    if (this.#isBusy || !isSettled(screen.node)) return this.desk.warn(say("operator.too_soon"));
    if (!screen.drawn.length) return this.desk.go("review");
    const [drawn, ahead] = [screen.drawn, this.#ahead];
    await this.#busy(async () => {
      const saving = this.#save(screen, drawn);
      const saved = saving.catch(() => {});
      const next = (await ahead)?.filter(({ key }) => !drawn.some((doubt) => doubt.key === key)) ?? [];
      if (next.length) this.#show(next, saved);
      try {
        await saving;
      } catch (error) {
        this.#show(screen.doubts);
        throw error;
      }
      if (!next.length) this.#show(await this.#load([]));
    });
  }

  /**
   * @param {Screenful} screen
   * @param {Doubt[]} drawn
   */
  async #save(screen, drawn) {
    const seen = drawn.map((doubt) => {
      const { key, record, field, revision } = doubt;
      return { key, record, field, revision, seen: screen.tilesOf(doubt).map((tile) => tile.seen) };
    });
    const fields = seen.filter((field) => !field.seen.includes(null));
    /** @type {{outcomes: {change?: string, problem?: string}[]}} */
    const { outcomes } = await this.desk.post("/v1/characters/seen", { fields });
    const saved = fields.flatMap(({ key, record }, at) => {
      const { change } = outcomes[at];
      return change ? [{ key, record, change }] : [];
    });
    const stale = fields.filter((_, at) => outcomes[at].problem === "stale");
    const left = seen.filter((field) => !stale.includes(field) && !saved.some(({ key }) => key === field.key));
    for (const { key } of left) this.#passed.add(key);
    for (const tile of drawn.flatMap((doubt) => screen.tilesOf(doubt))) this.#mends.delete(tile.id);
    if (saved.length) this.#saves.push(saved);
    const counts = { confirmed: saved.length, left_for_review: left.length, changed_meanwhile: stale.length };
    const news = Object.entries(counts).flatMap(([name, count]) => (count ? [say(`operator.${name}`, { count })] : []));
    this.desk.tell(news.join(" · "));
  }

  /** Takes back the last screenful, and shows it again. */
  #undo() {
    return this.#busy(async () => {
      const last = this.#saves.at(-1);
      if (!last) return this.desk.warn(say("error.nothing_to_undo"));
      for (const { record, change } of last) {
        await this.desk.post(`/v1/records/${record}/undo?change=${change}`).catch((error) => {
          if (![404, 422].includes(error.status)) throw error; // else it is deleted, or already undone
        });
      }
      this.#saves.pop();
      this.#show(await this.#load(this.#screen.doubts));
    });
  }

  /** @param {() => Promise<void>} action */
  async #busy(action) {
    if (this.#isBusy) return;
    this.#isBusy = true;
    await this.desk.attempt(action);
    this.#isBusy = false;
    this.#loadAhead();
    this.desk.navigation.recount();
  }
}
