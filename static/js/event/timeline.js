// The timeline marks what waits for the user. Reading an entry dismisses its notice, and tells its sender.
import { $, on, request, root } from "../common.js";
import { live, poll } from "../live.js";
import { dismissAbout, waitingAbout } from "../notices.js";

const READING_MS = 4000;
const told = new Set();
const shownSince = new Map(); // by entry's id
const entries = (selector = "") => [...document.querySelectorAll(`.moments > li${selector}`)];
const isFolded = (entry) => Boolean(entry.querySelector("details:not([open])"));

function markWaiting() {
  const waiting = waitingAbout();
  for (const entry of entries()) entry.classList.toggle("waits", waiting.has(entry.id) || "unread" in entry.dataset);
}

function read(entry) {
  const id = entry.dataset.unread;
  if (!id) return dismissAbout(entry.id);
  if (told.has(id)) return;
  told.add(id);
  request(`${root}/events/${$("#panel").dataset.event}/messages/read`, { ids: id }).then(poll, () => told.delete(id));
}

function isOnScreen(entry) {
  const { top, left, width, height } = entry.getBoundingClientRect();
  return !document.hidden && entry.contains(document.elementFromPoint(left + width / 2, top + Math.min(height / 2, 60)));
}

live.addEventListener("tick", () => {
  for (const entry of entries(".waits.said")) {
    if (isFolded(entry) || !isOnScreen(entry)) shownSince.delete(entry.id);
    else if (!shownSince.has(entry.id)) shownSince.set(entry.id, performance.now());
  }
});

// Only words are read in passing, and only when the user is there and not typing. A silence or a phase needs a press.
function readInPassing({ target }) {
  if (target.matches?.("input, textarea")) return;
  for (const entry of entries(".waits.said")) if (performance.now() - shownSince.get(entry.id) > READING_MS) read(entry);
}
for (const sign of ["pointermove", "pointerdown", "keydown", "scroll"]) addEventListener(sign, readInPassing, { capture: true, passive: true });

on("click", ({ target }) => {
  const entry = target.closest(".moments > .waits");
  if (entry && (!isFolded(entry) || target.closest("summary, [data-reply]"))) read(entry);
});

// A notice can come, and be followed, before its entry is on the page.
let followed = decodeURIComponent(location.hash.slice(1));
function showFollowed() {
  const entry = entries().find(({ id }) => id && id === followed);
  if (!entry) return;
  followed = null;
  entry.querySelector("details")?.setAttribute("open", "");
  entry.scrollIntoView({ block: "nearest" });
  entry.focus({ preventScroll: true });
  read(entry);
}
live.addEventListener("follow", ({ detail: id }) => ((followed = id), showFollowed()));
live.addEventListener("notices", markWaiting);
on("htmx:oobAfterSwap", ({ detail: { target } }) => target.id === "event-timeline" && (markWaiting(), showFollowed()));
markWaiting();
showFollowed();
