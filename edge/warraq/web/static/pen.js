// Filling in a form by pen, a field at a time. Strokes are kept in millimetres of the field's box.
import { $, button, call, complaint, isPicked, picker, pressed, reasonOf, say, shown } from "./common.js";
import { edit } from "./editor.js";

const PAUSE = 700;
const FREE_FIELD = { kind: "text", size: [150, 55], cells: 1 };

// The same key on every try, so that a repeated Save makes one record.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export class Pen {
  constructor(form, reasons, finished) {
    Object.assign(this, { form, reasons, finished, at: 0 });
    this.fields = form?.fields ?? [{ ...FREE_FIELD, label: say("free_pen") }];
    this.entries = this.fields.map(() => ({ strokes: [], options: [] }));
    this.key = newKey();
    $("pen-cancel").onclick = () => this.leave();
    $("pen-back").onclick = () => this.go(-1);
    $("pen-next").onclick = () => this.go(1);
    $("pen-undo").onclick = () => { this.entry.strokes.pop(); this.changed(); };
    $("pen-type").onclick = () => edit(this.field, this.entry.value, (value) => this.choose(value || null));
    this.listen($("canvas"));
    this.draw();
  }

  get field() { return this.fields[this.at]; }
  get entry() { return this.entries[this.at]; }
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
      const options = [reading.value, ...reading.alternatives].filter(Boolean);
      const problem = reading.reason && entry.strokes.length ? reasonOf(reading, this.reasons) : "";
      Object.assign(entry, { value: reading.value, options, problem, isStale: false, isChosen: false });
    } catch (error) {
      entry.problem = complaint(error);
    }
    if (!this.isOver) this.draw();
  }

  choose(value) {
    const options = [...new Set([...this.entry.options, value])].filter(Boolean);
    Object.assign(this.entry, { value, options, problem: "", isChosen: true, isStale: false, ticket: null });
    clearTimeout(this.timer);
    this.draw();
  }

  async go(step) {
    if (this.entry.isStale) {
      await this.read();
      if (step > 0) return; // the writer sees the reading before going on
    }
    if (this.at + step < this.fields.length) {
      this.at += step;
      return this.draw();
    }
    if (!this.form) return this.leave();
    // A doubtful reading counts as checked only if the writer picked it.
    const fields = Object.fromEntries(this.fields.map((field, index) => {
      const { strokes, value, isChosen } = this.entries[index];
      return [field.name, isChosen ? { strokes, value } : { strokes }];
    }));
    try {
      this.leave(await call("/v1/pen/records", { json: { form: this.form.id, fields }, headers: { "Idempotency-Key": this.key } }));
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

  leave(record) {
    this.stop();
    this.finished(record);
  }

  stop() {
    clearTimeout(this.timer);
    this.isOver = true;
    $("canvas").width = 0;
    $("pen-options").replaceChildren();
  }

  draw() {
    const { field, entry } = this;
    $("pen-title").textContent = this.form ? `${field.label} (${this.at + 1}/${this.fields.length})` : field.label;
    $("canvas").hidden = $("pen-undo").hidden = !this.isWritten;
    $("pen-type").hidden = isPicked(field);
    $("pen-back").disabled = this.at === 0;
    $("pen-next").textContent = say(this.at + 1 < this.fields.length ? "next" : this.form ? "save" : "finish");
    $("pen-problem").textContent = entry.problem ?? "";
    const options = entry.options.map((option) => pressed(button(shown(option), () => this.choose(option)), option === entry.value));
    const ticks = () => picker(field, entry.value, (value) => Object.assign(entry, { value, isChosen: true }));
    $("pen-options").replaceChildren(...(!isPicked(field) ? options : this.isWritten ? [] : [ticks()]));
    this.paint();
  }

  paint() {
    const canvas = $("canvas"), [width, height] = this.field.size;
    const scale = Math.min(Math.min(innerWidth - 44, 956) / width, (innerHeight * 0.42) / height);
    Object.assign(canvas, { width: width * scale, height: height * scale });
    const pen = Object.assign(canvas.getContext("2d"), { lineCap: "round", lineJoin: "round" });
    const trace = (points, colour, thickness) => {
      Object.assign(pen, { strokeStyle: colour, lineWidth: thickness }).beginPath();
      for (const [x, y] of [points[0], ...points]) pen.lineTo(x * scale, y * scale);
      pen.lineTo(points.at(-1)[0] * scale + 0.1, points.at(-1)[1] * scale);
      pen.stroke();
    };
    for (let cell = 1; cell < this.field.cells; cell++) {
      const x = (cell * width) / this.field.cells;
      trace([[x, 0], [x, height]], "#cfc9bb", 2);
    }
    for (const stroke of this.entry.strokes) if (stroke.length) trace(stroke, "#1b2f6b", 4);
  }
}
