// A field's picture: whole, or close up on one of its characters.
import { el } from "../shared/dom.js";
import { request } from "../shared/request.js";

/** @import { Place } from "./types.js" */
/** @typedef {{x: number, y: number, width: number, height: number}} Box */

const ENLARGED = 2; // so that what is drawn over a small picture stays sharp
const CLOSE_UP = { height: 200, narrow: 300, wide: 620 }; // pixels
const AROUND = 1.3; // times the place's own size, which is what a close-up shows at least
const VEIL = "#ffffffb0";
const OUTLINE = "#c06a00";

/** The pictures of some records' fields, each fetched once. */
export class Pictures {
  /** @param {Record<string, string>} headers */
  constructor(headers) {
    this.headers = headers;
    /** @type {Map<string, Promise<ImageBitmap | null>>} */
    this.fetched = new Map();
  }

  /**
   * Null if there is none, or it cannot be had now.
   * @param {string} record
   * @param {string} field
   */
  get(record, field) {
    const path = `/v1/records/${record}/crop?${new URLSearchParams({ field })}`;
    const picture = this.fetched.get(path) ?? this.#fetch(path);
    this.fetched.set(path, picture);
    return picture;
  }

  /** @param {string} path */
  async #fetch(path) {
    try {
      return await createImageBitmap(await request(path, { headers: this.headers }));
    } catch {
      this.fetched.delete(path);
      return null;
    }
  }
}

/**
 * @param {ImageBitmap} picture
 * @param {string} label
 * @param {Place[]} outlined
 */
export function wholePicture(picture, label, outlined = []) {
  const { canvas, pen } = blank(picture.width * ENLARGED, picture.height * ENLARGED, label);
  pen.drawImage(picture, 0, 0, canvas.width, canvas.height);
  Object.assign(pen, { strokeStyle: OUTLINE, lineWidth: 2 * ENLARGED });
  for (const place of outlined) {
    const box = place && boxOf(place, canvas);
    if (box) pen.strokeRect(box.x, box.y, box.width, box.height);
  }
  return canvas;
}

/**
 * One place, large, with its neighbours faint beside it. With no place it is the whole field.
 * @param {ImageBitmap} picture
 * @param {string} label
 * @param {Place} place
 */
export function closeUp(picture, label, place) {
  const box = place ? boxOf(place, picture) : { x: 0, y: 0, width: picture.width, height: picture.height };
  const isWide = box.width > 2 * box.height;
  const { canvas, pen } = blank(isWide ? CLOSE_UP.wide : CLOSE_UP.narrow, CLOSE_UP.height, label);
  const scale = Math.min(canvas.width / box.width, canvas.height / box.height) / (place ? AROUND : 1);
  const left = (canvas.width - box.width * scale) / 2;
  const top = (canvas.height - box.height * scale) / 2;
  pen.drawImage(picture, left - box.x * scale, top - box.y * scale, picture.width * scale, picture.height * scale);
  pen.fillStyle = VEIL;
  const faint = left - 0.08 * Math.min(box.width, box.height) * scale; // a stroke may lean out of its cell
  if (place) for (const x of [0, canvas.width - faint]) pen.fillRect(x, 0, faint, canvas.height);
  canvas.classList.toggle("wide", isWide);
  return canvas;
}

/**
 * @param {number[]} place
 * @param {{width: number, height: number}} whole
 * @returns {Box}
 */
function boxOf(place, whole) {
  const [x, y, width, height] = place.map((side, at) => (side / 1000) * (at % 2 ? whole.height : whole.width));
  return { x, y, width, height };
}

/**
 * @param {number} width
 * @param {number} height
 * @param {string} label
 */
function blank(width, height, label) {
  const canvas = el("canvas", { width, height, className: "picture", role: "img", ariaLabel: label });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, width, height);
  return { canvas, pen };
}
