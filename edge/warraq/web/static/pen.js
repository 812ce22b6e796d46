// Filling in a form by pen, a field at a time. Strokes are kept in millimetres of the field's box.
import { $, button, call, complaint, confirmed, hasArabicDigits, holdOff, isPicked, labelOf, listed, picker, pressed, reasonOf, say, shown, valueNode } from "./common.js";
import { edit, partsOf } from "./editor.js";

const PAUSE = 700;
const FREE_FIELD = { kind: "text", size: [150, 55], cells: 1, slots: [] };

// The same key on every try, so that a repeated Save makes one record.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export class Pen {
  constructor(form, { leave, save }) {
    Object.assign(this, { form, leave, save, at: 0 });
    this.fields = form?.fields ?? [{ ...FREE_FIELD, label: say("free_pen") }];
    this.entries = this.fields.map(() => ({ strokes: [], options: [] }));
    this.key = newKey();
    $("pen-cancel").onclick = async () => (!this.hasWork || await confirmed(say("really_discard"), say("discard"), say("go_on"))) && this.leave();
    $("pen-back").onclick = () => this.go(-1);
    $("pen-next").onclick = () => this.go(1);
    $("pen-undo").onclick = () => { this.entry.strokes.pop(); this.changed(); };
    $("pen-type").onclick = () => edit(this.field, this.entry.value, (value, isUnlisted) => this.choose(value || null, isUnlisted), {
      written: this.entry.text, search: this.field.listed && ((text) => listed(form.id, this.field.name, text)),
    });
    this.listen($("canvas"));
    this.draw();
  }

  get field() { return this.fields[this.at]; }
  get entry() { return this.entries[this.at]; }
  get hasWork() { return !!this.form && this.entries.some(({ strokes, value }) => strokes.length || value); }
  get isWritten() { return !isPicked(this.field) || this.field.kind === "signature"; }

  listen(canvas) {
    let stroke = null;
    const add = (event) => {
      const box = canvas.getBoundingClientRect(), scale = this.field.size[0] / box.width;
      stroke.push([(event.clientX - box.left) * scale, (event.clientY - box.top) * scale].map((mm) => +mm.toFixed(2)));
      this.paint();
    };
    canvas.onpointerdown = (event) => {
      if (!event.isPrimary) return;
      clearTimeout(this.timer);
      canvas.setPointerCapture(event.pointerId);
      this.entry.strokes.push(stroke = []);
      add(event);
    };
    canvas.onpointermove = (event) => stroke && event.isPrimary && add(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      if (stroke && event.isPrimary) { stroke = null; this.changed(); }
    };
  }

  // The tablet's whole surface stands for the canvas.
  fromTablet(strokes) {
    if (!strokes.length || !this.isWritten) return;
    const [width, height] = this.field.size, scale = Math.min(width, (this.field.cells > 1 ? Infinity : height / this.aspect));
    const down = this.field.cells > 1 ? (this.aspect * scale - height) / 2 : 0;
    this.entry.strokes.push(...strokes.map((stroke) => stroke.map(([x, y]) => [x * scale, y * scale - down])));
    this.changed();
  }

  changed() {
    clearTimeout(this.timer);
    this.entry.isStale = true;
    this.paint();
    this.timer = setTimeout(() => this.read(), PAUSE);
  }

  async read() {
    clearTimeout(this.timer);
    const { entry, field } = this, ticket = entry.ticket = Symbol();
    const json = { strokes: entry.strokes, ...(this.form && { form: this.form.id, field: field.name }) };
    try {
      const reading = await call("/v1/pen/read", { json });
      if (ticket !== entry.ticket) return;
      const value = reading.problem === "unlisted" ? null : reading.value; // the nearest entry is only offered
      const options = [reading.value, ...reading.alternatives].filter(Boolean);
      const problem = reading.reason && entry.strokes.length ? reasonOf(reading) : "";
      Object.assign(entry, { value, text: reading.text, options, problem, isStale: false, isChosen: false });
    } catch (error) {
      entry.problem = complaint(error);
    }
    if (!this.isOver) this.draw();
  }

  choose(value, unlisted = false) {
    const options = [...new Set([...this.entry.options, value])].filter(Boolean);
    Object.assign(this.entry, { value, unlisted, options, problem: "", isChosen: true, isStale: false, ticket: null });
    clearTimeout(this.timer);
    this.draw();
  }

  async go(step) {
    if (this.isSaving || this.isOver) return;
    if (this.entry.isStale) {
      await this.read();
      if (step > 0) return; // the writer sees the reading before going on
    }
    const next = this.following(step);
    if (next < this.fields.length) {
      this.at = next;
      if (next === this.fields.length - 1) holdOff($("pen-next")); // it has become Save
      return this.draw();
    }
    if (!this.form) return this.leave();
    // A doubtful reading counts as checked only if the writer picked it.
    const fields = Object.fromEntries(this.fields.map((field, index) => {
      const { strokes, value, unlisted, isChosen } = this.entries[index];
      return [field.name, isChosen ? { strokes, value, unlisted } : { strokes }];
    }));
    try {
      this.isSaving = true;
      await this.save({ json: { form: this.form.id, fields }, headers: { "Idempotency-Key": this.key } }).finally(() => { this.isSaving = false; });
    } catch (error) {
      if (error.problem === "reused_key") { // an earlier Save was stored unheard, and the form has changed since
        this.key = newKey();
        return this.go(step);
      }
      if (error.field) this.at = this.fields.findIndex((field) => field.name === error.field);
      this.entry.problem = complaint(error);
      this.draw();
    }
  }

  // A table ends at the first row that is left empty.
  following(step) {
    const isEmpty = (at) => !this.entries[at].strokes.length && !this.entries[at].value;
    const rowOf = (at) => JSON.stringify([this.fields[at]?.table?.table, this.fields[at]?.table?.row]);
    const table = this.field.table?.table, own = [...this.fields.keys()].filter((at) => rowOf(at) === rowOf(this.at));
    if (step < 0 || !table || own.at(-1) !== this.at || !own.every(isEmpty)) return this.at + step;
    const after = this.fields.findIndex((field, at) => at > this.at && (field.table?.table !== table || !isEmpty(at)));
    return after < 0 ? this.fields.length : after;
  }

  stop() {
    clearTimeout(this.timer);
    this.isOver = true;
    $("canvas").width = 0;
    $("pen-options").replaceChildren();
  }

  draw() {
    const { field, entry } = this;
    $("pen-title").textContent = this.form ? `${labelOf(field)} (${this.at + 1}/${this.fields.length})` : field.label;
    $("canvas").hidden = $("pen-undo").hidden = !this.isWritten;
    $("pen-type").hidden = isPicked(field);
    $("pen-back").disabled = this.at === 0;
    $("pen-next").textContent = say(this.at + 1 < this.fields.length ? "next" : this.form ? "save" : "finish");
    $("pen-problem").textContent = entry.problem ?? "";
    const options = entry.options.map((option) => pressed(button(valueNode(shown(option, field, hasArabicDigits(entry.text)), field), () => this.choose(option)), option === entry.value));
    const ticks = () => picker(field, entry.value, (value) => Object.assign(entry, { value, isChosen: true }));
    $("pen-options").replaceChildren(...(!isPicked(field) ? options : this.isWritten ? [] : [ticks()]));
    this.paint();
  }

  paint() {
    const canvas = $("canvas"), [width, height] = this.field.size;
    const scale = Math.min(Math.min(innerWidth - 44, 956) / width, (innerHeight * 0.34) / height);
    Object.assign(canvas, { width: width * scale, height: height * scale });
    const pen = Object.assign(canvas.getContext("2d"), { lineCap: "round", lineJoin: "round" });
    const trace = (points, colour, thickness) => {
      Object.assign(pen, { strokeStyle: colour, lineWidth: thickness }).beginPath();
      for (const [x, y] of [points[0], ...points]) pen.lineTo(x * scale, y * scale);
      pen.lineTo(points.at(-1)[0] * scale + 0.1, points.at(-1)[1] * scale);
      pen.stroke();
    };
    const { slots, breaks } = this.field;
    for (const [x, y, across, down] of slots) trace([[x, y], [x + across, y], [x + across, y + down], [x, y + down], [x, y]], "#cfc9bb", 2);
    const edges = slots.length ? [0, ...breaks.map((at) => slots[at][0]), width] : [], parts = partsOf(this.field) ?? [];
    $("pen-parts").style.width = `${canvas.width}px`;
    $("pen-parts").replaceChildren(...parts.map(([name, , length], at) => {
      const part = Object.assign(document.createElement("span"), { textContent: say(name) });
      part.style.flex = edges.length ? edges[at + 1] - edges[at] : length;
      return part;
    }));
    if (this.field.decimals && slots.length) trace([[slots[breaks[0]][0] - 1, height - 2]], "#1d2622", 8);
    for (const stroke of this.entry.strokes) if (stroke.length) trace(stroke, "#1b2f6b", 4);
  }
}
