// One field of the record under review.
import { button, complaint, crop, el, isPicked, labelOf, listed, marked, reasonOf, say, shown, valueNode } from "../common.js";
import { edit } from "../editor.js";
import { onEnter, valueInput } from "./inputs.js";

const NEVER_ALLOWED = ["format", "ambiguous_date"];

export class Entry {
  // `drafts` keeps what was typed and not saved, by field.
  constructor(record, name, { hasPicture, drafts, send, entered }) {
    const field = record.fields[name], layout = record.layout[name];
    const isUnlisted = field.problem === "unlisted" && !field.typed_by;
    const input = valueInput(layout, isUnlisted ? field.text : field.value); // never a list's nearest guess
    Object.assign(this, { name, field, input, hasPicture, drafts, send, before: JSON.stringify(input.read()) });
    if (drafts.has(name)) input.write(drafts.get(name));
    this.problem = el("p", { className: "problem", role: "alert" }, field.reason && reasonOf(field.unreadable ? { problem: "unreadable" } : field));
    this.anyway = Object.assign(button(say("save_anyway"), () => this.save(true), "danger"), { hidden: true });
    const offers = el("div", { className: "row" }), offer = (values) => offers.replaceChildren(
      ...values.map((value) => button(valueNode(shown(value, layout), layout), () => this.put(value))));
    const search = () => layout.listed && listed(record.form, name, input.read()).then(offer, () => {});
    const keyboard = () => edit(layout, input.read(), (value) => this.put(value), { picture: hasPicture && crop(record, name) });
    const actions = [button(say("save"), () => this.save()), button(say("unreadable"), () => this.giveUp()), !isPicked(layout) && button(say("type"), keyboard)];
    for (const action of actions.filter(Boolean)) action.tabIndex = -1; // each has its key
    this.node = el("div", { className: `entry ${field.status}` }, el("span", {}, labelOf(layout)), input.node,
      field.text && !isPicked(layout) && field.status === "review" && el("p", { className: "reading" }, say("read_as"), " ", marked(field, layout)),
      this.problem, el("p", { className: "unsaved-note hint" }, say("not_saved")), offers, el("div", { className: "row" }, ...actions, this.anyway));
    this.node.dataset.field = name;
    this.node.addEventListener("focusin", () => {
      if (hasPicture && !this.picture) this.node.insertBefore(this.picture = crop(record, name), input.node.nextSibling);
      if (field.status === "review" && !field.candidates && !offers.children.length) search();
      entered(this);
    });
    input.node.addEventListener("input", () => { this.noteChange(); search(); });
    onEnter(input.node, (isForced) => this.save(isForced));
    offer(field.candidates ?? []);
    this.noteChange();
  }

  get isChanged() { return JSON.stringify(this.input.read()) !== this.before; }
  get isOpen() { return this.isChanged || this.field.status === "review"; }

  noteChange() {
    if (this.isChanged) this.drafts.set(this.name, this.input.read());
    else this.drafts.delete(this.name);
    this.node.classList.toggle("unsaved", this.isChanged);
    this.anyway.hidden = true;
  }

  put(value) {
    this.input.write(value);
    this.noteChange();
    setTimeout(this.input.focus);
  }

  refuse(text, mayOverrule) {
    this.problem.textContent = text;
    this.anyway.hidden = !mayOverrule;
  }

  // Only what has just been refused can be forced.
  async save(isForced = false) {
    const overrules = isForced && !this.anyway.hidden;
    if (!this.isOpen) return this.send(this);
    if (!this.hasPicture && !this.isChanged && !overrules) return this.refuse(say("no_picture"), true);
    const isStrict = !(overrules && this.hasBrokenRule);
    const error = await this.send(this, `corrections?strict=${isStrict ? 1 : ""}`, { [this.name]: this.input.read() });
    this.hasBrokenRule = !!error;
    if (error) this.refuse(complaint(error), !NEVER_ALLOWED.includes(error.problem));
  }

  giveUp() { return this.send(this, `unreadable?${new URLSearchParams({ field: this.name })}`, {}); }
}
