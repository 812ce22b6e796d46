// Setting a field's rules by picking from lists. The expression is there too, for those who know the syntax.
import { button, el, fill } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import {
  ARITHMETIC,
  COMPARISONS,
  asClauses,
  asExpression,
  asOperand,
  needsOperand,
  quoted,
  unquoted,
} from "./clauses.js";
import { group, labelled, select, signButton, textInput, western } from "./controls.js";
import { titleOf } from "./fields.js";

/** @import {Clause} from "./clauses.js" */
/** @import {Draft} from "./draft.js" */
/** @import {Keys} from "./types.js" */

const ORDERED = ["digits", "date", "time", "calculate"];

/** @param {Keys} field */
const reference = (field) => `\${${field.name}}`;

/** `key` is "relevant", "constraint" or "calculation". */
class RuleEditor {
  /** @param {Draft} draft @param {Keys} field @param {string} key */
  constructor(draft, field, key) {
    this.draft = draft;
    this.field = field;
    this.key = key;
    const text = field[key] ?? "";
    this.clauses = asClauses(key === "calculation" && text === "0" ? "" : text);
    const visible = [...draft.fields, ...(draft.tableOf(field)?.column ?? [])];
    const others = visible.filter((other) => other !== field && !["section", "table"].includes(other.kind));
    this.others = key === "calculation" ? others.filter((other) => ORDERED.includes(other.kind)) : others;
    this.rows = el("div");
    this.expression = textInput(key, text, (typed, node) => this.typed(typed, node), { dir: "ltr" });
  }

  node() {
    const { draft, field, key } = this;
    /** @param {string} name */
    const message = (name) => {
      /** @param {string} text */
      const set = (text) => (text ? (field[name] = text) : delete field[name]);
      return labelled(
        say(`designer.key.${name}`),
        textInput(name, field[name], (text, node) => draft.edit(() => set(text), node)),
      );
    };
    const messages = key === "constraint" && field[key] ? ["constraint_message", "constraint_message_en"] : [];
    const byHand = el(
      "details",
      { open: !this.clauses },
      el("summary", {}, say("designer.by_hand")),
      labelled(say("designer.expression"), this.expression),
    );
    this.drawRows();
    return group(say(`designer.key.${key}`), this.rows, ...messages.map(message), byHand);
  }

  drawRows() {
    const { clauses, key } = this;
    const canAdd =
      clauses && (key === "constraint" || this.others.length > 0) && !(key === "calculation" && clauses.length);
    const add = () =>
      this.change(() =>
        clauses?.push(this.firstClause(key === "constraint" ? "." : reference(this.likeliestSubject()))),
      );
    fill(
      this.rows,
      ...(clauses ?? []).map((clause, at) => this.row(clause, at)),
      canAdd && Object.assign(button(say(`designer.add_${key}`), add), { name: `add_${key}` }),
    );
  }

  /** The question just before this one. */
  likeliestSubject() {
    const { entries } = this.draft;
    return this.others.findLast((other) => entries.indexOf(other) < entries.indexOf(this.field)) ?? this.others[0];
  }

  /** @param {string} subject */
  fieldOf(subject) {
    return subject === "." ? this.field : (this.others.find((other) => reference(other) === subject) ?? {});
  }

  /** @param {Keys} subject */
  testsFor(subject) {
    if (this.key === "calculation") return ARITHMETIC;
    if (subject.kind === "choice") return ["has", "lacks", "answered", "unanswered"];
    if (["checkbox", "signature"].includes(subject.kind)) return ["answered", "unanswered"];
    return [
      ...(ORDERED.includes(subject.kind) ? ["<=", ...COMPARISONS.filter((test) => test !== "<=")] : ["=", "!="]),
      "answered",
      "unanswered",
    ];
  }

  /** @param {string} subject @returns {Clause} */
  firstClause(subject) {
    const field = this.fieldOf(subject);
    const operand = field.options ? quoted(field.options[0]) : field.kind === "date" ? "today()" : "0";
    return { subject, test: this.testsFor(field)[0], operand };
  }

  /** @param {Clause} clause @param {number} at */
  row(clause, at) {
    const name = `${this.key}.${at}`;
    const fields = [
      ...(clause.subject === "." ? [[".", say("designer.this_answer")]] : []),
      ...this.others.map((other) => [reference(other), titleOf(other)]),
    ];
    const tests = [...new Set([...this.testsFor(this.fieldOf(clause.subject)), clause.test])].map((test) => [
      test,
      say(`designer.test.${test}`),
    ]);
    return el(
      "div",
      { className: "clause" },
      select(
        `${name}.subject`,
        clause.subject,
        fields,
        (subject) => this.change(() => Object.assign(clause, this.firstClause(subject))),
        say("designer.question"),
      ),
      select(
        `${name}.test`,
        clause.test,
        tests,
        (test) => this.change(() => (clause.test = test)),
        say("designer.comparison"),
      ),
      ...(needsOperand(clause.test) ? this.operand(clause, `${name}.operand`) : []),
      signButton("✕", "designer.remove_rule", () => this.change(() => this.clauses?.splice(at, 1))),
    );
  }

  /** An option; or another question, today, or something typed. @param {Clause} clause @param {string} name */
  operand(clause, name) {
    const subject = this.fieldOf(clause.subject);
    const ariaLabel = say("designer.compared_with");
    /** @param {string} operand */
    const choose = (operand) => this.change(() => (clause.operand = operand));
    if (subject.options) {
      const options = Array.from(subject.options, (option, at) => [
        quoted(option),
        subject.option_labels?.[at] ?? option,
      ]);
      return [select(name, clause.operand, options, choose, ariaLabel)];
    }
    const isTyped = !/^\$|^today/.test(clause.operand);
    const alike = this.others.filter(
      (other) => (other.kind === "date") === (subject.kind === "date") && !other.options,
    );
    const choices = [
      [isTyped ? clause.operand : "0", say("designer.a_value")],
      ...(subject.kind === "date" ? [["today()", say("designer.today")]] : []),
      ...alike.map((other) => [reference(other), titleOf(other)]),
    ];
    /** @param {string} text @param {HTMLElement} node */
    const typed = (text, node) => this.change(() => (clause.operand = asOperand(western(text))), node);
    const input =
      isTyped && textInput(`${name}.value`, unquoted(clause.operand), typed, { ariaLabel: say("designer.a_value") });
    return [select(name, clause.operand, choices, choose, ariaLabel), input];
  }

  /** @param {() => unknown} toClauses @param {HTMLElement} [typingIn] */
  change(toClauses, typingIn) {
    toClauses();
    this.expression.value = asExpression(this.clauses ?? []);
    this.draft.edit(() => this.store(this.expression.value), typingIn);
  }

  /** @param {string} text @param {HTMLElement} node */
  typed(text, node) {
    this.draft.edit(() => this.store(text), node);
    this.clauses = asClauses(text);
    this.drawRows();
  }

  /** @param {string} text */
  store(text) {
    if (text.trim()) this.field[this.key] = text;
    else for (const suffix of ["", "_message", "_message_en"]) delete this.field[this.key + suffix];
  }
}

/** @param {Draft} draft @param {Keys} field @param {string} key */
export const ruleEditor = (draft, field, key) => new RuleEditor(draft, field, key).node();
