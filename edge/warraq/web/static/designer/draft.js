// The template as it now stands on this page: its keys, what is selected, and what can be undone.
import { request } from "../shared/request.js";
import { replaceInRules } from "./fields.js";
import { boxesOf } from "./geometry.js";

/** @import {Keys, Layout, Setup} from "./types.js" */

/**
 * @param {string} action
 * @param {Keys} json
 */
export const ask = (action, json = {}) =>
  request(`/designer/${action}`, { json, headers: { "X-Designer-Key": location.hash.slice(1) } });

/** @param {Keys} values */
const asSaved = (values) => JSON.stringify(values, (key, value) => (/^_(?!literal)/.test(key) ? undefined : value));

/** Sends "edit" when the keys change, "select" when the panel must be drawn again, and "layout" for a new layout. */
export class Draft extends EventTarget {
  /** @type {Keys[]} none means the form itself */
  selection = [];
  /** @type {Layout} */
  layout = { sizes: [], places: [], fault: null, columns: [] };
  /** @type {string[]} */
  past = [];
  /** @type {string[]} */
  future = [];
  /** @type {unknown} the control that made the last edit, whose next ones are undone with it */
  #typingIn = null;
  #saved;

  /** @param {Setup} setup */
  constructor(setup) {
    super();
    this.setup = setup;
    this.revision = setup.revision;
    this.#saved = asSaved(setup.values);
    const paper = setup.values.paper ? { paper: setup.values.paper } : {};
    /** @type {Keys} */
    this.values = { ...setup.values, ...setup.given, ...paper };
  }

  /** @returns {Keys[]} */
  get fields() {
    return this.values.field;
  }

  /** With each table's columns after it. @returns {Keys[]} */
  get entries() {
    return this.fields.flatMap((field) => [field, ...(field.column ?? [])]);
  }

  get hasBlank() {
    return "blank" in this.values;
  }

  get isSaved() {
    return asSaved(this.values) === this.#saved;
  }

  /** @param {string} action @param {Keys} more */
  ask(action, more = {}) {
    return ask(action, { values: this.values, ...more });
  }

  /** @param {Keys} field */
  tableOf(field) {
    return this.fields.find((table) => table.column?.includes(field));
  }

  /** @param {Keys} field @returns {Keys[]} */
  siblingsOf(field) {
    return this.tableOf(field)?.column ?? this.fields;
  }

  /** @param {Keys} field @returns {number} */
  pageOf(field) {
    return (this.tableOf(field) ?? field).page ?? 1;
  }

  /** As the server names it. @param {Keys} field */
  pathOf(field) {
    const table = this.tableOf(field);
    return table ? `${table.name}.${field.name}` : field.name;
  }

  /** Where the server has laid it out; a column's is its first row. @param {Keys} field */
  placeOf(field) {
    const table = this.tableOf(field);
    return this.layout.places.find((place) =>
      table ? place.name === table.name && place.column === field.name : place.name === field.name,
    );
  }

  /** @param {number} page */
  boxesOn(page) {
    return this.fields.filter((field) => this.pageOf(field) === page).flatMap(boxesOf);
  }

  /** @param {Keys[]} fields */
  select(fields) {
    this.selection = fields;
    this.#typingIn = null;
    this.dispatchEvent(new Event("select"));
  }

  /** @param {Keys} field @param {boolean} isAdded to the selection, or taken out of it */
  pick(field, isAdded) {
    const others = this.selection.filter((other) => other !== field);
    this.select(!isAdded ? [field] : others.length < this.selection.length ? others : [...others, field]);
  }

  /**
   * Makes a change that can be undone.
   * @param {() => unknown} change
   * @param {unknown} typingIn a control that must keep its caret, so that the panel is not drawn again
   */
  edit(change, typingIn = null) {
    const before = JSON.stringify(this.values);
    change();
    const isChanged = JSON.stringify(this.values) !== before;
    if (isChanged && (!typingIn || typingIn !== this.#typingIn)) this.past.push(before);
    if (isChanged) this.future = [];
    if (typingIn) this.#typingIn = isChanged ? typingIn : this.#typingIn;
    else this.select(this.selection.filter((field) => this.entries.includes(field)));
    this.dispatchEvent(new Event("edit"));
  }

  undo() {
    this.#travel(this.past, this.future);
  }

  redo() {
    this.#travel(this.future, this.past);
  }

  /** Rules that name it follow, unless another field has either name. @param {Keys} field @param {string} name */
  rename(field, name) {
    const old = field._known ?? field.name;
    const isShared = (/** @type {string} */ it) => this.entries.some((other) => other !== field && other.name === it);
    field.name = name;
    field._known = name && !isShared(name) ? name : old;
    if (!isShared(old)) replaceInRules(this.entries, `\${${old}}`, `\${${field._known}}`);
  }

  /** @param {Keys} values as they were sent @param {string} revision */
  markSaved(values, revision) {
    this.#saved = asSaved(values);
    this.revision = revision;
    for (const field of this.entries) delete field._isNew; // records may now bear its name
  }

  /** @param {Layout} layout */
  setLayout(layout) {
    // While something is wrong, the last good picture stays.
    this.layout =
      layout.sizes.length || !this.fields.length
        ? layout
        : { ...layout, sizes: this.layout.sizes, places: this.layout.places };
    this.dispatchEvent(new Event("layout"));
  }

  /** @param {string[]} from @param {string[]} to */
  #travel(from, to) {
    const state = from.pop();
    if (!state) return;
    const paths = this.selection.map((field) => this.pathOf(field));
    to.push(JSON.stringify(this.values));
    this.values = JSON.parse(state);
    this.select(this.entries.filter((field) => paths.includes(this.pathOf(field))));
    this.dispatchEvent(new Event("edit"));
  }
}
