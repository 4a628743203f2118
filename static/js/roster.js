// The roster's preview: what the facilitator corrects in it is sent with the file.
import { $, recall, remember, request, root } from "./common.js";

const ANSWERS = "roster answers";
const form = $("form.roster");
let corrections = {};

form.addEventListener("input", ({ target }) => {
  const { row, column } = target.dataset;
  if (row) (corrections[row] ??= {})[column] = target.type === "checkbox" ? String(target.checked) : target.value;
  if ("answer" in target.dataset) remember(ANSWERS, { ...recall(ANSWERS, {}), [target.name]: target.value });
  if (target.type === "file") {
    corrections = {};
    $("#result").replaceChildren();
  } else {
    $("#check-again").hidden = false;
    $("#make-accounts")?.remove();
  }
  form.elements.corrections.value = JSON.stringify(corrections);
});

// What a heading or a word means is asked once, even if the file comes again for a latecomer.
form.addEventListener("htmx:configRequest", ({ detail: { formData } }) => {
  for (const [name, answer] of Object.entries(recall(ANSWERS, {}))) if (!formData.has(name)) formData.append(name, answer);
});

// Each account costs a password hash, so a long roster takes some seconds.
form.addEventListener("submit", ({ submitter }) => {
  if (submitter?.id !== "make-accounts" || !$("#making")) return;
  const bar = Object.assign($("#making"), { hidden: false });
  const asking = setInterval(async () => {
    const { done } = await request(`${root}/roster/progress`).then((reply) => reply.json(), () => ({}));
    if (done) bar.value = done;
  }, 400);
  form.addEventListener("htmx:afterRequest", () => (clearInterval(asking), (bar.hidden = true)), { once: true });
});
