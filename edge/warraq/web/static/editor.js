// A dialog for one value, with the keypad of its kind.
import { button, complaint, el, hasArabicDigits, inArabicDigits, isNumber, isPicked, labelOf, picker, say } from "./common.js";

const KEYS = {
  arabic: ["ضصثقفغعهخحجد", "شسيبلاتنمكطذ", "ئءؤرىةوزظأإآ"],
  digits: ["1234567890", "-/.،:()"],
  latin: ["1234567890", "qwertyuiop", "asdfghjkl", "zxcvbnm@."],
  capitals: ["!#$%&*+=?_", "QWERTYUIOP", "ASDFGHJKL", "ZXCVBNM"],
};
const NEXT_KEYS = { arabic: ["digits", "123"], digits: ["latin", "abc"], latin: ["capitals", "ABC"], capitals: ["arabic", "أ ب ت"] };
// From the left, as they stand on the form: each part's name, its place in the value, and its length.
const PARTS = {
  ymd: [["year", 0, 4], ["month", 1, 2], ["day", 2, 2]],
  dmy: [["day", 2, 2], ["month", 1, 2], ["year", 0, 4]],
  time: [["hour", 0, 2], ["minute", 1, 2]],
};

export const partsOf = (layout) => PARTS[layout.kind === "date" ? layout.order : layout.kind];

function keypad(inputs, layout, arabic) {
  const board = el("div");
  let input = inputs[0];
  for (const each of inputs) each.addEventListener("focus", () => { input = each; });
  const put = (text, back = 0) => {
    if (back && !input.value) input = inputs[inputs.indexOf(input) - 1] ?? input;
    const start = input.selectionStart - (input.selectionStart === input.selectionEnd ? back : 0);
    input.setRangeText(text, Math.max(0, start), input.selectionEnd, "end");
    input.focus();
    input.dispatchEvent(new Event("input"));
  };
  const rowOf = (keys) => [...keys].map((key) => button(key, () => put(key)));
  const draw = (...rows) => board.replaceChildren(...rows.map((keys) => el("div", { className: "keys" }, ...keys)));
  const rubOut = button("⌫", () => put("", 1), "wide");
  const letters = (name) => draw(...KEYS[name].map(rowOf), [
    layout.kind !== "letters" && button(NEXT_KEYS[name][1], () => letters(NEXT_KEYS[name][0])), button(say("space"), () => put(" "), "wide"), rubOut,
  ].filter(Boolean));
  const digits = (keys) => rowOf(arabic ? inArabicDigits(keys) : keys);
  if (isNumber(layout)) draw(digits("12345"), digits("67890"), [...rowOf(layout.decimals ? "." : ""), rubOut]);
  else letters(layout.kind === "secret" ? "latin" : "arabic");
  board.onmousedown = (event) => event.preventDefault(); // the caret stays where it was
  return board;
}

function partInputs(layout, value, arabic) {
  const given = (value ?? "").split(/[-:]/), parts = partsOf(layout);
  const inputs = parts.map(([name, at, length]) => el("input", { name, value: given[at] ?? "", size: length }));
  inputs.forEach((input, index) => {
    if (arabic) input.value = inArabicDigits(input.value);
    input.onfocus = () => input.select();
    input.oninput = () => {
      const isOver = input.value.length === parts[index][2] || /^.+[-/.: ]$/.test(input.value);
      input.value = input.value.replace(/^[-/.: ]|[-/.: ]$/g, "");
      if (isOver) inputs[index + 1]?.focus();
    };
  });
  const read = () => {
    const typed = parts.map(([, at], index) => [at, inputs[index].value]).sort().map(([, text]) => text);
    return typed.filter(Boolean).length > 1 ? typed.join(layout.kind === "time" ? ":" : "-") : typed.join("");
  };
  const node = el("div", { className: "parts" }, ...inputs.map((input) => el("label", {}, say(input.name), input)));
  return { inputs, read, node };
}

function oneInput(layout, value, arabic) {
  const input = el(layout.kind === "text" && !layout.listed ? "textarea" : "input", { dir: isNumber(layout) ? "ltr" : "auto", ariaLabel: labelOf(layout) });
  input.value = arabic && isNumber(layout) ? inArabicDigits(value ?? "") : value ?? "";
  if (layout.kind === "secret") input.type = "password";
  return { inputs: [input], read: () => input.value, node: input };
}

export function closeEditor() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.remove();
}

// The dialog stays open, showing the problem, until `save` succeeds. `search` gives entries of the field's list,
// and `written` is what was read, whose digits the keypad takes.
export function edit(layout, value, save, { picture, search, written } = {}) {
  closeEditor();
  const problem = el("p", { className: "problem", role: "alert" }), arabic = hasArabicDigits(written);
  const submit = (given, isUnlisted = false) => Promise.resolve(save(given, isUnlisted))
    .then(() => dialog.remove(), (error) => { problem.textContent = complaint(error); });
  const { inputs, read, node } = isPicked(layout) ? { inputs: [], read: () => value, node: picker(layout, value, (picked) => { value = picked; }) }
    : (partsOf(layout) ? partInputs : oneInput)(layout, value, arabic);
  for (const input of inputs) {
    Object.assign(input, { inputMode: "none", autocomplete: "off" });
    input.onkeydown = (event) => { if (event.key === "Enter" && input.matches("input")) { event.preventDefault(); submit(read()); } };
  }
  const found = search && el("div", { className: "row found" });
  if (search) {
    inputs[0].oninput = async () => {
      const asked = read(), entries = await search(asked).catch(() => []);
      if (asked === read()) found.replaceChildren(...entries.map((entry) => button(entry, () => submit(entry))));
    };
    inputs[0].oninput();
  }
  const actions = el("div", { className: "row" }, button(say("cancel"), closeEditor, "quiet"),
    search && button(say("not_listed"), () => submit(read(), true)), button(say("save"), () => submit(read()), "main"));
  const dialog = el("dialog", { className: "editor", onclose: () => dialog.remove() },
    el("h2", {}, labelOf(layout)), picture, problem, node, found, inputs.length > 0 && keypad(inputs, layout, arabic), actions);
  document.body.append(dialog);
  dialog.showModal();
  if (inputs.length === 1) inputs[0].setSelectionRange(inputs[0].value.length, inputs[0].value.length);
}
