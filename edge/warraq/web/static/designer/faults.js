// What is wrong with the template, in the screen's language and by the labels that the person sees.
import { canSay, say } from "../shared/messages.js";
import { titleOf } from "./fields.js";

/** @import {Draft} from "./draft.js" */
/** @import {Fault} from "./types.js" */

/** @param {Draft} draft @param {Fault | null} fault */
export function faultyFields(draft, fault) {
  const names = fault?.fields ?? [];
  // An entry with no name is known by its number.
  return draft.entries.filter((field) =>
    names.includes(field.name === undefined ? String(draft.fields.indexOf(field) + 1) : draft.pathOf(field)),
  );
}

/** @param {Draft} draft @param {Fault} fault */
export function sayFault(draft, fault) {
  const key = `designer.key.${fault.key}`;
  const [low = "", high = ""] = fault.limits ?? [];
  const own =
    [`designer.fault.${fault.fault}.${fault.key}`, `designer.fault.${fault.fault}`].find(canSay) ??
    "designer.fault.invalid";
  const needsSetting = say(own, { setting: "\0" }).includes("\0");
  const sentence =
    needsSetting && !canSay(key)
      ? say("designer.fault.other")
      : say(own, { setting: canSay(key) ? say(key) : "", low, high });
  const fields = faultyFields(draft, fault)
    .map((field) => `«${titleOf(field)}»`)
    .join(" ");
  return fields ? say("designer.fault_at", { fields, sentence }) : sentence;
}
