// The API key: asked for when the service wants one, and kept in this browser. It never enters a link.

const NAME = "optiswarm-key";
const dialog = document.getElementById("key-dialog");
const forget = document.getElementById("forget-key");
let asking;

export const storedKey = () => localStorage.getItem(NAME);

export function askForKey(refusal) {
  document.getElementById("key-error").textContent = storedKey() ? refusal : "";
  asking ??= new Promise((resolve) => {
    dialog.showModal();
    dialog.onclose = () => {
      const input = dialog.querySelector("input");
      const key = input.checkValidity() && input.value.trim();
      key ? localStorage.setItem(NAME, key) : localStorage.removeItem(NAME);
      [input.value, forget.hidden, asking] = ["", !key, undefined];
      resolve(Boolean(key));
    };
  });
  return asking;
}

forget.hidden = !storedKey();
forget.onclick = () => {
  localStorage.removeItem(NAME);
  location.reload();
};
