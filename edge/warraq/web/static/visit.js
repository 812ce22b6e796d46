// The checking step of a visit: the doubtful field that the service asks about, or else a summary.
import { $, button, call, complaint, confirmed, crop, el, hasArabicDigits, isPicked, labelOf, listed, marked, reasonOf, say, shown, valueNode } from "./common.js";
import { edit } from "./editor.js";

// Where the reading may well be right. For any other reason it cannot stand, so it is not offered.
const MAY_BE_RIGHT = ["unsure", "scribble", "cells", "stray", "stamp", "cancelled", "mark", "faint"];

export function clearChecking() {
  for (const id of ["fields", "doubt-field", "doubt-actions", "reference"]) $(id).replaceChildren();
}

export class Checking {
  // `act` sends an action for the turn that `view` shows.
  constructor(view, record, { show, act }) {
    Object.assign(this, { view, record, show, act });
    this.arabic = Object.values(record.fields).some((field) => hasArabicDigits(field.text));
    $("withdraw").onclick = async () => {
      if (!await confirmed(say("really_withdraw"), say("withdraw"))) return;
      await act("withdraw").catch((error) => { $("result-title").textContent = complaint(error); });
    };
  }

  isDoubtful(name) { return this.record.fields[name].status === "review"; }

  save(name, value, isUnlisted) {
    return this.act("answer", { json: { [name]: value } }, { revision: this.record.revision, ...(isUnlisted && { unlisted: 1 }) });
  }

  change(name) {
    const { record } = this, field = record.fields[name], layout = record.layout[name];
    edit(layout, this.valueOf(name), (value, isUnlisted) => this.save(name, value, isUnlisted), {
      picture: crop(record, name, this.view.token),
      written: this.arabicFor(field) ? "٠" : "",
      search: layout.listed && ((text) => listed(record.form, name, text)),
    });
  }

  // The nearest entry of a list is not what they wrote.
  valueOf(name) {
    const field = this.record.fields[name];
    return field.problem === "unlisted" && !field.typed_by ? field.text : field.value;
  }

  arabicFor(field) { return /[0-9٠-٩]/.test(field.text) ? hasArabicDigits(field.text) : this.arabic; }

  draw() {
    if (this.view.field) this.drawDoubt(this.view.field);
    else this.drawSummary();
  }

  drawDoubt(name) {
    const field = this.record.fields[name], layout = this.record.layout[name], reason = field.problem;
    const isAsWritten = field.text && !isPicked(layout) && (!layout.listed || reason === "unlisted" || field.text === field.value);
    const reading = isAsWritten ? marked(field, layout) : valueNode(shown(field.value, layout, this.arabicFor(field)), layout);
    const complain = (error) => { $("doubt-problem").textContent = complaint(error); };
    const attempt = (value, isUnlisted) => () => this.save(name, value, isUnlisted).catch(complain);
    $("doubt-title").textContent = `${say("please_check")} (${this.view.asked + 1}/${this.view.of}): ${labelOf(layout)}`;
    $("doubt-field").replaceChildren(crop(this.record, name, this.view.token), el("p", {}, say("we_read"), " ", reading));
    $("doubt-field").dataset.field = name;
    $("doubt-problem").textContent = reasonOf(field);
    $("doubt-actions").replaceChildren(...[
      MAY_BE_RIGHT.includes(reason) && button(say("confirm"), attempt(field.value)),
      button(say(reason === "unlisted" ? "search_list" : "correct"), () => this.change(name)),
      reason === "unlisted" && button(say("not_listed"), attempt(field.text, true)),
      button(say("leave_for_staff"), () => this.act("answer").catch(complain), "quiet"),
    ].filter(Boolean));
    this.show("doubt", $("doubt-title"));
  }

  drawSummary() {
    const { record } = this, rowOf = (name) => JSON.stringify([record.layout[name].table?.table, record.layout[name].table?.row]);
    const used = new Set(Object.keys(record.fields).filter((name) => record.fields[name].value || this.isDoubtful(name)).map(rowOf));
    const rows = Object.entries(record.fields).filter(([name]) => !record.layout[name].table || used.has(rowOf(name))).map(([name, field]) => {
      const layout = record.layout[name], value = valueNode(shown(this.valueOf(name), layout, this.arabicFor(field)), layout);
      const row = el("div", { className: `field ${field.status}` }, el("span", {}, labelOf(layout)), value, button(say("correct"), () => this.change(name)));
      row.dataset.field = name;
      return row;
    });
    $("result-title").textContent = say(record.status === "review" ? "staff_will_check" : "all_read");
    $("reference").textContent = record.number ?? record.reference;
    $("fields").replaceChildren(...rows);
    this.show("result", $("result-title"));
  }
}
