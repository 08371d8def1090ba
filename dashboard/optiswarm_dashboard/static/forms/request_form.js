// A form that posts a request, shows it as curl meanwhile, and puts each error beside its field.

import { element, fill } from "../dom.js";
import { curlView } from "../parts/curl.js";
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
  const inner = pointer
    .slice(pointerOf(place).length + 1)
    .split("/")[0]
    .replaceAll("~1", "/")
    .replaceAll("~0", "~");
  const where =
    control?.tagName !== "TEXTAREA" || !inner
      ? ""
      : /^\d+$/.test(inner)
        ? `Number ${Number(inner) + 1}: `
        : `${inner}: `;
  place.querySelector(":scope > .error").append(`${where}${detail} `);
  control?.setAttribute("aria-invalid", "true");
  if (position && control?.tagName === "INPUT") control.setSelectionRange(position - 1, position);
  unfold(place);
  return control ?? place.querySelector("input, select");
}

function unfold(place) {
  for (let folded = place; (folded = folded.parentElement.closest("details"));) folded.open = true;
}

// What the form itself objects to, since the request could not carry it.
function showObjections(form) {
  const controls = [...form.elements].filter((control) => control.validity.customError);
  for (const control of controls) {
    control.parentElement.querySelector(".error").append(control.validationMessage);
    control.setAttribute("aria-invalid", "true");
    unfold(control);
  }
  return controls;
}

function clearErrors(errors) {
  for (const error of errors) {
    fill(error).parentElement.querySelector(":scope > [aria-invalid]")?.removeAttribute("aria-invalid");
  }
}

export function requestForm(api, collection, sections, read) {
  const [command, refusal] = [curlView(`/v1/${collection}`), element(".stack")];
  const start = element("button.primary", `Start the ${collection.slice(0, -1)}`);
  const side = element(".stack.sticky", card("The same with curl", command.tools, command.node), refusal, start);
  const form = element("form.columns", { noValidate: true }, element(".stack", sections), side);
  const errors = () => [...form.querySelectorAll(".error:not(:empty)")];
  const update = () => command.show(read());

  function refuse(controls, message) {
    const marked = controls.length && controls.every(Boolean);
    fill(refusal, failure(marked ? "Not started: see the marked fields." : message));
    (controls.find(Boolean) ?? start).focus();
  }

  form.onchange = update;
  // A lone error may be mended in another field, as an unknown name is by adding a variable.
  form.oninput = ({ target }) => {
    const shown = errors();
    clearErrors(shown.filter((error) => shown.length === 1 || error.parentElement.contains(target)));
    if (!errors().length) fill(refusal);
    update();
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    clearErrors(errors());
    fill(refusal);
    const request = read();
    const objections = showObjections(form);
    if (objections.length) return refuse(objections);
    start.disabled = true;
    try {
      location.hash = `#/${collection}/${(await api.create(`/v1/${collection}`, request)).id}`;
    } catch (error) {
      start.disabled = false;
      refuse(
        (error.errors ?? []).map((each) => showError(form, each)),
        error.message,
      );
    }
  };
  update();
  return form;
}
