// What a visitor has written, picked and typed on a form that is not saved yet.
import { Refusal, request } from "../shared/request.js";

/** @import { Layout, Value } from "../values/types.js" */
/** @typedef {number[][]} Stroke points, in millimetres of the field's box */
/** @typedef {Layout & {name: string, size: number[], slots: number[][], breaks: number[]}} Question */
/** @typedef {{id: string, title: string, title_en: string, fields: Question[]}} Form */

export class Answer {
  /** @type {Stroke[]} */
  strokes = [];
  /** @type {Value} */
  value = null;
  /** @type {Value[]} */
  readings = [];
  /** @type {{value: Value, isUnlisted: boolean} | null} */
  typed = null;
  text = ""; // as it was read
  /** @type {Refusal | null} why its reading is doubtful, or it was not taken */
  problem = null;
  isChosen = false; // only then has the writer vouched for it
  isUnread = false; // the strokes have changed since they were read
  edits = 0; // so that a reading of earlier strokes is not taken for the latest

  /** @param {Question} question */
  constructor(question) {
    this.question = question;
  }

  get isEmpty() {
    return !this.strokes.length && !this.value;
  }

  get isTyped() {
    return this.isChosen && this.typed !== null && this.typed.value === this.value;
  }

  get isUnlisted() {
    return this.isTyped && Boolean(this.typed?.isUnlisted);
  }

  strokesChanged() {
    this.edits += 1;
    this.isUnread = true;
  }

  /** @param {Value} value */
  choose(value) {
    Object.assign(this, { value, problem: null, isChosen: true, isUnread: false, edits: this.edits + 1 });
  }

  /**
   * What was typed stays the answer, whatever touches the canvas afterwards: a new reading is only offered beside it.
   * @param {string | undefined} form
   */
  async read(form) {
    const [edits, field] = [this.edits, form && this.question.name];
    try {
      const reading = await request("/v1/pen/read", { json: { strokes: this.strokes, form, field } });
      if (edits !== this.edits) return;
      this.readings = [reading.value, ...reading.alternatives].filter(Boolean);
      this.isUnread = false;
      if (this.isTyped) return;
      const value = reading.problem === "unlisted" ? null : reading.value; // the nearest entry is only offered
      const problem = reading.problem && this.strokes.length ? new Refusal(0, { ...reading, field }) : null;
      Object.assign(this, { value, problem, text: reading.text ?? "", isChosen: false });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.problem = error;
    }
  }
}

export class Answers {
  /** @type {string[]} */
  #skipped = [];

  /**
   * @param {string | undefined} form its id; none while the pen is only being tried
   * @param {Question[]} questions
   */
  constructor(form, questions) {
    this.form = form;
    this.all = questions.map((question) => new Answer(question));
  }

  /**
   * A typed value is taken only once the service has found it to meet the form's rules.
   * @param {Answer} answer
   * @param {Value} given
   * @param {boolean} isUnlisted
   */
  async type(answer, given, isUnlisted) {
    const { name } = answer.question;
    const { value } = this.form
      ? await this.#check({ field: name, unlisted: isUnlisted }, { [name]: given })
      : { value: given };
    answer.typed = value ? { value, isUnlisted } : null;
    answer.choose(value || null);
  }

  /** Finds out which questions the answers so far skip. */
  async followRules() {
    if (this.form) this.#skipped = (await this.#check()).skipped;
  }

  /**
   * The next question to ask in that direction, which may be one beyond either end.
   * @param {number} at
   * @param {number} step
   */
  following(at, step) {
    const endedTable = step > 0 && this.#endsTable(at) && this.all[at].question.table?.table;
    /** @param {Answer} answer */
    const isPassed = ({ question, isEmpty }) =>
      this.#skipped.includes(question.name) || (isEmpty && Boolean(endedTable) && question.table?.table === endedTable);
    let next = at + step;
    while (this.all[next] && isPassed(this.all[next])) next += step;
    return next;
  }

  /** As the service takes a form. A doubtful reading counts as checked only if the writer picked it. */
  toSave() {
    const fields = this.all.map(({ question, strokes, value, isChosen, isUnlisted }) => [
      question.name,
      isChosen ? { strokes, value, unlisted: isUnlisted } : { strokes },
    ]);
    return { form: this.form, fields: Object.fromEntries(fields) };
  }

  /**
   * A table ends at the first row that is left empty.
   * @param {number} at
   */
  #endsTable(at) {
    const own = this.all[at].question.table;
    const row = this.all.filter(
      ({ question: { table } }) => own && table?.table === own.table && table.row === own.row,
    );
    const asked = row.filter(({ question }) => !this.#skipped.includes(question.name));
    return asked.at(-1) === this.all[at] && row.every((answer) => answer.isEmpty);
  }

  /**
   * @param {object} question
   * @param {Record<string, Value>} instead values in place of those that stand
   */
  #check(question = {}, instead = {}) {
    const values = {
      ...Object.fromEntries(this.all.map((answer) => [answer.question.name, answer.value])),
      ...instead,
    };
    const doubted = this.all
      .filter((answer) => answer.problem && !answer.isChosen)
      .map(({ question }) => question.name);
    const unsure = doubted.filter((name) => !(name in instead));
    return request("/v1/pen/check", { json: { form: this.form, values, unsure, ...question } });
  }
}
