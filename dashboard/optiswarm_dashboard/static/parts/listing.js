// A paged list that keeps itself current.

import { element, fill, refill } from "../dom.js";
import { failure, loading } from "./states.js";

const PAGE = 25;

export function listing(api, path, filters, draw) {
  const rows = element(".stack", loading());
  const pages = element(".row.ends");
  let cursors = [undefined];
  let latest = 0;

  async function load() {
    const mine = ++latest;
    const page = await api.get(path, { ...filters(), limit: PAGE, cursor: cursors.at(-1) }).catch((error) => {
      if (!error.status) throw error;
      return { error };
    });
    if (mine !== latest) return;
    refill(rows, page.error ? failure(page.error.message) : draw(page.items));
    const button = (text, enabled, move) =>
      element("button.small", { disabled: !enabled, onclick: () => (move(), load()) }, text);
    const paged = cursors.length > 1 || page.next_cursor;
    pages.hidden = !paged;
    if (pages.dataset.state !== (pages.dataset.state = `${cursors.length} ${page.next_cursor}`)) {
      const focused = pages.contains(document.activeElement);
      fill(
        pages,
        button("Newer", cursors.length > 1, () => cursors.pop()),
        button("Older", page.next_cursor, () => cursors.push(page.next_cursor)),
      );
      if (focused) rows.querySelector("[tabindex]")?.focus();
    }
    return page.error;
  }

  return {
    node: element(".stack", rows, pages),
    restart: () => ((cursors = [undefined]), load()),
    async keepCurrent() {
      for (; ; await api.pause(2000)) {
        const error = !document.hidden && (await load());
        if (error?.status === 401) throw error;
      }
    },
  };
}
