// A phone as the camera: one page at a time, each stored or refused before the next is taken.
import { button, byId, el, fill, showBlob } from "../shared/dom.js";
import { offerLanguages, say, sayError } from "../shared/messages.js";
import { Refusal } from "../shared/request.js";
import { ask } from "./session.js";

/** @typedef {{record: string, number: number, is_repeat: boolean, wanted: number}} Taken */

const DOUBTED = 409; // the page can be read, and the operator may keep it
const UNREADABLE = [413, 422];

class Camera {
  /** @type {Taken | null} */
  taken = null;
  /** @type {{picture: File, isKept: boolean, error: Refusal} | null} */
  refused = null;
  isSending = false;
  input = /** @type {HTMLInputElement} */ (byId("picture"));

  constructor() {
    this.input.onchange = () => {
      const picture = this.input.files?.[0];
      this.input.value = "";
      if (picture && !this.isSending) this.send(picture, false);
    };
  }

  /**
   * @param {File} picture
   * @param {boolean} isKept
   */
  async send(picture, isKept) {
    const record = this.taken?.wanted ? this.taken.record : "";
    Object.assign(this, { isSending: true, refused: null });
    this.draw();
    try {
      this.taken = await ask(`/v1/phone/pages?${new URLSearchParams({ record, keep: isKept ? "1" : "" })}`, picture);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.refused = { picture, isKept, error };
      navigator.vibrate?.(300);
    } finally {
      this.isSending = false;
      this.draw();
    }
  }

  draw() {
    fill(byId("news"), this.news());
    fill(byId("problem"), this.refused && cause(this.refused.error));
    fill(byId("actions"), ...(this.isSending ? [] : this.actions()));
  }

  news() {
    if (this.isSending) return say("phone.reading");
    if (this.refused) return mayHaveArrived(this.refused.error) ? "" : say("phone.take_again");
    if (!this.taken) return "";
    return this.taken.is_repeat ? say("phone.repeat") : say("phone.stored", { number: this.taken.number });
  }

  actions() {
    const { refused } = this;
    const page = this.taken?.wanted ?? 0;
    const endForm = () => {
      Object.assign(this, { taken: null, refused: null });
      this.draw();
    };
    return [
      button(page ? say("phone.take_page", { page }) : say("phone.take"), () => this.input.click(), "main"),
      refused?.error.status === DOUBTED && button(say("phone.keep"), () => this.send(refused.picture, true)),
      refused &&
        mayHaveArrived(refused.error) &&
        button(say("phone.send_again"), () => this.send(refused.picture, refused.isKept)),
      page > 0 && button(say("phone.no_more"), endForm),
    ];
  }
}

/**
 * Nothing is known to be wrong with the picture, and sending it twice stores it once.
 * @param {Refusal} error
 */
const mayHaveArrived = ({ status }) => status !== DOUBTED && !UNREADABLE.includes(status);

/** @param {Refusal} error */
function cause(error) {
  if (error.problem === "wrong_page") return say("phone.wrong_page", error.details);
  return error.problem === "blank" ? say("phone.blank") : sayError(error);
}

/**
 * How a phone gets here. The phone itself is told only whether the network can be overheard.
 * @param {string} address
 * @param {Blob | null} code
 */
function wayIn(address, code) {
  if (!address || !code) return [el("p", { className: "hint" }, say("phone.not_reachable"))];
  const warning = address.startsWith("http:") && el("p", { className: "hint" }, say("phone.in_clear"));
  if (new URL(address).origin === location.origin && matchMedia("(pointer: coarse)").matches) return [warning];
  const picture = showBlob(el("img", { alt: address }), code);
  return [el("h2", {}, say("phone.scan_code")), picture, el("p", { dir: "ltr" }, address), warning];
}

async function start() {
  const camera = new Camera();
  let draw = () => {};
  offerLanguages(byId("languages"), () => draw());
  try {
    const { address } = await ask("/v1/phone");
    const code = await ask("/v1/phone/code");
    draw = () => {
      camera.draw();
      fill(byId("way-in"), ...wayIn(address, code));
    };
    draw();
  } catch (error) {
    fill(byId("problem"), sayError(error));
  }
}

start();
