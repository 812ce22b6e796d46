// Asking the server as an operator, who is asked to log in whenever that is needed.
import { el } from "../shared/dom.js";
import { say, sayError } from "../shared/messages.js";
import { Refusal, request } from "../shared/request.js";

const headers = { "X-Screen": "operator" }; // or the browser would put its own dialog over ours

/** @param {unknown} error */
const needsLogin = (error) => error instanceof Refusal && error.status === 401;

/**
 * As `request`. What was being sent is sent again after the login, so nothing is lost to a lapsed session.
 * @param {string} path
 * @param {BodyInit} [body]
 */
export async function ask(path, body) {
  for (;;) {
    try {
      return await request(path, { body, headers });
    } catch (error) {
      if (!needsLogin(error)) throw error;
      await logIn();
    }
  }
}

/**
 * Words that follow the page's language.
 * @param {string} key
 */
function words(key) {
  const node = el("span", {}, say(key));
  node.dataset.say = key;
  return node;
}

function logIn() {
  const name = el("input", { autocomplete: "username", autocapitalize: "none" });
  const password = el("input", { type: "password", autocomplete: "current-password", required: true });
  const problem = el("p", { className: "problem", role: "alert" });
  const form = el(
    "form",
    {},
    el("label", {}, words("fleet.name"), name),
    el("label", {}, words("fleet.password"), password),
    problem,
    el("button", { className: "main" }, words("fleet.log_in")),
  );
  const dialog = el("dialog", { ariaLabel: say("fleet.log_in") }, form);
  document.body.append(dialog);
  dialog.show(); // not modal, so that the language can still be changed
  return new Promise((resolve) => {
    form.onsubmit = async (event) => {
      event.preventDefault();
      try {
        await request("/v1/session", { json: { name: name.value, secret: password.value }, headers });
        dialog.remove();
        resolve(undefined);
      } catch (error) {
        problem.textContent = needsLogin(error) ? say("fleet.wrong_password") : sayError(error);
      }
    };
  });
}
