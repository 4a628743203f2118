// The board's map: every exercise's events. HTMX keeps the rest of the board up to date.
import { live } from "./live.js";
import { Events } from "./map/events.js";

const onMap = new Events(undefined, []);

live.addEventListener("ask", ({ detail: parameters }) => Object.assign(parameters, { listed: 1, only_exercises: 1 }));
live.addEventListener("update", ({ detail: update }) => {
  for (const id of update.complete ? [...onMap.shown.keys()] : update.changed) {
    if (onMap.shown.has(id) && !update.events[id]) onMap.remove(id);
  }
  onMap.update(update.events, update.points);
});
