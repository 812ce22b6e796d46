// A control for one value, for the keyboard. What has the focus is always what Enter saves.
import { el, isNumber, isPicked, labelOf, say, shown } from "../common.js";

let groups = 0;

function options(layout, value, isBlind) {
  const name = `options-${++groups}`, all = layout.options ? [...layout.options, ...(layout.multiple ? [] : [null])] : [true, false];
  const inputs = all.map((option) => el("input", { name, type: layout.multiple ? "checkbox" : "radio" }));
  const node = el("div", { className: "options", role: "group", ariaLabel: labelOf(layout) },
    ...all.map((option, at) => el("label", {}, inputs[at], option === null ? say("nothing_ticked") : shown(option, layout))));
  const write = (given) => inputs.forEach((input, at) => {
    input.checked = layout.multiple ? (given ?? []).includes(all[at]) : all[at] === (layout.options ? given : !!given);
  });
  node.addEventListener("keydown", (event) => { // 1 to 9 pick an option
    const input = !event.altKey && inputs[(event.code.match(/^(?:Digit|Numpad)(\d)$/)?.[1] ?? 0) - 1];
    if (input) { input.focus(); input.click(); }
  });
  if (!isBlind) write(value);
  const picked = () => all.filter((_, at) => inputs[at].checked);
  return { node, write, read: () => (layout.multiple ? picked() : picked()[0]), focus: () => (inputs.find((input) => input.checked) ?? inputs[0]).focus() };
}

// With `isBlind` nothing is picked at first, and `read` gives undefined until something is.
export function valueInput(layout, value, isBlind = false) {
  if (isPicked(layout)) return options(layout, value, isBlind);
  const hint = { date: `${say("year")}-${say("month")}-${say("day")}`, time: "14:30" }[layout.kind] ?? "";
  const node = el(layout.kind === "text" && !layout.listed ? "textarea" : "input", {
    value: value ?? "", dir: isNumber(layout) ? "ltr" : "auto", ariaLabel: labelOf(layout), autocomplete: "off", placeholder: hint,
  });
  return { node, write: (given) => { node.value = given ?? ""; }, read: () => node.value, focus: () => { node.focus(); node.select(); } };
}

export function onEnter(node, action) {
  node.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    if (!event.repeat) action(event.ctrlKey || event.metaKey); // a key that is held down confirms nothing unseen
  });
}
