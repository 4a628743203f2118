// A step's button vanishes once it is pressed, so the focus goes on to the next step.
import { $, on } from "../common.js";

const focusNext = () => ($("#next-step") ?? $("#event-timeline")).focus();

let wasInSteps = false;
on("htmx:oobBeforeSwap", ({ detail: { target } }) => target.id === "event-tasks" && (wasInSteps = target.contains(document.activeElement)));
on("htmx:oobAfterSwap", ({ detail: { target } }) => {
  if (target.id === "event-tasks" && wasInSteps && !target.contains(document.activeElement)) focusNext();
});
on("saved", ({ target }) => target.closest(".compose") && focusNext());
