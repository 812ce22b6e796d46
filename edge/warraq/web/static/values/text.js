// Values, labels and reasons in words.
import { el } from "../shared/dom.js";
import { canSay, language, say, sayError } from "../shared/messages.js";
import { Refusal } from "../shared/request.js";

/** @import { Field, Layout, StoredRecord, Value } from "./types.js" */

const ARABIC_DIGITS = "٠١٢٣٤٥٦٧٨٩";

/** @param {string} text */
export const hasArabicDigits = (text = "") => /[٠-٩]/.test(text);

/**
 * @param {string} text
 * @param {boolean} isArabic
 */
export function inDigits(text, isArabic) {
  // Arabic and Persian digits both start at a multiple of 16.
  return text.replace(/[0-9٠-٩۰-۹]/g, (digit) => (isArabic ? ARABIC_DIGITS : "0123456789")[digit.charCodeAt(0) % 16]);
}

/** @param {Layout} layout */
export const isNumber = (layout) => ["digits", "date", "time"].includes(layout.kind);

/** @param {Layout} layout */
export const isPicked = (layout) => ["checkbox", "signature", "choice"].includes(layout.kind);

/** @param {Layout} layout */
export const runsLeftToRight = (layout) => isNumber(layout) || layout.kind === "code";

/** @param {StoredRecord} record */
export const numberOf = (record) => record.number ?? record.reference;

/**
 * Whether this field, or else the rest of its sheet, was written in Arabic digits.
 * @param {StoredRecord} record
 * @param {string} name
 */
export function writesArabicDigits(record, name) {
  const own = record.fields[name].text ?? "";
  const texts = /[0-9٠-٩]/.test(own) ? [own] : Object.values(record.fields).map((field) => field.text);
  return texts.some((text) => hasArabicDigits(text));
}

/**
 * A form has its own words in Arabic, and perhaps in one other language, which serves for English and French.
 * @param {string | undefined} arabic
 * @param {string | undefined} other
 */
export const formsOwn = (arabic, other) => (language() === "ar" ? arabic || other : other || arabic) ?? "";

/** @param {Layout} layout */
export function labelOf({ label, label_en, table }) {
  const own = formsOwn(label, label_en);
  return table ? `${formsOwn(table.label, table.label_en) || table.table} ${table.row}: ${own}` : own;
}

/**
 * Options by their printed names, a date in its printed order, and numbers in the digits asked for.
 * @param {Value | undefined} value
 * @param {Layout} layout
 * @returns {string}
 */
export function shown(value, layout, isArabic = false) {
  if (layout.kind === "signature") return say(value ? "value.signed" : "value.unsigned");
  if (typeof value === "boolean") return say(value ? "yes" : "no");
  if (Array.isArray(value)) return value.map((option) => shown(option, layout)).join(" · ");
  if (value === null || value === undefined) return "—";
  const at = layout.options?.indexOf(value) ?? -1;
  if (at >= 0) return formsOwn(layout.option_labels?.[at] || value, layout.option_labels_en?.[at]);
  const parts = layout.kind === "date" ? value.split("-") : [value];
  const text = (layout.order === "dmy" ? parts.reverse() : parts).join("/");
  return isArabic && isNumber(layout) ? inDigits(text, true) : text;
}

/**
 * @param {Layout} layout
 * @param {(Node | string)[]} content
 */
export function inOwnDirection(layout, ...content) {
  const className = "value";
  return runsLeftToRight(layout)
    ? el("bdo", { className, dir: "ltr" }, ...content)
    : el("bdi", { className }, ...content);
}

/**
 * @param {Value | undefined} value
 * @param {Layout} layout
 */
export function valueNode(value, layout, isArabic = false) {
  const text = shown(value, layout, isArabic);
  return inOwnDirection(layout, ...(isNumber(layout) ? [...text].map(spaced) : [text]));
}

/**
 * A browser puts no letter spacing between Arabic digits, and a zero, which is a dot, is then easily missed.
 * @param {string} character
 */
export const spaced = (character) =>
  hasArabicDigits(character) ? el("span", { className: "digit" }, character) : character;

/**
 * Why a field is in review, or was given up.
 * @param {Pick<Field, "problem" | "unreadable">} field
 * @param {Layout} layout
 */
export function reasonOf({ problem, unreadable }, layout) {
  if (!problem) return unreadable ? say("why.unreadable") : "";
  const own = problem === "constraint" && formsOwn(layout.constraint_message, layout.constraint_message_en);
  return own || say(canSay(`why.${problem}`) ? `why.${problem}` : "why.unsure");
}

/**
 * Why a value was not taken.
 * @param {unknown} error
 * @param {Layout} layout
 */
export function refusalOf(error, layout) {
  const isOfRule = error instanceof Refusal && error.problem === "constraint";
  return isOfRule ? reasonOf(error, layout) : sayError(error);
}
