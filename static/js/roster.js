// The roster's preview: what the facilitator corrects in it is sent with the file.
import { $ } from "./common.js";

const form = $("form.roster");
let corrections = {};

form.addEventListener("input", ({ target }) => {
  const { row, column } = target.dataset;
  if (row) {
    (corrections[row] ??= {})[column] = target.value;
    $("#check-again").hidden = false;
    $("#make-accounts")?.remove();
  } else {
    corrections = {}; // another file
  }
  form.elements.corrections.value = JSON.stringify(corrections);
});
