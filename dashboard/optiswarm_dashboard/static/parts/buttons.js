// Buttons that do something which may take a while, or fail.

import { element } from "../dom.js";
import { failure } from "./states.js";

export function action(selector, text, act) {
  let refusal;
  const button = element(selector, { type: "button" }, text);
  button.onclick = async () => {
    if (button.ariaDisabled) return;
    refusal?.remove();
    button.ariaDisabled = true; // `disabled` would drop the keyboard's focus
    try {
      await act();
    } catch (error) {
      button.after((refusal = failure(error.message)));
    } finally {
      button.ariaDisabled = null;
    }
  };
  return button;
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function download(api, text, name, path, query) {
  return action("button.small", text, async () =>
    save(await api.file(path, typeof query === "function" ? query() : query), name),
  );
}

export function copy(source) {
  const button = action("button.small", "Copy", async () => {
    getSelection().selectAllChildren(source);
    // A page on plain HTTP has no clipboard object.
    await (navigator.clipboard?.writeText(source.textContent) ?? document.execCommand("copy"));
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  });
  return button;
}
