// Spot checks: a person types what they see, without being shown what was read.
import { $, button, call, complaint, crop, el, isPicked, labelOf, say, shown, valueNode } from "../common.js";
import { edit } from "../editor.js";
import { onEnter, valueInput } from "./inputs.js";
import { guarded, show } from "./shell.js";

export async function nextCheck() {
  const { check, waiting } = await call("/v1/checks", { json: {} });
  show("checks");
  $("check-title").textContent = check ? `${say("type_what_you_see")} · ${say("in_queue")} ${waiting}` : say("no_checks");
  $("check").replaceChildren();
  if (!check) return;
  const { id, field, layout, revision } = check, input = valueInput(layout, null, true);
  const problem = el("p", { className: "problem", role: "alert" }), offers = el("div", { className: "row" });
  const picture = () => crop({ id, layout: { [field]: layout } }, field);
  let again = false;
  const answer = guarded(async (given) => {
    if ("value" in given && [undefined, ""].includes(given.value) && !again) return input.focus(); // Enter alone is no answer
    const { differing } = await call(`/v1/records/${id}/checks?revision=${revision}`, { json: { field, again, ...given } })
      .catch((error) => (error.problem === "stale" ? { differing: [] } : error.field ? { differing: null, error: problem.textContent = complaint(error) } : Promise.reject(error)));
    if (differing?.length === 0) return nextCheck();
    if (!differing) return input.focus();
    again = true;
    problem.textContent = say("look_again");
    offers.replaceChildren(...differing.map((value) => button(valueNode(shown(value, layout), layout), () => answer({ value }))));
    return Object.assign(problem, { tabIndex: -1 }).focus(); // so that a second Enter confirms nothing unseen
  });
  const submit = (isForced) => answer({ value: input.read(), overrule: again && isForced === true });
  onEnter(input.node, submit);
  const keyboard = () => edit(layout, input.read(), (value) => { input.write(value); submit(); }, { picture: picture() });
  const actions = el("div", { className: "row" }, button(say("save"), submit, "main"),
    button(say("unreadable"), () => answer({ unreadable: true })), !isPicked(layout) && button(say("type"), keyboard));
  $("check").append(el("div", { className: "entry current" }, picture(), el("span", {}, labelOf(layout)), input.node, problem, offers, actions));
  input.focus();
}
