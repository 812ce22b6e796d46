// What a finger needs: no harm from a double tap, and no scrolling, since a Pi's own display turns a swipe into a drag.
import { button, el } from "./dom.js";
import { say } from "./messages.js";

const DOUBLE_TAP = 500; // ms

/**
 * The second tap of a double tap must not fall on what the first has just brought there.
 * @param {HTMLElement} part
 */
export function holdOff(part) {
  clearTimeout(Number(part.dataset.heldOff));
  part.dataset.heldOff = String(setTimeout(() => delete part.dataset.heldOff, DOUBLE_TAP));
}

/**
 * The content, with buttons to turn its pages whenever it does not all fit.
 * @param {HTMLElement} content
 */
export function paged(content) {
  const view = el("div", { className: "view" }, content);
  const [back, on] = [-1, 1].map((step) => {
    const turn = button(step < 0 ? "▲" : "▼", () => view.scrollBy(0, step * 0.8 * view.clientHeight));
    return Object.assign(turn, { ariaLabel: say(step < 0 ? "page_up" : "page_down") });
  });
  const turns = el("div", { className: "turns", hidden: true }, back, on);
  const mark = () => {
    turns.hidden = view.scrollHeight <= view.clientHeight + 1;
    back.disabled = view.scrollTop < 1;
    on.disabled = view.scrollTop + view.clientHeight >= view.scrollHeight - 1;
  };
  view.onscroll = mark;
  const sizes = new ResizeObserver(() => requestAnimationFrame(mark));
  for (const node of [view, content]) sizes.observe(node);
  return el("div", { className: "paged" }, view, turns);
}
