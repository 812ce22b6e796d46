// Telling the person what is happening, and why something was refused.
import { showDialog } from "../shared/dialog.js";
import { byId } from "../shared/dom.js";
import { say, sayError } from "../shared/messages.js";

/** @param {string} text */
export const tell = (text) => void (byId("news").textContent = text);

/** @param {string} title @param {string} why */
export const refuse = (title, why) => showDialog({ title, content: [why] });

/**
 * Runs something slow. The page takes no other input meanwhile, so that its answer fits what it was asked about.
 * @param {() => Promise<string | void>} action resolves to any news
 * @param {(error: any) => unknown} failed
 */
export async function working(action, failed = (error) => refuse(say("designer.not_done"), sayError(error))) {
  const focused = document.activeElement;
  const parts = [...document.querySelectorAll("main, header")];
  /** @param {boolean} isBusy */
  const setBusy = (isBusy) => {
    for (const part of parts) part.toggleAttribute("inert", isBusy);
    if (!isBusy && focused instanceof HTMLElement) focused.focus({ preventScroll: true });
  };
  setBusy(true);
  tell(say("designer.working"));
  try {
    const news = await action();
    setBusy(false);
    tell(news ?? "");
  } catch (error) {
    setBusy(false);
    tell("");
    await failed(error);
  }
}

export const isWorking = () => document.querySelector("main[inert]") !== null;
