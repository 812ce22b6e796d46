// The place to write on: a field's box with its cells, and the strokes in it.
import { el, fill } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { partsOf } from "../values/boxes.js";

/** @import { Answer, Stroke } from "./answers.js" */

const SCALE = 10; // pixels a millimetre
const CELL = { colour: "#7c7a70", width: 0.2 }; // mm
const POINT = { colour: "#1d2622", width: 1.2 };
const INK = { colour: "#1b2f6b", width: 0.6 };

export class Canvas {
  #canvas = el("canvas", { id: "canvas", role: "img" });
  #parts = el("div", { id: "pen-parts" });
  /** @type {Answer | null} */
  #answer = null;
  /** @type {Stroke | null} */
  #stroke = null;
  node = el("div", { className: "pad" }, this.#canvas, this.#parts);

  /** @param {{penDown: () => void, penUp: () => void}} listener */
  constructor({ penDown, penUp }) {
    const canvas = this.#canvas;
    canvas.onpointerdown = (event) => {
      if (!event.isPrimary || event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      this.#answer?.strokes.push((this.#stroke = []));
      penDown();
      this.#extend(event);
    };
    canvas.onpointermove = (event) => event.isPrimary && this.#extend(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      if (!this.#stroke || !event.isPrimary) return;
      this.#stroke = null;
      penUp();
    };
  }

  /** @param {Answer} answer */
  show(answer) {
    const { size, slots, breaks } = answer.question;
    if (this.#answer !== answer) this.#stroke = null;
    this.#answer = answer;
    Object.assign(this.#canvas, {
      width: size[0] * SCALE,
      height: size[1] * SCALE,
      ariaLabel: say("visitor.write_here"),
    });
    this.node.style.setProperty("--shape", String(size[0] / size[1]));
    const edges = slots.length ? [0, ...breaks.map((at) => slots[at][0]), size[0]] : [];
    const parts = partsOf(answer.question).map(({ name, length }, at) => {
      const part = el("span", {}, say(`value.${name}`));
      part.style.flex = String(edges.length ? edges[at + 1] - edges[at] : length);
      return part;
    });
    fill(this.#parts, ...parts);
    this.paint();
  }

  /**
   * The tablet's whole surface stands for the canvas.
   * @param {{strokes: Stroke[], aspect: number}} tablet
   */
  addFromTablet({ strokes, aspect }) {
    if (!this.#answer) return;
    const { size, slots } = this.#answer.question;
    const scale = slots.length > 1 ? size[0] : Math.min(size[0], size[1] / aspect);
    const down = slots.length > 1 ? (aspect * scale - size[1]) / 2 : 0;
    this.#answer.strokes.push(...strokes.map((stroke) => stroke.map(([x, y]) => [x * scale, y * scale - down])));
  }

  paint() {
    if (!this.#answer) return;
    const { size, slots, breaks, decimals } = this.#answer.question;
    const pen = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"));
    pen.setTransform(SCALE, 0, 0, SCALE, 0, 0);
    pen.clearRect(0, 0, size[0], size[1]);
    Object.assign(pen, { strokeStyle: CELL.colour, lineWidth: CELL.width, lineCap: "round", lineJoin: "round" });
    for (const [x, y, width, height] of slots) pen.strokeRect(x, y, width, height);
    if (decimals && slots.length) trace(pen, [[slots[breaks[0]][0] - 1, size[1] - 2]], POINT);
    for (const stroke of this.#answer.strokes) trace(pen, stroke, INK);
  }

  /** @param {PointerEvent} event */
  #extend({ clientX, clientY }) {
    if (!this.#stroke || !this.#answer) return;
    const box = this.#canvas.getBoundingClientRect();
    const scale = this.#answer.question.size[0] / box.width;
    this.#stroke.push([clientX - box.left, clientY - box.top].map((pixels) => Number((pixels * scale).toFixed(2))));
    this.paint();
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Stroke} points
 * @param {{colour: string, width: number}} line
 */
function trace(pen, points, { colour, width }) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  for (const [x, y] of points.slice(-1)) pen.lineTo(x + 0.01, y); // so that a dot shows
  pen.stroke();
}
