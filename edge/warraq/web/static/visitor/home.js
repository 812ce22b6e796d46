// The screen between visits, and while pages are being shown: what to do now, and the ways to begin.
import { button, byId, el, fill, showBlob } from "../shared/dom.js";
import { canSay, language, say, sayError } from "../shared/messages.js";
import { Refusal, request } from "../shared/request.js";
import { holdOff, paged } from "../shared/touch.js";
import { formsOwn } from "../values/text.js";

/** @import { Form } from "./answers.js" */
/** @import { Act, View } from "./visit.js" */
/** @typedef {{guidance: string, devices: Record<string, {state: string}>}} State */

const NOTICE_LIFE = 6000; // ms
const WELL = ["ok", "off", "starting"];

export class Home {
  /** @type {Form[]} */
  #forms = [];
  /** @type {{view: View, act: Act} | null} */
  #asking = null;
  #notice = { text: "", language: "", until: 0 };
  #hasCamera = true;

  /** @param {{write: (form: Form | null) => void, send: (picture: File) => void}} ways */
  constructor(ways) {
    this.ways = ways;
    const chooser = /** @type {HTMLInputElement} */ (byId("upload"));
    chooser.onchange = () => {
      const picture = chooser.files?.[0];
      chooser.value = "";
      if (picture) ways.send(picture);
    };
  }

  /** @param {Form[]} forms */
  offer(forms) {
    this.#forms = forms;
    this.draw();
  }

  /**
   * For the next page, or whose a page is; or with no `view`, for nothing.
   * @param {View | null} view
   * @param {Act} [act]
   */
  ask(view, act) {
    this.#asking = view && act && (view.wanted || view.step === "whose") ? { view, act } : null;
    if (this.#asking) this.tell("");
    this.draw();
    holdOff(byId("main"));
  }

  /** @param {string} text to stand in place of the guidance for a while, in the language now in use */
  tell(text) {
    this.#notice = { text, language: language(), until: text ? performance.now() + NOTICE_LIFE : 0 };
    if (text) this.#guide("");
  }

  /** @param {unknown} error */
  lostTouch(error) {
    if (!(error instanceof Refusal)) reportError(error);
    this.#guide(say("visitor.offline"));
  }

  draw() {
    const buttons = this.#asking ? this.#answers(this.#asking) : this.#starts();
    fill(byId("starts"), paged(el("div", { className: "row" }, ...buttons)));
  }

  /** @param {State} state */
  async follow(state) {
    const { devices } = state;
    const faults = ["camera", "tablet", "storage"].filter((part) => !WELL.includes(devices[part].state));
    const texts = faults.map((part) => `${say(`part.${part}`)}: ${say(`state.${devices[part].state}`)}`);
    setText(byId("faults"), texts.join(" · "));
    this.#guide(this.#guidance(state));
    if (this.#hasCamera !== (devices.camera.state !== "off")) {
      this.#hasCamera = !this.#hasCamera;
      this.draw();
    }
    const preview = /** @type {HTMLImageElement} */ (byId("preview"));
    const picture = devices.camera.state === "ok" && !byId("home").hidden && (await request("/v1/screen/preview"));
    preview.hidden = !picture;
    if (picture) showBlob(preview, picture);
    else preview.removeAttribute("src");
  }

  /** @param {string} text */
  #guide(text) {
    const isNotice = performance.now() < this.#notice.until;
    const own = isNotice ? this.#notice.language : language();
    Object.assign(byId("guidance"), { lang: own, dir: own === "ar" ? "rtl" : "ltr" });
    setText(byId("guidance"), isNotice ? this.#notice.text : text);
  }

  /** @param {State} state */
  #guidance({ devices, guidance }) {
    const view = this.#asking?.view;
    if (devices.storage.state !== "ok") return say("visitor.storage");
    if (view?.step === "whose") return say("visitor.whose_page");
    if (view?.way === "upload") return say("visitor.next_picture", view.wanted);
    if (devices.camera.state !== "ok") return say("visitor.welcome");
    if (guidance === "next_page") return view ? say("visitor.next_page", view.wanted) : "";
    return canSay(`visitor.${guidance}`) ? say(`visitor.${guidance}`) : sayError({ problem: guidance });
  }

  #starts() {
    /** @param {Form} form */
    const byPen = (form) => {
      const text = say("visitor.by_pen", { title: formsOwn(form.title, form.title_en) });
      return button(text, () => this.ways.write(form));
    };
    return [
      !this.#hasCamera && this.#forms.length > 0 && chooseButton(),
      ...this.#forms.map(byPen),
      button(say("visitor.try_pen"), () => this.ways.write(null)),
      el("a", { href: "/operator?from=kiosk", className: "button quiet" }, say("visitor.staff")),
    ];
  }

  /** @param {{view: View, act: Act}} asking */
  #answers({ view, act }) {
    /** @param {string} action */
    const answer = (action) => () => act(action).catch((error) => this.tell(sayError(error)));
    if (view.step === "whose") {
      return [
        button(say("visitor.same_person"), answer("same-person")),
        button(say("visitor.other_person"), answer("other-person")),
      ];
    }
    return [view.way === "upload" && chooseButton(), button(say("visitor.no_more_pages"), answer("last-page"))];
  }
}

function chooseButton() {
  return Object.assign(
    button(say("visitor.choose_picture"), () => byId("upload").click(), "main"),
    { id: "choose" },
  );
}

/**
 * Only if it differs, since a screen reader says a status again whenever it is written.
 * @param {HTMLElement} node
 * @param {string} text
 */
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
