// The board's map: the events of every exercise that has not ended. HTMX keeps the rest of the board up to date.
import { on } from "./common.js";
import { live } from "./live.js";
import { Events } from "./map/events.js";

const onMap = new Events(undefined, []);
// An event goes on changing after its exercise has ended, and the board must not.
const ended = () => new Set([...document.querySelectorAll("[data-ended]")].flatMap((card) => card.dataset.ended.split(" ")));

live.addEventListener("ask", ({ detail: parameters }) => Object.assign(parameters, { listed: 1, only_exercises: 1 }));
live.addEventListener("update", ({ detail: update }) => {
  for (const id of update.complete ? [...onMap.shown.keys()] : update.changed) {
    if (onMap.shown.has(id) && !update.events[id]) onMap.remove(id);
  }
  const over = ended();
  onMap.update(Object.fromEntries(Object.entries(update.events).filter(([id]) => !over.has(id))), update.points);
});
on("htmx:afterRequest", () => {
  for (const id of ended()) if (onMap.shown.has(id)) onMap.remove(id);
});
