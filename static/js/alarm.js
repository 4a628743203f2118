// A new event shows and sounds on every page, and goes on sounding until the user has seen it.
import { $, _, element, request, root, ticks } from "./common.js";
import { live, poll } from "./live.js";
import { play } from "./sound.js";

const REPEAT_MS = 5000;
const NAMED = 4;
const banner = $("#alarm");
let title = document.title;
const open = $("#panel")?.dataset.event;
const unseen = new Map();
const seenHere = new Set();
const untold = new Set();
let otherUser = false;
let telling = false;
let soundedAt = -Infinity;
let lost = false;

function showTitle() {
  document.title = `${unseen.size ? `(${unseen.size}) ` : ""}${lost ? `${_("Connection lost")} · ` : ""}${title}`;
}

function show() {
  banner.hidden = !unseen.size;
  banner.querySelector("strong").textContent = unseen.size === 1 ? _("New event:") : _("{count} new events:", { count: unseen.size });
  const links = [...unseen].slice(0, NAMED).map(([id, label]) => Object.assign(element("a", "", label), { href: `${root}/events/${id}` }));
  banner.querySelector("span").replaceChildren(...links, unseen.size > NAMED ? _("and {count} more", { count: unseen.size - NAMED }) : "");
  showTitle();
}

// The sound stops at once, even with no connection. The server is told as soon as it can be.
function markSeen(ids) {
  for (const id of ids) unseen.delete(id);
  for (const id of otherUser ? [] : ids) seenHere.add(id), untold.add(id);
  show();
  tellServer();
}

async function tellServer() {
  if (!untold.size || telling || lost) return;
  telling = true;
  const ids = [...untold].slice(0, 500);
  try {
    await request(`${root}/seen`, { ids: ids.join(" ") });
    ids.forEach((id) => untold.delete(id));
    poll();
  } catch (error) {
    console.warn(error);
  }
  telling = false;
}

function sound() {
  if (unseen.size && ticks() - soundedAt >= REPEAT_MS && play("event")) soundedAt = ticks();
}

live.addEventListener("update", ({ detail: update }) => {
  const before = [...unseen].join();
  if (update.complete) [...unseen.keys()].filter((id) => !update.alarms[id]).forEach((id) => unseen.delete(id));
  for (const [id, label] of Object.entries(update.alarms)) {
    if (!label || seenHere.has(id)) unseen.delete(id);
    else if (id !== open || document.hidden) unseen.set(id, label);
    else markSeen([id]);
  }
  if (!unseen.size) soundedAt = -Infinity;
  if ([...unseen].join() !== before) show();
  sound();
});
// Whoever presses "Seen" now is someone else, who may stop this page's sound but speaks for nobody.
live.addEventListener("other-user", () => ((otherUser = true), untold.clear()));
live.addEventListener("tick", () => (sound(), tellServer()));
live.addEventListener("connection", ({ detail }) => {
  lost = detail.lost;
  otherUser &&= lost;
  if (lost) play("lost");
  showTitle();
});
document.addEventListener("visibilitychange", () => !document.hidden && unseen.has(open) && markSeen([open]));
// An event that has opened by itself goes on sounding until someone is there.
live.addEventListener("opened", () => ((title = document.title), showTitle()));
document.addEventListener("click", ({ target }) => {
  const id = target.closest("#panel")?.dataset.event;
  if (unseen.has(id)) markSeen([id]);
});
banner.querySelector("button").addEventListener("click", () => markSeen([...unseen.keys()]));
