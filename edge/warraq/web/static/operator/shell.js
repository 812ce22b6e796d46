// What the operator's tabs share.
import { $, complaint, pressed } from "../common.js";

export const desk = { operator: null, tab: "review" };
const PRIVATE = ["review-fields", "history", "sheet", "check", "found", "unread", "incomplete", "ledger", "facts", "accuracy"];

export function show(section) {
  for (const node of document.querySelectorAll("main > section, #login")) node.hidden = node.id !== section;
  document.querySelector("nav").hidden = section === "login";
  for (const node of document.querySelectorAll("[data-tab]")) pressed(node, node.dataset.tab === section);
  if (section !== "login") dispatchEvent(new Event("desk-changed"));
}

export const guarded = (action) => async (...given) => {
  try {
    $("problem").textContent = "";
    await action(...given);
  } catch (error) {
    if (error instanceof Error) throw error;
    if (error.status !== 401) return void ($("problem").textContent = complaint(error));
    for (const dialog of document.querySelectorAll("dialog")) dialog.remove();
    for (const id of PRIVATE) $(id).replaceChildren();
    show("login");
    $("name").focus();
  }
};

export const localTime = (stamp) => new Date(stamp).toLocaleString("sv").slice(0, 16);
export const numberOf = (record) => record.number ?? record.reference;
