// A page with its fields over it, to be picked, moved, reshaped and drawn.
import { button, el, fill, svg } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { removePage, turnPage } from "./blank.js";
import { movable } from "./editing.js";
import { faultyFields } from "./faults.js";
import { hasCells } from "./fields.js";
import { boxesOf, fitColumns, isPlaced, outlineOf, overlap, shift, spanned } from "./geometry.js";
import { handlesOf, slotsOf } from "./handles.js";

/** @import {Draft} from "./draft.js" */
/** @import {Box, Keys} from "./types.js" */

const HANDLE = 1.1;
const STILL = 0.6; // mm that a click may wander

/** @param {Box} box @param {string} classes */
const rect = ([x, y, width, height], classes) => svg("rect", { x, y, width, height, class: classes });

export class Sheet {
  image = el("img", { alt: "" });
  layer = svg("svg", { "aria-hidden": "true" }); // the list and the arrow keys do the same
  bar = el("div", { className: "row" });
  paper = el("div", { className: "page" }, this.image, this.layer);
  node = el("div", {}, this.bar, this.paper);

  /**
   * @param {Draft} draft
   * @param {number} page
   * @param {(drawn: {box: Box, page: number, isExact: boolean}) => void} drawn
   */
  constructor(draft, page, drawn) {
    this.draft = draft;
    this.page = page;
    this.drawn = drawn;
    this.layer.onpointerdown = (event) => event.target === this.layer && this.sweep(event);
  }

  get size() {
    return this.draft.layout.sizes[this.page - 1];
  }

  draw() {
    const { draft, page } = this;
    this.layer.setAttribute("viewBox", `0 0 ${this.size.join(" ")}`);
    this.paper.style.aspectRatio = this.size.join(" / ");
    fill(
      this.bar,
      el("h2", {}, say("designer.page", { page })),
      draft.hasBlank && button(say("designer.turn_page"), () => turnPage(draft, page)),
      draft.hasBlank &&
        draft.layout.sizes.length > 1 &&
        button(say("designer.remove_page"), () => removePage(draft, page)),
    );
    this.paint();
  }

  paint() {
    const { draft } = this;
    const faulty = faultyFields(draft, draft.layout.fault);
    const fields = draft.entries.filter((field) => isPlaced(field) && draft.pageOf(field) === this.page);
    const [only] = draft.selection.length === 1 ? fields.filter((field) => draft.selection.includes(field)) : [];
    const shapes = fields.map((field) => {
      const classes = `${draft.selection.includes(field) ? "chosen" : ""} ${faulty.includes(field) ? "faulty" : ""}`;
      return svg("g", { class: classes, "data-field": draft.pathOf(field) ?? "" }, ...this.shapesOf(field));
    });
    fill(this.layer, ...this.flowed(), ...shapes, ...(only ? this.handles(only) : []));
  }

  /** Fields that the layout places can only be picked. */
  flowed() {
    const { draft } = this;
    return draft.layout.places.flatMap((place) => {
      const field = draft.fields.find((it) => it.name === place.name);
      if (!field || place.page !== this.page || isPlaced(field)) return [];
      const shape = rect(place.box, `flowed ${draft.selection.includes(field) ? "chosen" : ""}`);
      shape.onpointerdown = (event) => draft.pick(field, event.shiftKey);
      return [shape];
    });
  }

  /** @param {Keys} field */
  shapesOf(field) {
    const { draft } = this;
    /** @param {Box} box @param {Box[]} [alone] what moves if only this field is selected */
    const grip = (box, alone, classes = "") =>
      Object.assign(rect(box, classes), {
        onpointerdown: (/** @type {PointerEvent} */ event) => this.move(event, field, alone),
      });
    if (field.kind === "choice" && field.boxes) {
      /** @type {Box[]} */
      const boxes = field.boxes;
      const numbers = boxes.map(([x, y, width, height], at) =>
        svg("text", { x: x + width / 2, y: y + height / 2 }, String(at + 1)),
      );
      return [...boxes.map((box) => grip(box, [box])), ...(draft.selection.includes(field) ? numbers : [])];
    }
    if (field.column) {
      const cells = draft.layout.places
        .filter((place) => place.name === field.name)
        .map((place) => rect(place.box, "slot"));
      return [grip(field.box, undefined, "table"), ...cells];
    }
    /** @type {Box[]} */
    const slots = field.boxes ?? (hasCells(field) || field.options ? slotsOf(draft, field) : []);
    return [grip(outlineOf(field)), ...slots.map((slot) => rect(slot, "slot"))];
  }

  /** @param {Keys} field */
  handles(field) {
    return handlesOf(this.draft, field).map(({ shape, at: [x, y], drag }) => {
      const node =
        shape === "corner"
          ? svg("circle", { cx: x, cy: y, r: HANDLE, class: shape })
          : rect([x - 0.6 * HANDLE, y - 1.5 * HANDLE, 1.2 * HANDLE, 3 * HANDLE], shape);
      node.onpointerdown = (event) => this.reshape(event, field, (_, now) => drag(now));
      return node;
    });
  }

  /** @param {PointerEvent} event @param {Keys} field @param {Box[]} [alone] */
  move(event, field, alone) {
    const { draft } = this;
    if (event.shiftKey || event.ctrlKey || event.metaKey) return draft.pick(field, true);
    if (!draft.selection.includes(field)) draft.select([field]);
    const boxes = alone && draft.selection.length === 1 ? alone : movable(draft).flatMap(boxesOf);
    this.reshape(event, field, (start, now) => shift(boxes, [now[0] - start[0], now[1] - start[1]]), boxes);
  }

  /**
   * Each step of a drag starts again from the boxes as they were, so that rounding never adds up.
   * @param {PointerEvent} event @param {Keys} field @param {(start: number[], now: number[]) => void} change
   */
  reshape(event, field, change, boxes = boxesOf(field)) {
    const before = structuredClone(boxes);
    const table = this.draft.tableOf(field);
    const step = (/** @type {number[]} */ start, /** @type {number[]} */ now) => {
      boxes.forEach((box, at) => box.splice(0, 4, ...before[at]));
      change(start, now);
      if (table?.box) fitColumns(table);
    };
    this.follow(event, (start, now) => this.draft.edit(() => step(start, now), event));
  }

  /** From bare paper: draws a field, or with Shift selects those that it touches. @param {PointerEvent} event */
  sweep(event) {
    const { draft, page } = this;
    /** @param {Box} box */
    const touched = (box) =>
      draft.fields.filter((field) => draft.pageOf(field) === page && boxesOf(field).some((own) => overlap(own, box)));
    /** @param {Box | null} box */
    const dropped = (box) => {
      this.paint();
      if (!box || event.shiftKey) draft.select(box ? touched(box) : []);
      else this.drawn({ box, page, isExact: event.altKey });
    };
    /** @param {number[]} start @param {number[]} now */
    const show = (start, now) => {
      this.paint();
      this.layer.append(rect(spanned(start, now), "sweep"));
    };
    this.follow(event, show, dropped);
  }

  /**
   * @param {PointerEvent} event
   * @param {(start: number[], now: number[]) => void} moved
   * @param {(swept: Box | null) => void} [dropped] is given null after a mere click
   */
  follow(event, moved, dropped) {
    if (event.button !== 0) return;
    const { layer } = this;
    const start = this.point(event);
    let hasMoved = false;
    layer.setPointerCapture(event.pointerId);
    layer.onpointermove = (next) => {
      const now = this.point(next);
      hasMoved ||= Math.hypot(now[0] - start[0], now[1] - start[1]) > STILL;
      if (hasMoved) moved(start, now);
    };
    layer.onpointerup = layer.onpointercancel = (last) => {
      layer.onpointermove = layer.onpointerup = layer.onpointercancel = null;
      dropped?.(hasMoved && last.type === "pointerup" ? spanned(start, this.point(last)) : null);
    };
  }

  /** In mm, and on the page. @param {PointerEvent} event */
  point(event) {
    const { left, top, width } = this.layer.getBoundingClientRect();
    const mm = [event.clientX - left, event.clientY - top].map((pixels) => (pixels * this.size[0]) / width);
    return mm.map((at, axis) => Math.max(0, Math.min(this.size[axis], at)));
  }
}
