// A field as it was written: its characters, which of them are in doubt, and where each is in the picture.
import { el } from "../shared/dom.js";
import { inDigits, inOwnDirection, isPicked, shown, spaced } from "./text.js";

/** @import { Field, Layout, Place, Value } from "./types.js" */
/** @typedef {{text: string, doubtful: number[], places: Place[]}} Writing */

/** Where separators are printed between the cells, which `text` then lacks. */
const PRINTED = {
  ymd: { length: 8, before: [4, 6], separator: "/" },
  dmy: { length: 8, before: [2, 4], separator: "/" },
  time: { length: 4, before: [2], separator: ":" },
};

/**
 * What stands on the paper, if that is what a person is to check. A list's nearest entry is never passed off as it.
 * @param {Field} field
 * @param {Layout} layout
 * @returns {Writing | null}
 */
export function writingOf(field, layout) {
  const { text, value, status, problem } = field;
  if (!text || status !== "review" || isPicked(layout)) return null;
  if (field.checked_by || field.typed_by || field.candidates) return null;
  const isEntry = (layout.listed || layout.register) && problem !== "unlisted" && field.check !== "characters";
  if (isEntry && !isSpeltAlike(text, String(value))) return null;
  return withSeparators({ text, doubtful: field.doubtful ?? [], places: field.places ?? [] }, layout);
}

/**
 * Apart from digits, separators and order, in which a date's writing and its value differ.
 * @param {string[]} texts
 */
function isSpeltAlike(...texts) {
  const letters = texts.map((text) => inDigits(text, false).match(/[\p{L}\p{N}]/gu) ?? []);
  return new Set(letters.map((own) => own.sort().join(""))).size === 1;
}

/**
 * @param {Writing} writing
 * @param {Layout} layout
 * @returns {Writing}
 */
function withSeparators(writing, layout) {
  const printed = layout.kind === "date" ? PRINTED[layout.order === "dmy" ? "dmy" : "ymd"] : PRINTED.time;
  const isBare = ["date", "time"].includes(layout.kind) && /^[0-9٠-٩]+$/.test(writing.text);
  if (!isBare || writing.text.length !== printed.length) return writing;
  const { before, separator } = printed;
  return {
    text: [...writing.text].map((digit, at) => (before.includes(at) ? separator + digit : digit)).join(""),
    doubtful: writing.doubtful.map((at) => at + before.filter((start) => start <= at).length),
    places: writing.places.flatMap((place, at) => (before.includes(at) ? [null, place] : [place])),
  };
}

/**
 * What a box for this field starts with.
 * @param {Field} field
 * @param {Layout} layout
 * @param {boolean} isArabic
 * @returns {Value}
 */
export function startingValue(field, layout, isArabic) {
  const asTyped = isPicked(layout) || field.value === null ? field.value : shown(field.value, layout, isArabic);
  return writingOf(field, layout)?.text ?? asTyped;
}

/**
 * @param {Pick<Writing, "text" | "doubtful">} writing
 * @param {Layout} layout
 */
export function marked({ text, doubtful }, layout) {
  const letters = [...text].map((letter, at) =>
    doubtful.includes(at) ? el("mark", {}, spaced(letter)) : spaced(letter),
  );
  return inOwnDirection(layout, ...letters);
}

/**
 * The values that a person may pick in place of typing, the likeliest first. None if there is no choice to make.
 * @param {Field} field
 * @param {Layout} layout
 * @returns {Value[]}
 */
export function readingsOf(field, layout) {
  if (field.candidates) return field.candidates;
  const mayOffer = field.status === "review" && field.check !== "characters" && !isPicked(layout);
  const isNearestEntry = field.problem === "unlisted" && field.value !== field.text && !field.typed_by;
  if (!mayOffer || !(field.alternatives?.length || isNearestEntry)) return [];
  const own = layout.kind === "text" || layout.listed ? [field.value] : []; // a number's is in its box, and may be wrong
  return [...new Set([...own, ...(field.alternatives ?? [])])].filter(Boolean).slice(0, 3);
}
