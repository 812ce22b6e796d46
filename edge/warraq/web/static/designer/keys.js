// The panel of one field's keys, or of the form's own.
import { button, el, say } from "../common.js";

const FORM = ["id", "title", "title_en", "instructions", "instructions_en", "paper", "logo", "risk"];
const WORDING = ["label", "label_en", "hint", "hint_en"];
const PRINTED_ONLY = ["instructions", "instructions_en", "logo", "hint", "hint_en", "lines"];
const FLAGS = { required: false, boxed: true, multiple: false, other: false };
const NUMBERS = ["cells", "decimals", "min", "max", "rows", "lines", "risk"];
const LISTS = ["options", "option_labels", "option_labels_en"];
const FILES = ["lexicon", "logo"];
const NEEDS = {
  digits: () => ({ cells: 6 }),
  letters: () => ({ cells: 12 }),
  choice: () => ({ options: ["نعم", "لا"] }),
  table: () => ({ rows: 4, column: [{ name: "column_1", kind: "text" }] }),
};

function keysOf(kind, setup) {
  if (kind === "section") return ["kind", ...WORDING];
  const own = kind === "table" ? ["rows"] : (setup.keys[kind] ?? []).filter((key) => key !== "boxes");
  const isFixed = (key) => key === "cells" && ["date", "time"].includes(kind);
  return ["name", "kind", ...WORDING, "required", ...own.filter((key) => !isFixed(key)), "risk"];
}

// Keys that the new kind does not have are dropped, and those that it needs are given.
export function setKind(field, kind, setup) {
  if (field.boxes && kind !== "choice") field.box = around(field.boxes);
  const kept = [...keysOf(kind, setup), "name", "box", "page", "width", "_origin"];
  for (const key of Object.keys(field)) if (!kept.includes(key)) delete field[key];
  return Object.assign(field, { kind }, { ...NEEDS[kind]?.(), ...field, kind });
}

export function around(boxes) {
  const [x, y] = [0, 1].map((at) => Math.min(...boxes.map((box) => box[at])));
  const [right, bottom] = [0, 1].map((at) => Math.max(...boxes.map((box) => box[at] + box[at + 2])));
  return [x, y, right - x, bottom - y].map((side) => +side.toFixed(1));
}

// An option that is added gets a box beside the last.
function matchBoxes(field) {
  if (!field.boxes || !field.options) return;
  while (field.boxes.length < field.options.length) {
    const [x, y, width, height] = field.boxes.at(-1);
    field.boxes.push([Math.max(0, x - 2 * width), y, width, height]);
  }
  field.boxes.length = field.options.length;
}

function control(owner, key, { setup, isColumn, changed, upload }) {
  const set = (value, redraw = false) => {
    if (value === "" || value === FLAGS[key] || value?.length === 0) delete owner[key];
    else owner[key] = value;
    if (key === "options") matchBoxes(owner);
    changed(redraw);
  };
  const kinds = [...Object.keys(setup.keys), ...(isColumn ? [] : ["section", "table"])];
  const choices = { ...setup.choices, checksum: ["", ...setup.choices.checksum], kind: kinds, order: ["ymd", "dmy"], calendar: ["gregorian", "hijri"] }[key];
  if (choices) {
    const node = el("select", {}, ...choices.map((value) => el("option", { value }, say(`value.${value}`, value))));
    node.value = owner[key] ?? choices[0];
    node.onchange = () => (key === "kind" ? (setKind(owner, node.value, setup), changed(true)) : set(node.value));
    return node;
  }
  if (key in FLAGS) return el("input", { type: "checkbox", checked: owner[key] ?? FLAGS[key], onchange: ({ target }) => set(target.checked) });
  if (FILES.includes(key)) {
    return owner[key] ? button(`✕ ${owner[key]}`, () => set("", true)) : button(say("choose_file"), () => upload((name) => set(name, true)));
  }
  const isList = LISTS.includes(key), isNumber = NUMBERS.includes(key);
  const parse = (text) => (isList ? text.split("\n").map((line) => line.trim()).filter(Boolean) : isNumber && text !== "" ? Number(text) : text);
  const node = el(isList || key.startsWith("instructions") ? "textarea" : "input", { dir: "auto", oninput: () => set(parse(node.value)) });
  if (isNumber) Object.assign(node, { type: "number", step: "any", min: 0 });
  node.value = isList ? (owner[key] ?? []).join("\n") : owner[key] ?? "";
  return node;
}

export function keyRows(owner, isForm, hasBlank, context) {
  return (isForm ? FORM : keysOf(owner.kind, context.setup))
    .filter((key) => !hasBlank || !PRINTED_ONLY.includes(key))
    .map((key) => el("label", {}, say(`key.${key}`), Object.assign(control(owner, key, context), { name: key })));
}
