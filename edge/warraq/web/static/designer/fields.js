// What each kind of field has, and changes to one field that keep its keys in step.
import { outlineOf } from "./geometry.js";

/** @import {Keys, Setup} from "./types.js" */

const LONGEST_NAME = 30;
const WORDING = ["label", "label_en", "hint", "hint_en"];
const PLACE = ["box", "page", "width"];
const MESSAGES = ["relevant", "constraint"].flatMap((rule) => [`${rule}_message`, `${rule}_message_en`]);
const EXPRESSIONS = ["relevant", "constraint", "calculation"];

/** @param {Keys} field */
export const titleOf = (field) => field.label || field.label_en || field.name || "";

/** @param {Keys} field */
export const hasCells = (field) =>
  ["digits", "letters", "code", "date", "time"].includes(field.kind) && field.boxed !== false;

/**
 * The keys that a field of this kind may have, in the order in which they are shown.
 * @param {string} kind
 * @param {Setup} setup
 */
export function keysOf(kind, setup) {
  if (kind === "section") return [...WORDING, "kind", "relevant"];
  if (kind === "table") return [...WORDING, "name", "kind", "rows", "required", "relevant", "risk"];
  const own = (setup.keys[kind] ?? []).filter((key) => key !== "cells" || !["date", "time"].includes(kind));
  if (kind === "calculate") return ["label", "label_en", "name", "kind", ...own, "relevant", "constraint"];
  const unique = own.includes("register") ? ["unique"] : [];
  return [...WORDING, "name", "kind", "required", ...own, ...unique, "relevant", "constraint", "risk"];
}

/**
 * Keys that the new kind lacks are dropped, and those that it needs are given.
 * @param {Keys} field
 * @param {string} kind
 * @param {Setup} setup
 * @param {string[]} options for a new choice
 */
export function setKind(field, kind, setup, options) {
  const cells = hasCells(field) ? (field.boxes?.length ?? field.cells ?? (field.kind === "date" ? 8 : 4)) : 0;
  const keepsCells = cells > 0 && ({ date: cells === 8, time: cells === 4 }[kind] ?? hasCells({ kind }));
  if (field.boxes && !keepsCells) field.box = outlineOf(field);
  if (field.boxes && keepsCells)
    field.boxes.sort(
      (/** @type {number[]} */ a, /** @type {number[]} */ b) =>
        a[1] - b[1] || (a[0] - b[0]) * (kind === "letters" ? -1 : 1),
    );
  const kept = [
    "name",
    "_origin",
    "_isNew",
    ...MESSAGES,
    ...keysOf(kind, setup),
    ...(kind === "calculate" ? [] : PLACE),
  ];
  // These mean one thing for a number, and another for a date, a code or a table.
  const dropped = ["min", "max", "checksum", "rows", ...(keepsCells ? [] : ["boxes"])];
  for (const key of Object.keys(field)) if (!kept.includes(key) || dropped.includes(key)) delete field[key];
  const wasFree = field.box && !cells && kept.includes("boxed");
  if (wasFree) field.boxed = false;
  else if (kept.includes("cells"))
    field.cells = cells || (field.box ? cellsThatFit(field.box) : kind === "letters" ? 12 : 6);
  if (kind === "choice") field.options = options;
  if (kind === "table") Object.assign(field, { rows: 4, column: [{ name: "column_1", kind: "text", _isNew: true }] });
  if (kind === "calculate") field.calculation = "0";
  return Object.assign(field, { kind });
}

/** @param {number[]} box */
export const cellsThatFit = (box) => Math.max(1, Math.round(box[2] / Math.max(5, 0.85 * box[3])));

/**
 * A name from its label, so that a spreadsheet's columns mean something from the start.
 * @param {Keys} field
 * @param {Keys[]} siblings
 */
export function nameFor(field, siblings) {
  const words =
    (field.label_en || field.label || "")
      .toLowerCase()
      .replace(/[\u064b-\u0652ـ]/g, "")
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  const joined = words.join("_").slice(0, LONGEST_NAME).replace(/_$/, "");
  const stem = /^\p{L}/u.test(joined) ? joined : [field.kind, joined].filter(Boolean).join("_");
  const taken = new Set(siblings.filter((other) => other !== field).map((other) => other.name));
  let name = stem;
  for (let count = 2; taken.has(name); count++) name = `${stem}_${count}`;
  return name;
}

/**
 * Rewrites the rules of all these fields.
 * @param {Keys[]} fields
 * @param {string} before
 * @param {string} after
 */
export function replaceInRules(fields, before, after) {
  for (const field of fields) {
    if (`\${${field.through}}` === before) field.through = after.slice(2, -1);
    for (const key of EXPRESSIONS)
      if (typeof field[key] === "string") field[key] = field[key].split(before).join(after);
  }
}
