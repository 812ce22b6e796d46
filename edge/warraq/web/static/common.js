import { WORDS } from "./words.js";

export const $ = (id) => document.getElementById(id);
export const isEnglish = () => document.documentElement.lang === "en";
export const say = (key, otherwise = key) => WORDS[key]?.[+isEnglish()] ?? otherwise;

// Children are only ever nodes or text, so nothing a visitor wrote can become markup.
export function el(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child || child === 0));
  return node;
}

export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const button = (text, onclick, className = "") => el("button", { type: "button", onclick, className }, text);

export function pressed(node, state) {
  node.setAttribute("aria-pressed", state);
  return node;
}

export function setLanguage(language) {
  Object.assign(document.documentElement, { lang: language, dir: language === "ar" ? "rtl" : "ltr" });
  for (const node of document.querySelectorAll("[data-say]")) node.textContent = say(node.dataset.say);
  $("language").textContent = say("other_language");
}

export function offerLanguages(redraw) {
  setLanguage("ar");
  $("language").onclick = () => {
    setLanguage(document.documentElement.lang === "ar" ? "en" : "ar");
    redraw();
  };
}

// Rejects with an object that has the status, and the server's `problem` if it names one.
export async function call(path, { method, json, body, token, headers = {} } = {}) {
  const response = await fetch(new URL(path, location.origin), {
    method: method ?? (json || body ? "POST" : "GET"),
    body: json ? JSON.stringify(json) : body,
    headers: { "X-Screen": location.pathname.slice(1), ...headers, ...(token && { "X-Record-Token": token }) },
  }).catch(() => Promise.reject({ problem: "offline" }));
  const isJson = response.headers.get("content-type")?.includes("json");
  const content = [202, 204].includes(response.status) ? null : await (isJson ? response.json() : response.blob());
  return response.ok ? content : Promise.reject({ status: response.status, ...(isJson ? content : {}) });
}

export const complaint = (error) => say(error.problem, say(`why.${error.problem}`, say("failed")));

export function showBlob(image, blob) {
  URL.revokeObjectURL(image.src);
  image.src = URL.createObjectURL(blob);
}

export function crop(record, name, token) {
  const image = el("img", { alt: labelOf(record.layout[name]) });
  image.onload = () => URL.revokeObjectURL(image.src);
  call(`/v1/records/${record.id}/crop?field=${encodeURIComponent(name)}`, { token })
    .then((blob) => showBlob(image, blob), () => image.remove());
  return image;
}

export const labelOf = (layout) => {
  const own = (isEnglish() && layout.label_en) || layout.label, { table } = layout;
  return table ? `${(isEnglish() && table.label_en) || table.label || table.table} ${table.row}: ${own}` : own;
};

export const inArabicDigits = (text) => text.replace(/[0-9]/g, (digit) => "٠١٢٣٤٥٦٧٨٩"[digit]);
export const hasArabicDigits = (text) => /[٠-٩]/.test(text ?? "");
export const isNumber = (layout) => ["digits", "date", "time"].includes(layout.kind);
export const isPicked = (layout) => ["checkbox", "signature", "choice"].includes(layout.kind);

// With a layout, options have their printed names and a date its printed order; with `arabic`, the writer's digits.
export function shown(value, layout = {}, arabic = false) {
  if (typeof value === "boolean") return say(value ? "yes" : "no");
  if (Array.isArray(value)) return value.map((option) => shown(option, layout)).join("، ");
  if (value === null || value === undefined) return "—";
  const at = layout.options?.indexOf(value) ?? -1;
  if (at >= 0) return (isEnglish() && layout.option_labels_en?.[at]) || layout.option_labels?.[at] || value;
  const text = layout.kind !== "date" ? value : (layout.order === "dmy" ? value.split("-").reverse() : value.split("-")).join("/");
  return arabic && isNumber(layout) ? inArabicDigits(text) : text;
}

export const valueNode = (text, layout, ...more) => el(isNumber(layout) ? "bdo" : "bdi", { className: "value", ...(isNumber(layout) && { dir: "ltr" }) }, text, ...more);

// What was read, with its least certain characters marked. A date or a time gets its printed separators back.
export function marked(field, layout) {
  const letters = [...field.text], isBare = /^[0-9٠-٩]{8}$/.test(field.text) && layout.kind === "date";
  const breaks = !isBare ? [] : layout.order === "dmy" ? [2, 4] : [4, 6];
  return valueNode("", layout, ...letters.flatMap((letter, at) => [breaks.includes(at) && "/", field.doubtful?.includes(at) ? el("mark", {}, letter) : letter]));
}

export const reasonOf = (field) => say(`why.${field.problem}`, field.reason);

// The second tap of a double tap must not fall on a button that has only just appeared.
export function holdOff(part) {
  const buttons = part.matches("button") ? [part] : [...part.querySelectorAll("button")];
  for (const node of buttons) node.disabled = true;
  setTimeout(() => buttons.forEach((node) => { node.disabled = false; }), 600);
}

// Buttons for a tick or a choice. `change` gets each new value.
export function picker(layout, value, change) {
  const row = el("div", { className: "row" });
  const options = layout.options ?? [true, false];
  const isOn = (option) => (layout.multiple ? (value ?? []).includes(option) : option === (layout.options ? value : !!value));
  const buttons = options.map((option) => button(shown(option, layout), () => {
    if (layout.multiple) value = options.filter((other) => isOn(other) !== (other === option));
    else value = layout.options && isOn(option) ? null : option;
    mark();
    change(value);
  }));
  const mark = () => buttons.forEach((node, index) => pressed(node, isOn(options[index])));
  mark();
  row.append(...buttons);
  return row;
}

// Resolves to whether they agreed. The safe answer has the focus.
export function confirmed(question, yes, no = say("cancel"), shownWith = null) {
  return new Promise((resolve) => {
    const answers = el("div", { className: "row" }, button(no, () => dialog.close(), "main"), button(yes, () => dialog.close("yes"), "danger"));
    const dialog = el("dialog", { className: "question", onclose: () => { dialog.remove(); resolve(dialog.returnValue === "yes"); } }, el("h2", {}, question), shownWith, answers);
    document.body.append(dialog);
    dialog.showModal();
  });
}

export const listed = async (form, field, text) => (await call(`/v1/list?${new URLSearchParams({ form, field, q: text })}`)).entries;
