// A dialog for one value, with the on-screen keyboard.
import { button, complaint, el, isPicked, picker, say } from "./common.js";

const KEYS = {
  arabic: ["ضصثقفغعهخحجد", "شسيبلاتنمكطذ", "ئءؤرىةوزظأإآ"],
  digits: ["1234567890", "-/.،:()"],
  latin: ["1234567890", "qwertyuiop", "asdfghjkl", "zxcvbnm@."],
};
const NEXT_KEYS = { arabic: ["digits", "123"], digits: ["latin", "abc"], latin: ["arabic", "أ ب ت"] };

function keyboard(input, layout, canSwitch) {
  const board = el("div");
  const put = (text, back = 0) => {
    const start = input.selectionStart - (input.selectionStart === input.selectionEnd ? back : 0);
    input.setRangeText(text, Math.max(0, start), input.selectionEnd, "end");
    input.focus();
  };
  const draw = (name) => {
    const rows = KEYS[name].map((row) => [...row].map((key) => button(key, () => put(key))));
    const last = [button(say("space"), () => put(" "), "wide"), button("⌫", () => put("", 1), "wide")];
    if (canSwitch) last.unshift(button(NEXT_KEYS[name][1], () => draw(NEXT_KEYS[name][0])));
    board.replaceChildren(...[...rows, last].map((keys) => el("div", { className: "keys" }, ...keys)));
  };
  draw(layout);
  return board;
}

export function closeEditor() {
  document.querySelector("dialog")?.remove();
}

// The dialog stays open, showing the problem, until `save` succeeds.
export function edit(layout, value, save, picture) {
  closeEditor();
  const problem = el("p", { className: "problem" });
  const isNumber = ["digits", "date"].includes(layout.kind);
  const input = el(layout.kind === "text" ? "textarea" : "input", {
    value: isPicked(layout) ? "" : value ?? "", dir: isNumber ? "ltr" : "auto", inputMode: "none", autocomplete: "off",
    placeholder: layout.kind === "date" ? say("date_hint") : "", ariaLabel: layout.label,
  });
  if (layout.kind === "secret") input.type = "password";
  const submit = () => Promise.resolve(save(isPicked(layout) ? value : input.value))
    .then(closeEditor, (error) => { problem.textContent = complaint(error); });
  input.onkeydown = (event) => event.key === "Enter" && layout.kind !== "text" && submit();
  const keys = isNumber ? "digits" : layout.kind === "secret" ? "latin" : "arabic";
  const body = isPicked(layout) ? [picker(layout, value, (picked) => { value = picked; })] : [input, keyboard(input, keys, !isNumber)];
  const actions = el("div", { className: "row" }, button(say("cancel"), closeEditor, "quiet"), button(say("save"), submit, "main"));
  const dialog = el("dialog", { onclose: () => dialog.remove() }, el("h2", {}, layout.label), picture, problem, ...body, actions);
  document.body.append(dialog);
  dialog.showModal();
  input.setSelectionRange(input.value.length, input.value.length);
}
