import { WORDS } from "./words.js";

export const $ = (id) => document.getElementById(id);
export const say = (key, otherwise = key) => WORDS[key]?.[+(document.documentElement.lang === "en")] ?? otherwise;

// Children are only ever nodes or text, so nothing a visitor wrote can become markup.
export function el(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child || child === 0));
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
    headers: token ? { ...headers, "X-Record-Token": token } : headers,
  }).catch(() => Promise.reject({ problem: "offline" }));
  const isJson = response.headers.get("content-type")?.includes("json");
  const content = response.status === 204 ? null : await (isJson ? response.json() : response.blob());
  return response.ok ? content : Promise.reject({ status: response.status, ...(isJson ? content : {}) });
}

export const complaint = (error) => say(error.problem, say(`why.${error.problem}`, say("failed")));

export function showBlob(image, blob) {
  URL.revokeObjectURL(image.src);
  image.src = URL.createObjectURL(blob);
}

export function crop(record, name, token) {
  const image = el("img", { alt: record.layout[name].label });
  image.onload = () => URL.revokeObjectURL(image.src);
  call(`/v1/records/${record.id}/crop?field=${encodeURIComponent(name)}`, { token })
    .then((blob) => showBlob(image, blob), () => image.remove());
  return image;
}

export function shown(value) {
  if (typeof value === "boolean") return say(value ? "yes" : "no");
  return Array.isArray(value) ? value.join("، ") : value ?? "—";
}

export function reasonOf(field, reasons) {
  return say(`why.${Object.keys(reasons).find((key) => reasons[key] === field.reason)}`, field.reason);
}

export const isPicked = (layout) => ["checkbox", "signature", "choice"].includes(layout.kind);

// Buttons for a tick or a choice. `change` gets each new value.
export function picker(layout, value, change) {
  const row = el("div", { className: "row" });
  const options = layout.options ?? [true, false];
  const isOn = (option) => (layout.multiple ? (value ?? []).includes(option) : option === (layout.options ? value : !!value));
  const buttons = options.map((option) => button(shown(option), () => {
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
