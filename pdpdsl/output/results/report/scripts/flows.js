// The flows between sites, as a Sankey diagram.

const SITES_SHOWN = [12, 30, 100];
const ROOM_FOR_UNITS = 150; // pixels to an echelon

function drawFlows(part) {
  const controls = part("controls");
  const sites = choicesOf(data.lanes, "from", "to");
  const echelons = [...new Set(data.lanes.flatMap(({ from, to }) => [from.set, to.set]))];
  const largestEchelon = Math.max(...echelons.map((set) => sets.get(set)?.length ?? 0));
  const counts = SITES_SHOWN.filter((_, at) => at === 0 || SITES_SHOWN[at - 1] + 1 < largestEchelon);
  const period = filterMenu(controls, "Period", choicesOf(data.lanes, "period"), draw);
  const item = filterMenu(controls, "Item", choicesOf(data.lanes, "items"), draw);
  const mode = filterMenu(controls, "Mode", choicesOf(data.lanes, "by"), draw);
  const site = filterMenu(controls, "Site", sites, draw);
  const most = menu(
    controls,
    "In each echelon",
    counts.map((count) => [`the ${count} busiest sites`, count]),
    draw,
  );

  function draw() {
    const moves = data.lanes.map((lanes) => {
      const rows = rowsOf(lanes, { period: period(), items: item(), by: mode() });
      const touches = (row) => [lanes.from, lanes.to].some((end) => memberOf(row, end) === site());
      return { lanes, rows: site() === null ? rows : rows.filter(touches) };
    });
    const nodeOf = nodesOf(moves, most());
    const links = linksOf(moves, nodeOf);
    if (links.length) plotFlows(part("chart"), links, echelons);
    else sayNothing(part("chart"), "Nothing is sent.");
  }

  for (const [number, set] of echelons.entries()) {
    part("legend").append(element("span", {}, element("i", { style: `background: ${colour(number)}` }), set));
  }
  draw();
}

/** Gives a function from a site to its node. The least busy sites of a large echelon share one. */
function nodesOf(moves, most) {
  const traffic = new Map();
  for (const { lanes, rows } of moves) {
    for (const { set, column } of [lanes.from, lanes.to]) {
      if (!traffic.has(set)) traffic.set(set, new Map());
      for (const row of rows) addTo(traffic.get(set), row[column], row.at(-1));
    }
  }
  const nodes = new Map();
  for (const [set, totals] of traffic) {
    const others = totals.size > most + 1 && { set, label: `${amount(totals.size - most)} others` };
    const nodeAt = (label, rank) => [label, others && rank >= most ? others : { set, label }];
    nodes.set(set, new Map(largestFirst(totals).map(nodeAt)));
  }
  return (row, { set, column }) => nodes.get(set).get(row[column]);
}

/** Tonnes of steel and bikes do not add up, so the busiest block of each set of items gets the full width. */
function linksOf(moves, nodeOf) {
  const fullest = new Map();
  for (const { lanes, rows } of moves) {
    const total = rows.reduce((sum, row) => sum + row.at(-1), 0);
    fullest.set(lanes.items.set, Math.max(total, fullest.get(lanes.items.set) ?? 0));
  }
  return moves.flatMap(({ lanes, rows }) => {
    const sent = new Map();
    for (const row of rows) {
      const [from, to] = [nodeOf(row, lanes.from), nodeOf(row, lanes.to)];
      if (!sent.has(from)) sent.set(from, new Map());
      if (from !== to) addTo(sent.get(from), to, row.at(-1));
    }
    const width = (units) => units / fullest.get(lanes.items.set);
    return [...sent].flatMap(([from, ends]) =>
      [...ends].map(([to, units]) => ({ lanes, from, to, units, width: width(units) })),
    );
  });
}

function plotFlows(container, links, echelons) {
  const nodes = [...new Set(links.flatMap(({ from, to }) => [from, to]))];
  const numbers = new Map(nodes.map((node, number) => [node, number]));
  const colourOf = ({ set }) => colour(echelons.indexOf(set));
  const tallest = Math.max(...echelons.map((set) => nodes.filter((node) => node.set === set).length));
  const [sent, received] = [new Map(), new Map()];
  for (const { from, to, units } of links) {
    addTo(sent, from, units);
    addTo(received, to, units);
  }
  const room = container.clientWidth / echelons.length;
  const labelOf = (node) =>
    `<b>${plain(node.label, Math.max(9, Math.floor(room / 10)))}</b>` +
    (room < ROOM_FOR_UNITS ? "" : ` · ${brief(sent.get(node) ?? received.get(node))}`);
  const line = (verb, units) => (units ? `<br>${verb} ${amount(units)}` : "");
  const trace = {
    type: "sankey",
    arrangement: "fixed",
    textfont: { color: INK, size: 12, shadow: "0 0 3px white, 0 0 3px white" },
    node: {
      label: nodes.map(labelOf),
      color: nodes.map(colourOf),
      line: { width: 0 },
      thickness: 14,
      pad: 12,
      customdata: nodes.map(
        (node) =>
          `<b>${plain(node.label)}</b> (${plain(node.set)})` +
          `${line("receives", received.get(node))}${line("sends", sent.get(node))}`,
      ),
      hovertemplate: "%{customdata}<extra></extra>",
    },
    link: {
      source: links.map(({ from }) => numbers.get(from)),
      target: links.map(({ to }) => numbers.get(to)),
      value: links.map(({ width }) => width),
      color: links.map(({ from }) => `${colourOf(from)}38`),
      customdata: links.map(
        ({ lanes, from, to, units }) =>
          `<b>${plain(from.label)} → ${plain(to.label)}</b><br>` +
          `${amount(units)} units of ${plain(lanes.items.set)}, by ${plain(lanes.block)}`,
      ),
      hovertemplate: "%{customdata}<extra></extra>",
    },
  };
  plot(container, [trace], {
    height: Math.max(300, 24 * tallest + 200),
    margin: { l: 2, r: 2, t: 12, b: 12 },
  });
}
