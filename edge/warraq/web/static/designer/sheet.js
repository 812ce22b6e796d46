// A page with its fields over it, to be picked, moved, resized and drawn. Lengths are millimetres.
import { el, svg } from "../common.js";

const SMALLEST = 3;
const HANDLE = 1.3;
const tenths = (box) => box.map((side) => +side.toFixed(1));
const rect = ([x, y, width, height], classes) => svg("rect", { x, y, width, height, class: classes });

// Each box that the template gives, with the field that it belongs to and those that must move with it.
function ownBoxes(fields, page) {
  const boxesOf = (field) => field.boxes ?? (field.box ? [field.box] : []);
  return fields.filter((field) => (field.page ?? 1) === page).flatMap((field) => {
    const inner = (field.column ?? []).flatMap((column) => boxesOf(column).map((box) => ({ box, field: column, riders: [] })));
    return [...boxesOf(field).map((box) => ({ box, field, riders: inner.map((each) => each.box) })), ...inner];
  });
}

export class Sheet {
  constructor(page, { choose, changed, drawn }) {
    Object.assign(this, { page, choose, changed, drawn, image: el("img", { alt: "" }), layer: svg("svg") });
    this.node = el("div", { className: "page" }, this.image, this.layer);
    this.layer.onpointerdown = (event) => event.target === this.layer && this.drawNew(event);
  }

  show(size, state) {
    Object.assign(this, { size, state });
    this.layer.setAttribute("viewBox", `0 0 ${size.join(" ")}`);
    this.node.style.aspectRatio = size.join(" / ");
    this.paint();
  }

  paint() {
    const { fields, places, chosen, isFaulty } = this.state, shapes = [], handles = [];
    for (const { name, slots } of places.filter((place) => place.page === this.page)) {
      const field = fields.find((each) => each.name === name);
      const classes = field?.box || field?.boxes ? "slot" : `flowed ${field === chosen ? "chosen" : ""}`;
      if (field) shapes.push(...slots.map((slot) => Object.assign(rect(slot, classes), { onpointerdown: () => this.choose(field) })));
    }
    for (const { box, field, riders } of ownBoxes(fields, this.page)) {
      const shape = rect(box, `${field === chosen ? "chosen" : ""} ${isFaulty(field) ? "faulty" : ""}`);
      shape.dataset.field = field.name;
      shape.onpointerdown = (event) => this.move(event, field, [box, ...riders]);
      shapes.push(shape);
      for (const corner of field === chosen ? [0, 1] : []) {
        const handle = svg("circle", { cx: box[0] + corner * box[2], cy: box[1] + corner * box[3], r: HANDLE });
        handles.push(Object.assign(handle, { onpointerdown: (event) => this.resize(event, box, corner) }));
      }
    }
    this.layer.replaceChildren(...shapes, ...handles);
  }

  point(event) {
    const { left, top, width } = this.layer.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top].map((pixels, at) => Math.max(0, Math.min(this.size[at], (pixels * this.size[0]) / width)));
  }

  follow(event, moved, dropped) {
    const start = this.point(event);
    let hasMoved = false;
    this.layer.setPointerCapture(event.pointerId);
    this.layer.onpointermove = (next) => {
      const now = this.point(next);
      hasMoved ||= Math.hypot(now[0] - start[0], now[1] - start[1]) > 0.5;
      if (hasMoved) moved(start, now);
    };
    this.layer.onpointerup = this.layer.onpointercancel = () => {
      this.layer.onpointermove = this.layer.onpointerup = this.layer.onpointercancel = null;
      if (hasMoved) dropped();
    };
  }

  move(event, field, boxes) {
    const before = boxes.map((box) => [...box]);
    this.follow(event, (start, now) => {
      boxes.forEach((box, at) => box.splice(0, 2, ...tenths([0, 1].map((axis) => before[at][axis] + now[axis] - start[axis]))));
      this.paint();
    }, this.changed);
    this.choose(field);
  }

  resize(event, box, corner) {
    const fixed = [0, 1].map((axis) => box[axis] + (1 - corner) * box[axis + 2]);
    this.follow(event, (_, now) => {
      box.splice(0, 4, ...spanned(fixed, now));
      this.paint();
    }, this.changed);
  }

  drawNew(event) {
    let box;
    this.follow(event, (start, now) => {
      this.paint();
      this.layer.append(rect(box = spanned(start, now), "chosen"));
    }, () => this.drawn(box, this.page));
  }
}

const spanned = (a, b) => tenths([Math.min(a[0], b[0]), Math.min(a[1], b[1]), ...[0, 1].map((at) => Math.max(SMALLEST, Math.abs(a[at] - b[at])))]);
