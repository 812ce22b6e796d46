// What each key does in a record.
import { say } from "../../shared/messages.js";
import { digitOf } from "../../values/options.js";
import { pressesButton } from "../keyboard.js";

/** @import { Station } from "./station.js" */

/**
 * @param {Station} station
 * @param {KeyboardEvent} event
 */
export function takeKey(station, event) {
  const { current: entry } = station.page;
  const isInEntry = entry && !entry.opened.held_by && entry.node.contains(document.activeElement);
  if (event.isComposing || pressesButton(event)) return;
  if (isInEntry && event.key === "Tab" && entry.control.goToDoubt?.(event.shiftKey ? -1 : 1))
    return event.preventDefault();
  if (isInEntry && !event.repeat && entry.offers.key(event)) return event.preventDefault();
  const [move, change] = [moveFor(station, event), changeFor(station, event)];
  if (!move && !change) return;
  event.preventDefault();
  if (event.repeat) return; // a key that is held down confirms nothing unseen
  if (move) move();
  else if (!isInEntry) entry?.control.focus();
  else if (entry.isReady) change?.();
  else station.desk.warn(say("operator.too_soon"));
}

/**
 * @param {Station} station
 * @param {KeyboardEvent} event
 */
function moveFor(station, { key, code, altKey }) {
  if (key === "PageDown") return () => station.skip();
  if (key === "PageUp") return () => station.previous();
  return altKey && code === "KeyZ" ? () => station.undo() : undefined;
}

/**
 * @param {Station} station
 * @param {KeyboardEvent} event
 */
function changeFor(station, event) {
  const { current: entry, aside } = station.page;
  if (!entry) return undefined;
  if (event.key === "Enter" && !event.shiftKey) return () => station.save(entry, event.ctrlKey || event.metaKey);
  if (event.altKey && event.code === "KeyU") return () => station.giveUp(entry);
  const row = event.altKey && digitOf(event) ? aside.row(Number(digitOf(event))) : undefined;
  return row && (() => station.pickRow(row.values));
}
