// The sections on money. Their tables come from money.py.

const RANKED_BARS = 12;
const LINE_KINDS = { cost: "cost of a block", term: "term of the spec" };
const threeDigits = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

/** To the cent, unless that would hide a small amount. */
function moneyText(number) {
  return (number && Math.abs(number) < 0.1 ? threeDigits : cents).format(number + 0);
}

function showMoney(container, table) {
  const text = (value) => (typeof value === "number" ? moneyText(value) : value);
  showTable(container, table, {
    texts: table.header.map((name) => (name === "quantity" ? undefined : text)),
    orders: table.header.map((name) => (name === "period" ? periodOrder(table) : undefined)),
  });
}

/** What belongs to no period comes last. */
function periodOrder({ header, rows }) {
  return [...new Set([...(sets.get("period") ?? []), ...rows.map((row) => row[header.indexOf("period")])])];
}

/** A variable's table with each row's money after its value, and the `texts` that `showTable` needs for it. */
function withMoney(table) {
  const columns = data.money.columns.find(([name]) => name === table.name)?.[1] ?? [];
  if (!columns.length) return [table, []];
  const header = [...table.header, ...columns.map(([heading]) => heading)];
  const rows = table.rows.map((row, at) => [...row, ...columns.map(([, amounts]) => amounts[at])]);
  const texts = header.map((_, at) => (at < table.header.length ? undefined : moneyText));
  return [{ ...table, header, rows }, texts];
}

function drawObjective(part) {
  const choices = data.money.objectives.map((objective) => [objective[0], objective]);
  const chosen = menu(part("controls"), "Objective", choices, draw);

  function row(tag, name, kind, value) {
    const cells = [
      element(tag, { className: "term" }, name),
      element(tag, { className: "kind" }, kind),
      element(tag, { className: "number", title: value }, tag === "th" ? value : moneyText(value)),
    ];
    return element("tr", {}, ...cells);
  }

  function draw() {
    const [objective, lines] = chosen();
    const total = lines.reduce((sum, { value }) => sum + value, 0);
    const body = element("tbody");
    for (const { name, kind, value } of lines) body.append(row("td", name, LINE_KINDS[kind] ?? kind, value));
    const head = element("thead", {}, row("th", "line", "kind", "value"));
    const foot = element("tfoot", {}, row("td", objective, "total", total));
    part("table").replaceChildren(element("table", {}, head, body, foot));
  }

  draw();
}

function drawSpending(part) {
  const chosen = menu(part("controls"), "By", data.money.totals, draw);

  function draw() {
    showMoney(part("table"), chosen());
  }

  draw();
}

function drawMargins(part) {
  if (data.money.unallocated.rows.length) showMoney(part("unallocated"), data.money.unallocated);
  if (!data.money.margins.length) return;
  const chosen = menu(part("controls"), "By", data.money.margins, draw);

  function draw() {
    const { name } = chosen();
    if (name === "cost to serve" || name === "margin by period") clear(part("chart"));
    else plotRanking(part("chart"), chosen());
    showMoney(part("table"), chosen());
  }

  draw();
}

/** The table is ranked already. A long one is shown by its two ends. */
function plotRanking(container, { header, rows, leftOut }) {
  const measure = data.money.earns ? "margin" : "cost a unit";
  const [at, revenueAt] = [measure, "revenue"].map((name) => header.indexOf(name));
  const half = RANKED_BARS / 2;
  const isLong = rows.length > RANKED_BARS;
  const ends = leftOut ? rows.slice(0, RANKED_BARS) : [...rows.slice(0, half), ...rows.slice(-half)];
  const bars = (isLong ? ends : rows).map((row) => {
    const value = row[at] ?? 0;
    const share = row[revenueAt] > 0 ? `  ${percent(value / row[revenueAt])}` : "";
    const shown = Math.abs(value) < 1000 ? moneyText(value) : brief(value);
    return { label: row[0], value, text: `<b>${shown}</b>${share}` };
  });
  const which = leftOut ? `the ${RANKED_BARS} highest` : `the ${half} highest and lowest`;
  const title = isLong
    ? `${measure}: ${which} of ${amount(rows.length + leftOut)}`
    : measure + (data.money.earns ? ", and its share of revenue" : "");
  plotBars(container, bars, { title });
}

section("money", drawObjective);
section("spending", drawSpending);
section("serve", drawMargins);
