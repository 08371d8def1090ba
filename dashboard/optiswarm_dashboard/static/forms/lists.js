// Numbers and lists as they are typed into a field. Cells from a spreadsheet are for the service's table reader.

// What is not plainly a number goes as typed, and the service says what is wrong with it.
export function asNumber(text) {
  const plain = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text?.replace("−", "-"));
  return plain && Number.isFinite(Number(text.replace("−", "-"))) ? Number(text.replace("−", "-")) : text;
}

// Such as 2,5 or 1.200,50 or 1,200,000.
const couldBeOneNumber = (text) => /^[+−-]?([\d.]*\d,\d+|\d{1,3}(,\d{2,3})*,\d{3}(\.\d+)?)$/.test(text);

// JSON, or items between commas. `several` says that the field never holds just one, so that -5,5 is two.
export function asList(typed, { several = false } = {}) {
  if (!typed) return undefined;
  const inner = typed.replace(/^\[(.*)\]$/s, "$1").trim();
  const separator = /,\s/.test(inner) ? /,\s|,$/ : ",";
  if (typed.startsWith("[")) {
    try {
      return JSON.parse(typed);
    } catch {
      // It may still be [alloy, steel] or [.5, 1].
    }
  } else if (!several && couldBeOneNumber(typed)) return [typed];
  return inner.split(separator).map((item) => asNumber(item.trim()));
}

export const asNumberOrList = (text) =>
  text.startsWith("[") || (text.includes(",") && !couldBeOneNumber(text)) ? asList(text) : asNumber(text);

// Text that the functions above read back to the same value.
export function written(value) {
  if (!Array.isArray(value)) return value?.toString();
  const plain = value.join(", ");
  return value.length > 1 && JSON.stringify(asList(plain)) === JSON.stringify(value) ? plain : JSON.stringify(value);
}
