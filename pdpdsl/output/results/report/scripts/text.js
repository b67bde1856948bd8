// Numbers and labels as text.

const cents = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const sixDigits = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 6 });
const compactly = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 4 });
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

/** As the terminal's summary rounds it. */
function amount(number) {
  return (Math.abs(number) >= 100 ? cents : sixDigits).format(number + 0).replace(/\.00$/, "");
}

/** For a chart, where there is little room. */
function brief(number) {
  return Math.abs(number) >= 1000 && Math.abs(number) < 1e6
    ? amount(Math.round(number))
    : compactly.format(number + 0);
}

function percent(share, decimals = 0) {
  return `${(100 * share).toFixed(decimals)}%`;
}

/** Plotly reads tags in any text that it is given, so every label goes through this. */
function plain(text, longest = Infinity) {
  const shown = text.length > longest ? `${text.slice(0, longest - 1)}…` : text;
  return shown.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** Plotly keeps an axis's categories as the keys of an object, where a bare `constructor` would be lost. */
function category(label) {
  return `<span>${plain(label)}</span>`;
}

/** Sets may share labels, so a member is known by both. */
function memberKey(set, label) {
  return `${set} ${label}`;
}
