// One control for each key of a field or of the form.
import { button, el } from "../shared/dom.js";
import { canSay, say } from "../shared/messages.js";
import { asPattern, asShape } from "./clauses.js";
import { group, labelled, pickFile, select, signButton, textInput, western } from "./controls.js";
import { changeKind } from "./editing.js";
import { cellsThatFit, nameFor } from "./fields.js";
import { fitColumns, outlineOf } from "./geometry.js";
import { optionsEditor } from "./options.js";
import { ruleEditor } from "./rules.js";
import { working } from "./status.js";

/** @import {Draft} from "./draft.js" */
/** @import {Keys} from "./types.js" */
/** @typedef {(draft: Draft, owner: Keys, key: string) => HTMLElement | false} Control */

/** What each means when it is left out. @type {Record<string, boolean>} */
const FLAGS = { required: false, boxed: true, multiple: false, other: false, codes: false, unique: false };
/** @type {Record<string, string[]>} */
const LISTS = { order: ["ymd", "dmy"], calendar: ["gregorian", "hijri"], layout: ["roomy", "packed"] };
const NUMBERS = ["cells", "decimals", "min", "max", "rows", "lines", "risk", "page"];

/** @param {string} key */
export const wordsFor = (key) => (canSay(`designer.key.${key}`) ? say(`designer.key.${key}`) : key);

/** @param {string} value */
export const wordsForValue = (value) => (canSay(`designer.value.${value}`) ? say(`designer.value.${value}`) : value);

/** @param {Draft} draft @param {boolean} isColumn */
export const kindsFor = (draft, isColumn) =>
  [...Object.keys(draft.setup.keys), ...(isColumn ? [] : ["section", "table"])].map((kind) => [
    kind,
    wordsForValue(kind),
  ]);

/**
 * Sets one key, and whatever must follow from it.
 * @param {Draft} draft @param {Keys} owner @param {string} key @param {any} value
 */
function set(draft, owner, key, value) {
  if (key === "name") {
    delete owner._isNew;
    return draft.rename(owner, value.trim());
  }
  if (["cells", "boxed", "rows"].includes(key) && owner.boxes) {
    owner.box = outlineOf(owner);
    delete owner.boxes;
  }
  if (value === "" || value === FLAGS[key]) delete owner[key];
  else owner[key] = value;
  if (key === "boxed" && owner.kind === "digits" && value) owner.cells ??= owner.box ? cellsThatFit(owner.box) : 6;
  if (key === "lexicon") for (const unwanted of value ? ["vocabulary"] : ["other", "codes"]) delete owner[unwanted];
  if (key === "rows" && owner.column && owner.box && Number.isInteger(value) && value > 0) keepPitch(owner);
  if (key.startsWith("label") && owner._isNew) draft.rename(owner, nameFor(owner, draft.siblingsOf(owner)));
}

/** A table whose columns have boxes grows by whole rows. @param {Keys} table */
function keepPitch(table) {
  if (!table._pitch) return;
  table.box[3] = Math.ceil(table._pitch * table.rows * 10 - 0.01) / 10;
  fitColumns(table);
}

/** What is no number is kept as it was typed, for the server to refuse. @param {string} text */
function asNumber(text) {
  const digits = western(text).trim();
  if (/^[1-9]\d{15,}$/.test(digits)) return { _literal: digits };
  return digits === "" || !Number.isFinite(Number(digits)) ? digits : Number(digits);
}

/** @type {Control} */
function typed(draft, owner, key) {
  const parse = NUMBERS.includes(key) ? asNumber : String;
  const pitch = owner.column?.[0]?.box && owner.box ? owner.box[3] / owner.rows : 0;
  /** @param {string} text @param {HTMLElement} node */
  const store = (text, node) =>
    draft.edit(() => set(draft, pitch ? Object.assign(owner, { _pitch: pitch }) : owner, key, parse(text)), node);
  if (!key.startsWith("instructions")) return labelled(wordsFor(key), textInput(key, owner[key], store));
  const area = el("textarea", { name: key, dir: "auto", value: owner[key] ?? "" });
  area.oninput = () => store(area.value, area);
  return labelled(wordsFor(key), area);
}

/** @type {Control} */
function flag(draft, owner, key) {
  const input = el("input", { type: "checkbox", name: key, checked: owner[key] ?? FLAGS[key] });
  input.onchange = () => draft.edit(() => set(draft, owner, key, input.checked));
  return (!["other", "codes"].includes(key) || "lexicon" in owner) && labelled(wordsFor(key), input);
}

/** @param {Draft} draft @param {Keys} owner @param {string} key @param {string[]} values */
function listed(draft, owner, key, values) {
  const choices = values.map((value) => [value, value ? wordsForValue(value) : say("designer.none")]);
  /** @param {string} value */
  const choose = (value) => draft.edit(() => set(draft, owner, key, value));
  return labelled(wordsFor(key), select(key, owner[key] ?? values[0], choices, choose));
}

/** Puts a file beside the template. @param {Draft} draft @param {(name: string) => unknown} use */
async function upload(draft, use) {
  const file = await pickFile();
  if (!file) return;
  await working(async () => {
    const { name } = await draft.ask("file", file);
    draft.edit(() => use(name));
  });
}

/** @type {Control} */
function file(draft, owner, key) {
  const [text, action] = owner[key]
    ? [`✕ ${owner[key]}`, () => draft.edit(() => set(draft, owner, key, ""))]
    : [say("designer.choose_file"), () => upload(draft, (name) => set(draft, owner, key, name))];
  return labelled(
    wordsFor(key),
    Object.assign(button(text, action), { name: key, ariaLabel: `${wordsFor(key)}: ${text}` }),
  );
}

/** @type {Control} */
function vocabulary(draft, owner, key) {
  /** @param {string} value */
  const choose = (value) =>
    value === "file"
      ? upload(draft, (name) => set(draft, owner, key, name))
      : draft.edit(() => set(draft, owner, key, value));
  const choices = [
    ["", say("designer.none")],
    ["names", say("designer.value.names")],
    ["file", say("designer.choose_file")],
  ];
  return !owner.lexicon && labelled(wordsFor(key), select(key, owner[key] ?? "", choices, choose));
}

/** @type {Control} */
function pattern(draft, owner, key) {
  const shape = textInput(
    "shape",
    asShape(owner[key] ?? "") ?? "",
    (text, node) => store(asPattern(western(text)), node),
    { dir: "ltr" },
  );
  const raw = textInput(key, owner[key], (text, node) => store(text, node), { dir: "ltr" });
  /** @param {string} text @param {HTMLElement} node */
  function store(text, node) {
    draft.edit(() => set(draft, owner, key, text), node);
    if (node === shape) raw.value = text;
    else shape.value = asShape(text) ?? "";
  }
  const byHand = el(
    "details",
    { open: asShape(owner[key] ?? "") === null },
    el("summary", {}, say("designer.by_hand")),
    labelled(say("designer.regex"), raw),
  );
  return el(
    "div",
    {},
    labelled(wordsFor(key), shape),
    el("p", { className: "hint" }, say("designer.shape_hint", { example: "07########" })),
    byHand,
  );
}

/** @type {Control} */
function bound(draft, owner, key) {
  if (owner.kind !== "date") return typed(draft, owner, key);
  /** @param {string} text */
  const parse = (text) => (/^\d+$/.test(text) ? Number(text) : text.replaceAll("/", "-"));
  const isToday = owner[key] === "today";
  /** @param {string} text @param {HTMLElement} node */
  const store = (text, node) => draft.edit(() => set(draft, owner, key, parse(western(text).trim())), node);
  const input = textInput(key, isToday ? say("designer.today") : owner[key], store, {
    placeholder: "1990-12-31",
    disabled: isToday,
  });
  const today = button(isToday ? "✕" : say("designer.today"), () =>
    draft.edit(() => set(draft, owner, key, isToday ? "" : "today")),
  );
  return el(
    "div",
    { className: "with-button" },
    labelled(wordsFor(`${key}_date`), input),
    Object.assign(today, { name: `${key}_today` }),
  );
}

/** The form's registers, or the column of one that a field is looked up in. @type {Control} */
function register(draft, owner, key) {
  if (owner !== draft.values)
    return ("register" in draft.values || key in owner) && listed(draft, owner, key, ["", ...draft.layout.columns]);
  /** @type {Keys[]} */
  const registers = owner.register ?? [];
  /** @param {Keys} gone */
  const remove = (gone) => {
    owner.register = registers.filter((other) => other !== gone);
    if (!owner.register.length) delete owner.register;
    for (const field of draft.entries) if (field.register?.startsWith(`${gone.name}.`)) delete field.register;
  };
  /** @param {string} file */
  const add = (file) =>
    (owner.register = [
      ...registers,
      { name: nameFor({ label: file.replace(/\.\w+$/, ""), kind: key }, registers), file },
    ]);
  const rows = registers.map((it) =>
    el(
      "div",
      { className: "with-button" },
      el("bdi", {}, it.file),
      signButton("✕", "designer.remove_register", () => draft.edit(() => remove(it))),
    ),
  );
  const hint = el("p", { className: "hint" }, say("designer.register_hint"));
  return group(
    say("designer.registers"),
    hint,
    ...rows,
    button(say("designer.add_register"), () => upload(draft, add)),
  );
}

/** @type {Record<string, Control>} */
const SPECIAL = {
  kind: (draft, owner, key) => {
    const kinds = kindsFor(draft, Boolean(draft.tableOf(owner)));
    return labelled(
      wordsFor(key),
      select(key, owner.kind, kinds, (kind) => draft.edit(() => changeKind(draft, owner, kind))),
    );
  },
  paper: (draft, owner, key) => listed(draft, owner, key, draft.setup.choices.paper),
  checksum: (draft, owner, key) => listed(draft, owner, key, ["", ...draft.setup.choices[owner.kind]]),
  options: optionsEditor,
  option_labels: () => false,
  option_labels_en: () => false,
  boxes: () => false,
  relevant: ruleEditor,
  constraint: ruleEditor,
  calculation: ruleEditor,
  lexicon: file,
  logo: file,
  min: bound,
  max: bound,
  vocabulary,
  pattern,
  register,
};

/** @type {Control} */
export function control(draft, owner, key) {
  if (key in LISTS) return listed(draft, owner, key, LISTS[key]);
  return (SPECIAL[key] ?? (key in FLAGS ? flag : typed))(draft, owner, key);
}
