// An office's own blank: opening it, finding its fields, and adding, turning and removing its pages.
import { confirmed } from "../shared/dialog.js";
import { byId } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { pickFile } from "./controls.js";
import { addField, insert } from "./editing.js";
import { controlNamed } from "./panel.js";
import { isPlaced } from "./geometry.js";
import { working } from "./status.js";

/** @import {Draft} from "./draft.js" */
/** @import {Box, Keys} from "./types.js" */

/**
 * Changes the template, and adds the fields that are then found, as one step to undo. Those already there stay.
 * @param {Draft} draft
 * @param {Keys} changes
 * @param {number[]} [pages] all by default
 */
async function proposeWith(draft, changes, pages) {
  const values = { ...draft.values, ...changes };
  const { title, fields } = await draft.ask("proposals", { values, pages });
  const fresh = fields.map((/** @type {Keys} */ field) => ({ ...field, _isNew: true }));
  const titled = title && !values.title && !values.field.length ? { title } : {};
  draft.edit(() => (draft.values = { ...values, ...titled, field: [...values.field, ...fresh] }));
  return say("designer.found_fields", { count: fields.length });
}

/** @param {Draft} draft */
export const propose = (draft) => working(() => proposeWith(draft, {}));

/** @param {Draft} draft */
export async function openBlank(draft) {
  const file = await pickFile();
  if (
    !file ||
    (draft.fields.length &&
      !(await confirmed(say("designer.replace_paper"), say("designer.open_blank"), say("designer.fields_stay"))))
  )
    return;
  await working(async () => proposeWith(draft, await draft.ask("blank", file)));
}

/** @param {Draft} draft */
export async function addPages(draft) {
  const file = await pickFile();
  if (!file) return;
  await working(async () => {
    const changes = await draft.ask("add-pages", file);
    const { sizes } = await draft.ask("layout", { values: { ...draft.values, ...changes } });
    return proposeWith(draft, changes, Array.from(sizes, (_, at) => at + 1).slice(draft.layout.sizes.length));
  });
}

/**
 * The fields that are not on this page, or null if the person would keep those that are.
 * @param {Draft} draft @param {number} page @param {string} action
 */
async function withoutItsFields(draft, page, action) {
  const others = draft.fields.filter((field) => !isPlaced(field) || draft.pageOf(field) !== page);
  const count = draft.fields.length - others.length;
  return !count || (await confirmed(say("designer.fields_will_go", { count }), action)) ? others : null;
}

/** @param {Draft} draft @param {number} page */
export async function turnPage(draft, page) {
  const field = await withoutItsFields(draft, page, say("designer.turn_page"));
  if (field)
    await working(async () => proposeWith(draft, { ...(await draft.ask("turn-page", { page })), field }, [page]));
}

/** @param {Draft} draft @param {number} page */
export async function removePage(draft, page) {
  const kept = await withoutItsFields(draft, page, say("designer.remove_page"));
  if (!kept) return;
  await working(async () => {
    const { blank } = await draft.ask("remove-page", { page });
    draft.edit(() => {
      for (const field of kept.filter((field) => field.page > page)) field.page--;
      Object.assign(draft.values, { blank, field: kept });
    });
  });
}

/**
 * A field from a box that was drawn. On a blank it takes the cell, comb or line under it, and its label.
 * @param {Draft} draft @param {string} kind for a box that is taken as drawn
 * @param {{box: Box, page: number, isExact: boolean}} drawn
 */
export async function addDrawn(draft, kind, { box, page, isExact }) {
  if (isExact || !draft.hasBlank) addField(draft, kind, box, page);
  else {
    await working(async () => {
      const { field } = await draft.ask("snap", { box, page });
      return field ? insert(draft, field) : say("designer.no_room");
    });
  }
  controlNamed(byId("keys"), "label")?.focus();
}
