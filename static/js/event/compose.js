// The forms for writing to another unit: opening them, the ALR's draft, and their lists of recipients.
import { $, on, request } from "../common.js";

const TYPING_PAUSE_MS = 300;
const RETRY_MS = 2000;
const chosen = new Map(); // by list: the recipient that the user picked

function open(kind, to) {
  const details = $(`#compose-${kind}`);
  details.open = true;
  if (to) chosen.set(`to-${kind}`, ($(`#to-${kind}`).value = to));
  details.scrollIntoView({ block: "nearest" });
  details.querySelector("input:not([type=hidden]), textarea").focus({ preventScroll: true });
}

on("click", ({ target, detail: clicks }) => {
  // The first half of a double click may have done the step before.
  if (clicks > 1) return;
  if (target.matches("[data-compose]")) open(target.dataset.compose);
  if (target.matches("[data-reply]")) open("text", target.dataset.reply);
});

// A draft is made afresh each time, unless the user has changed it.
function draftAgain() {
  const text = $("#alr-text textarea");
  if ($("#compose-alr")?.open && text.value === text.defaultValue) $("#draft-alr").click();
}
on("htmx:sendError", ({ target }) => target.id === "draft-alr" && setTimeout(draftAgain, RETRY_MS));
on("toggle", ({ target }) => {
  if (target.matches(".compose [open]")) $("#sent").replaceChildren();
  if (target.id === "compose-alr") draftAgain(), compareAlr();
}, true);
on("saved", ({ target }) => {
  // An open draft would name the old phase.
  if (target.matches(".declares")) draftAgain();
  if (!target.closest(".compose")) return;
  // The message is now at the top of the timeline, which needs the room.
  target.closest("details").open = false;
  const said = target.querySelector("output");
  $("#sent").replaceChildren(...said.childNodes);
});

// The text is compared with the phase and the facts whenever either side may have changed.
let comparing;
function compareAlr() {
  clearTimeout(comparing);
  const place = $("#alr-check");
  if (!$("#compose-alr")?.open) return place?.replaceChildren((place.shown = ""));
  const mine = (comparing = setTimeout(async () => {
    // If this fails, the server still compares them when the ALR is sent.
    const html = await request(place.dataset.url, { text: $("#alr-text textarea").value }).then((reply) => reply.text(), () => null);
    if (mine === comparing && html !== null && html !== place.shown) place.innerHTML = place.shown = html;
  }, TYPING_PAUSE_MS));
}
for (const sign of ["input", "reset", "htmx:afterSwap", "htmx:responseError"]) on(sign, ({ target }) => target.closest("#compose-alr") && compareAlr());
on("htmx:oobAfterSwap", ({ detail: { target } }) => target.matches("#event-facts") && compareAlr());

// A list of recipients changes as the aircraft flies on. A message that is being written keeps its own.
on("input", ({ target }) => {
  const list = target.closest(".compose form")?.elements.to;
  if (list) chosen.set(list.id, list.value);
});
on("reset", ({ target }) => {
  chosen.delete(target.elements.to?.id);
  // The draft would come back, and invite a second sending.
  if (target.closest("#compose-alr")) target.elements.text.defaultValue = "";
});
on("htmx:oobAfterSwap", ({ detail: { target: list } }) => {
  if (list.matches(".compose select")) list.value = chosen.get(list.id) ?? list.querySelector("[selected]")?.value ?? "";
});

// On a slow link the page is there long before this script.
document.body.classList.add("opens-forms");
draftAgain();
