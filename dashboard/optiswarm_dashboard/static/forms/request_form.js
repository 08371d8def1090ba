// A form that posts a request, shows it as curl meanwhile, and puts each error beside its field.

import { element, fill } from "../dom.js";
import { copy } from "../parts/buttons.js";
import { curl } from "../parts/curl.js";
import { card, failure } from "../parts/states.js";

function pointerOf(node) {
  const outer = node.parentElement.closest("[data-pointer]");
  return (outer ? pointerOf(outer) : "") + node.dataset.pointer;
}

// The deepest part of the form that holds what the error points at.
function placeOf(form, pointer) {
  const holders = [...form.querySelectorAll("[data-pointer]")].filter((node) =>
    `${pointer}/`.startsWith(`${pointerOf(node)}/`),
  );
  return holders.sort((a, b) => pointerOf(b).length - pointerOf(a).length)[0];
}

function showError(form, { pointer, detail, position }) {
  const place = placeOf(form, pointer);
  if (!place) return undefined;
  const control = place.querySelector(":scope > :is(input, select, textarea)");
  const inner = pointer.slice(pointerOf(place).length + 1).split("/")[0];
  const where =
    control?.tagName !== "TEXTAREA" || !inner
      ? ""
      : /^\d+$/.test(inner)
        ? `Number ${Number(inner) + 1}: `
        : `${inner}: `;
  place.querySelector(":scope > .error").append(`${where}${detail} `);
  control?.setAttribute("aria-invalid", "true");
  if (position && control?.tagName === "INPUT") control.setSelectionRange(position - 1, position);
  for (let folded = place; (folded = folded.parentElement.closest("details"));) folded.open = true;
  return control ?? place.querySelector("input, select");
}

export function requestForm(api, collection, sections, read) {
  const [command, refusal] = [element("pre", { tabIndex: 0, "aria-label": "The request as curl" }), element(".stack")];
  const start = element("button.primary", `Start the ${collection.slice(0, -1)}`);
  const side = element(".stack.sticky", card("The same with curl", copy(command), command), refusal, start);
  const form = element("form.columns", { noValidate: true }, element(".stack", sections), side);
  const update = () => (command.textContent = curl(`/v1/${collection}`, read()));
  form.oninput = form.onchange = update;
  form.onsubmit = async (event) => {
    event.preventDefault();
    form.querySelectorAll(".error").forEach((node) => fill(node));
    form.querySelectorAll("[aria-invalid]").forEach((node) => node.removeAttribute("aria-invalid"));
    fill(refusal);
    start.disabled = true;
    try {
      location.hash = `#/${collection}/${(await api.create(`/v1/${collection}`, read())).id}`;
    } catch (error) {
      const controls = (error.errors ?? []).map((each) => showError(form, each));
      fill(
        refusal,
        failure(controls.length && controls.every(Boolean) ? "Not started: see the marked fields." : error.message),
      );
      start.disabled = false;
      (controls.find(Boolean) ?? start).focus();
    }
  };
  update();
  return form;
}
