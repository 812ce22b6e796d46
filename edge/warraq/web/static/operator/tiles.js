// A screenful of the characters view: a tile for each doubt, grouped by what it was read as.
import { el, fill } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { closeUp } from "../values/pictures.js";
import { hasArabicDigits, inDigits, isNumber, labelOf, shown } from "../values/text.js";
import { marked } from "../values/writing.js";

/** @import { Layout, Place } from "../values/types.js" */
/** @typedef {string | boolean} Reading a character, or whether there is a mark */

/**
 * A field, as kiosk/characters.py gives it.
 * @typedef {object} Doubt
 * @property {string} key
 * @property {string} record
 * @property {string} field
 * @property {number} revision
 * @property {number} number
 * @property {string} text
 * @property {Layout} layout
 * @property {{at: number, read: Reading, place: Place}[]} glances
 * @property {ImageBitmap} picture
 */

export class Tile {
  #caption = el("span", { className: "caption" });

  /**
   * @param {Doubt} doubt
   * @param {number} index among its glances
   * @param {Map<string, Reading | null>} mends what the operator saw instead, or null if they cannot tell
   */
  constructor(doubt, index, mends) {
    this.doubt = doubt;
    this.glance = doubt.glances[index];
    this.mends = mends;
    this.id = `${doubt.key} ${this.glance.at}`;
    this.about = `${say("operator.record", { number: doubt.number })} · ${labelOf(doubt.layout)}`;
    const picture = closeUp(doubt.picture, this.about, this.glance.place);
    this.node = el("button", { type: "button", className: "tile", tabIndex: -1 }, picture, this.#caption);
    Object.assign(this.node.dataset, { record: doubt.number, field: doubt.field, at: this.glance.at });
    this.#draw();
  }

  get seen() {
    const mend = this.mends.get(this.id);
    return mend === undefined ? this.glance.read : mend;
  }

  set seen(reading) {
    if (reading === this.glance.read) this.mends.delete(this.id);
    else this.mends.set(this.id, reading);
    this.#draw();
  }

  get isTick() {
    return typeof this.glance.read === "boolean";
  }

  get group() {
    const { read } = this.glance;
    if (typeof read === "string") return read;
    return this.doubt.layout.kind === "signature" ? shown(read, this.doubt.layout) : read ? "☑" : "☐";
  }

  /**
   * Whether it is a character that this field can hold.
   * @param {string} key
   */
  type(key) {
    const { layout, text } = this.doubt;
    const character = layout.kind === "letters" ? key : inDigits(key.toUpperCase(), hasArabicDigits(text));
    const allowed = isNumber(layout) ? /^[0-9٠-٩]$/ : layout.kind === "code" ? /^[0-9A-Z]$/ : /^(ل[اأإآ]|[ء-ي])$/;
    if (this.isTick || !allowed.test(character)) return false;
    this.seen = character;
    return true;
  }

  #draw() {
    const { seen, glance, doubt } = this;
    this.node.classList.toggle("mended", seen !== null && seen !== glance.read);
    this.node.classList.toggle("passed", seen === null);
    if (seen === null) return fill(this.#caption, el("small", {}, say("operator.cannot_tell")));
    if (typeof seen === "boolean") {
      const { layout } = doubt;
      const name = layout.options ? shown(layout.options[glance.at], layout) : labelOf(layout);
      return fill(this.#caption, seen ? "☑ " : "☐ ", el("small", {}, name));
    }
    // With no place in the picture, the rest of the text must show which character is meant.
    const text = doubt.text.slice(0, glance.at) + seen + doubt.text.slice(glance.at + 1);
    fill(this.#caption, glance.place ? seen : marked({ text, doubtful: [glance.at] }, doubt.layout));
  }
}

export class Screenful {
  node = el("div", { id: "tiles" });
  /** @type {Tile[]} those that fit, in their order on the screen */
  tiles = [];

  /**
   * @param {Doubt[]} doubts
   * @param {Tile["mends"]} mends
   */
  constructor(doubts, mends) {
    this.doubts = doubts;
    this.all = doubts.flatMap((doubt) => doubt.glances.map((_, index) => new Tile(doubt, index, mends)));
  }

  /** Only the fields whose every tile is wholly in view: nothing else can be confirmed. */
  get drawn() {
    const isWhole = (/** @type {Doubt} */ doubt) => this.tilesOf(doubt).every((tile) => this.#isInView(tile));
    return this.doubts.filter(isWhole);
  }

  /** @param {Doubt} doubt */
  tilesOf(doubt) {
    return this.all.filter((tile) => tile.doubt === doubt);
  }

  /** Lays out as many whole fields as there is room for. */
  fit() {
    for (let count = this.doubts.length; count >= 0; count--) {
      const kept = this.doubts.slice(0, count);
      const groups = new Map();
      const inOrder = this.all.filter((tile) => kept.includes(tile.doubt)).sort(byReading);
      for (const tile of inOrder) groups.set(tile.group, [...(groups.get(tile.group) ?? []), tile.node]);
      fill(this.node, ...[...groups].flatMap(([name, [first, ...rest]]) => [headed(name, first), ...rest]));
      this.tiles = inOrder;
      if (inOrder.every((tile) => this.#isInView(tile))) return;
    }
  }

  /**
   * The tile that an arrow key leads to.
   * @param {Tile} tile
   * @param {string} key
   */
  beside(tile, key) {
    const onward = document.dir === "rtl" ? "ArrowLeft" : "ArrowRight";
    if (key === "Home" || key === "End") return this.tiles.at(key === "Home" ? 0 : -1);
    if (key !== "ArrowUp" && key !== "ArrowDown")
      return this.tiles[this.tiles.indexOf(tile) + (key === onward ? 1 : -1)];
    const from = tile.node.getBoundingClientRect();
    /** @param {Tile} other */
    const offset = (other) => {
      const to = other.node.getBoundingClientRect();
      return { down: (to.y - from.y) * (key === "ArrowDown" ? 1 : -1), across: Math.abs(to.x - from.x) };
    };
    const beyond = this.tiles.filter((other) => offset(other).down > from.height / 2);
    return beyond.sort((a, b) => offset(a).down - offset(b).down || offset(a).across - offset(b).across)[0];
  }

  /** @param {Tile} tile */
  #isInView({ node }) {
    const [own, room] = [node, this.node].map((each) => each.getBoundingClientRect());
    return own.height > 0 && own.top >= 0 && own.bottom <= Math.min(room.bottom, innerHeight) + 1;
  }
}

/**
 * @param {Tile} one
 * @param {Tile} other
 */
function byReading(one, other) {
  return Number(one.isTick) - Number(other.isTick) || Number(one.group > other.group) - Number(one.group < other.group);
}

/**
 * A group's name never ends a row, parted from its first tile.
 * @param {string} name
 * @param {HTMLElement} first
 */
function headed(name, first) {
  return el("div", { className: "group" }, el("h3", { className: name.length > 2 ? "long" : "" }, name), first);
}
