// The event list, kept in step with the map and the selected event's panel.
import { $, _, duration, on, root, ticks } from "./common.js";
import { announce, live, poll } from "./live.js";
import { Events } from "./map/events.js";
import "./event/compose.js";
import "./event/next-step.js";
import "./event/timeline.js";
import { play } from "./sound.js";

// However many positions arrive, they make one soft note in this time.
const POSITION_NOTE_MS = 20000;
const list = $("#event-list");
let selected = $("#panel")?.dataset.event;
const filters = JSON.parse($("#filters").dataset.filters);
const onMap = new Events(selected, JSON.parse(list.dataset.home));
const listed = new Map();
let notedAt = -Infinity;

live.addEventListener("ask", ({ detail: parameters }) => Object.assign(parameters, filters, { listed: 1 }, selected && { selected }));

live.addEventListener("update", ({ detail: update }) => {
  $("#first-events")?.remove();
  const opening = !selected && eventToOpen(update);
  if (opening) open(opening);
  const hadFocus = document.activeElement.closest("#event-list li")?.dataset.event;
  for (const id of update.complete ? [...listed.keys()] : update.changed) {
    if (update.events[id] || !listed.has(id)) continue;
    listed.get(id).row.remove();
    listed.delete(id);
    onMap.remove(id);
  }
  let hasNews = false;
  for (const row of update.rows) {
    const id = row.dataset.event;
    const facts = update.events[id];
    hasNews ||= !update.alarms[id] && facts.count > (listed.get(id)?.facts.count ?? 0);
    keep(id, row, facts);
  }
  arrange();
  if (hadFocus && !list.contains(document.activeElement)) listed.get(hadFocus)?.row.querySelector("a").focus({ preventScroll: true });
  onMap.update(update.events, update.points);

  if (update.complete) showOlder(update.older);
  if (hasNews && !update.first && ticks() - notedAt > POSITION_NOTE_MS && play("position")) notedAt = ticks();
  if ($("#refresh") && (update.complete || update.changed.includes(selected))) htmx.trigger("#refresh", "refresh");
});

// That of the exercise which the user has just started, or the only one to arrive on an empty page.
function eventToOpen({ events, first }) {
  const ids = Object.keys(events);
  if ($("#awaited")) return ids.find((id) => events[id].exercise === $("#awaited").dataset.exercise);
  return !first && !listed.size && ids.length === 1 && !location.search && ids[0];
}

// In place, because a page that has just loaded may not be allowed to sound the alarm.
async function open(id) {
  selected = onMap.selected = id;
  const address = `${root}/events/${id}`;
  await htmx.ajax("GET", address, { source: "#main", target: "#main", swap: "afterbegin", select: "#panel" }).catch(console.warn);
  if (!$("#panel")) return location.assign(address);
  $("#main").classList.add("with-panel");
  history.replaceState(null, "", address);
  announce("opened");
  arrange();
  htmx.process($("#panel"));
  htmx.trigger("#refresh", "refresh");
}

function keep(id, row, facts) {
  const age = row.querySelector("[data-age]");
  age.textContent = duration(facts.age);
  Object.assign(age.dataset, { age: facts.age, pace: facts.pace });
  const old = listed.get(id)?.row;
  if (old) {
    // The link itself stays, so that a click that is under way still lands.
    old.className = row.className;
    old.querySelector("a").replaceChildren(...row.querySelector("a").childNodes);
  } else {
    row.querySelector("a").search = new URLSearchParams(filters);
  }
  listed.set(id, { row: old ?? row, facts });
}

// By when each event began, not by its last report, so that rows do not jump about.
function arrange() {
  const entries = [...listed.values()].sort((a, b) => b.facts.prominent - a.facts.prominent || b.facts.order - a.facts.order);
  entries.forEach(({ row }, place) => list.children[place] !== row && list.insertBefore(row, list.children[place] ?? null));
  const active = entries.filter(({ facts }) => facts.prominent).length;
  $("#count").textContent = listed.size ? _("{count} active of {total}", { count: active, total: listed.size }) : "";
  if ($("#back")) $("#back small").textContent = $("#count").textContent;
  $("#empty").hidden = listed.size > 0;
}

function showOlder(cursor) {
  $("#older").hidden = cursor === null;
  $("#older a").search = new URLSearchParams({ ...filters, before: cursor });
}

on("saved", poll);
on("htmx:afterRequest", ({ target, detail }) => target.id === "refresh" && ($("#gone").hidden = detail.xhr.status !== 404));
// Paper cannot be unfolded.
let unfolded = [];
addEventListener("beforeprint", () => (unfolded = [...document.querySelectorAll("details.printed:not([open])")]).forEach((one) => (one.open = true)));
addEventListener("afterprint", () => unfolded.forEach((one) => (one.open = false)));
on("click", ({ target }) => target.hash === "#findings" && ($("#particulars").open = true));
// Empty filters stay out of the address, which people pass on.
$("#filters").addEventListener("formdata", ({ formData }) => {
  for (const [name, value] of [...formData]) if (!value) formData.delete(name);
});
