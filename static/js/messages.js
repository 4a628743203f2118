// Messages on an event: opening the forms, and marking a message as read once its reader has it on screen.
import { $, request, root } from "./common.js";
import { poll } from "./live.js";

const FOLLOWING_MS = 10_000;
const TYPING_PAUSE_MS = 300;
const told = new Set();
const chosen = new Map(); // by list: the recipient that the user picked

function open(kind, to) {
  const details = $(`#compose-${kind}`);
  details.open = true;
  if (to) chosen.set(`to-${kind}`, ($(`#to-${kind}`).value = to));
  details.scrollIntoView({ block: "nearest" });
  details.querySelector("input:not([type=hidden]), textarea").focus({ preventScroll: true });
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-compose]")) open(target.dataset.compose);
  if (target.matches("[data-reply]")) open("text", target.dataset.reply);
});

// A draft is made afresh each time, unless the user has changed it.
function draftAgain() {
  const text = $("#alr-text textarea");
  if ($("#compose-alr")?.open && text.value === text.defaultValue) $("#draft-alr").click();
}
$("#compose-alr")?.addEventListener("toggle", () => (draftAgain(), compareAlr()));
// An open draft would name the old phase.
document.addEventListener("saved", ({ target }) => target.matches("#step-phase") && draftAgain());

// The text is compared with the phase and the facts whenever either side may have changed.
let comparing;
function compareAlr() {
  clearTimeout(comparing);
  const place = $("#alr-check");
  if (!$("#compose-alr")?.open) return;
  const mine = (comparing = setTimeout(async () => {
    // If this fails, the server still compares them when the ALR is sent.
    const html = await request(place.dataset.url, { text: $("#alr-text textarea").value }).then((reply) => reply.text(), () => null);
    if (mine === comparing && html !== null && html !== place.shown) place.innerHTML = place.shown = html;
  }, TYPING_PAUSE_MS));
}
for (const sign of ["input", "reset", "htmx:afterSwap", "htmx:responseError"]) $("#compose-alr")?.addEventListener(sign, compareAlr);
document.addEventListener("htmx:oobAfterSwap", ({ detail: { target } }) => target.matches("#event-tasks, #event-facts") && compareAlr());

// A list of recipients changes as the aircraft flies on. A message that is being written keeps its own.
document.addEventListener("input", ({ target }) => {
  const list = target.closest(".compose form")?.elements.to;
  if (list) chosen.set(list.id, list.value);
});
document.addEventListener("reset", ({ target }) => {
  chosen.delete(target.elements.to?.id);
  // The draft would come back, and invite a second sending.
  if (target.closest("#compose-alr")) target.elements.text.defaultValue = "";
});
document.addEventListener("htmx:oobAfterSwap", ({ detail: { target: list } }) => {
  if (list.matches(".compose select")) list.value = chosen.get(list.id) ?? list.querySelector("[selected]")?.value ?? "";
});

function isOnScreen(message) {
  const { top, left, width } = message.getBoundingClientRect();
  return message.contains(document.elementFromPoint(left + width / 2, top + 30));
}

// Only when the user is there: an open page at an empty desk reads nothing.
function markRead() {
  const shown = document.hidden ? [] : [...document.querySelectorAll("[data-unread]")];
  const ids = shown.filter(isOnScreen).map(({ dataset }) => dataset.unread).filter((id) => !told.has(id));
  if (!ids.length) return;
  ids.forEach((id) => told.add(id));
  request(`${root}/events/${$("#panel").dataset.event}/messages/read`, { ids: ids.join(" ") })
    .then(poll)
    .catch(() => ids.forEach((id) => told.delete(id)));
}
for (const sign of ["load", "hashchange", "pointermove", "pointerdown", "keydown", "scroll"]) addEventListener(sign, markRead, { capture: true, passive: true });

// A notice can come, and be followed, before its message is on the page.
let followed = -Infinity;
$("#notices").addEventListener("click", ({ target }) => {
  if (target.hash === "#event-messages") followed = performance.now();
});
document.addEventListener("htmx:oobAfterSwap", ({ detail: { target } }) => {
  if (!target.querySelector("[data-unread]") || performance.now() - followed > FOLLOWING_MS) return;
  followed = -Infinity;
  target.scrollIntoView();
  markRead();
});

// On a slow link the page is there long before this script.
document.body.classList.add("opens-forms");
draftAgain();
