// A box whose characters stand under their own cells of the picture above it.
import { el, fill } from "../shared/dom.js";

/** @import { Writing } from "./writing.js" */

/**
 * The real box lies unseen over the row and takes the keys. Null if the characters have no places on one line.
 * @param {HTMLInputElement | HTMLTextAreaElement} box
 * @param {Writing} writing
 */
export function underItsCells(box, { places, doubtful, text }) {
  const placed = places.filter((place) => place !== null);
  if (!placed.length || placed.some((place) => Math.abs(place[1] - placed[0][1]) > place[3] / 2)) return null;
  const isRightToLeft = box.dir !== "ltr";
  const pitch = placed[0][2] * (isRightToLeft ? -1 : 1);
  const centres = centresOf(places, pitch);
  /** @param {number} at */
  const centre = (at) => centres[at] ?? centres[centres.length - 1] + pitch * (at - centres.length + 1);
  const row = el("div", { ariaHidden: "true", dir: isRightToLeft ? "rtl" : "ltr" });
  const node = el("div", { className: "cells" }, box, row);

  /**
   * @param {string} letter
   * @param {number} at
   */
  const cell = (letter, at) => {
    const [start, end] = [box.selectionStart ?? 0, box.selectionEnd ?? 0];
    const span = el("span", {}, letter);
    span.style.left = `${centre(at) / 10}%`;
    span.classList.toggle("doubtful", box.value.length === text.length && doubtful.includes(at));
    span.classList.toggle("selected", at >= start && at < end);
    span.classList.toggle("caret", at === start && at === end);
    span.onmousedown = (event) => {
      event.preventDefault();
      box.focus();
      box.setSelectionRange(at, at + 1);
    };
    return span;
  };
  const draw = () => {
    const last = centre(box.value.length - 1);
    node.classList.toggle("overflowing", last < 0 || last > 1000);
    fill(row, ...[...box.value, ""].map(cell));
  };
  for (const kind of ["input", "selectionchange", "select", "focus", "keyup"]) box.addEventListener(kind, draw);
  draw();
  return node;
}

/**
 * A space or a separator stands between its neighbours, and two letters of one cell share it.
 * @param {Writing["places"]} places
 * @param {number} pitch
 */
function centresOf(places, pitch) {
  const own = places.map((place) => place && place[0] + place[2] / 2);
  return own.map((centre, at) => {
    if (centre !== null)
      return centre + (pitch / 4) * (Number(own[at - 1] === centre) - Number(own[at + 1] === centre));
    const near = [own.slice(0, at).findLast(Boolean), own.slice(at).find(Boolean)];
    return ((near[0] ?? Number(near[1]) - 2 * pitch) + (near[1] ?? Number(near[0]) + 2 * pitch)) / 2;
  });
}
