// The map of one plan: sites by size and state, and lanes by flow. `data.map` is described in map.py.

const SITE_STATES = {
  used: {},
  open: {},
  opened: { sign: "opened", legend: "opened" },
  closed: { sign: "closed", isHollow: true, legend: "closed" },
  "not opened": { isHollow: true, legend: "not used" },
  "not used": { isHollow: true, legend: "not used" },
  short: { sign: "short", legend: "demand unmet" },
};
const INFLOWS = ["buys", "makes", "receives"];
const OUTFLOWS = ["sends", "sells"];
const MOST_TIP_LINES = 6;

function drawPlanMap(part) {
  const { ground, amounts, choices, charges } = data.map;
  const controls = part("controls");
  const period = filterMenu(controls, "Period", mapPeriods(), draw);
  const item = filterMenu(controls, "Item", choicesOf(amounts, "items"), draw);
  const block = filterMenu(
    controls,
    "Lanes",
    data.lanes.map(({ block }) => [block, block]),
    draw,
  );
  const mode = filterMenu(controls, "Mode", choicesOf(data.lanes, "by"), draw);
  const links = data.lanes.flatMap((lanes) =>
    rowsOf(lanes, {}).map((row) => [memberOf(row, lanes.from), memberOf(row, lanes.to)]),
  );
  const show = mapView(part, ground, links);
  const looks = planLooks();
  const placed = new Set(ground.places.map(([set]) => set));
  const echelonEntries = [...looks]
    .filter(([set]) => placed.has(set))
    .map(([set, one]) => legendEntry(set, one));
  const isWanted = ({ source, by }) => (block() ?? source.block) === source.block && (mode() ?? by) === by;
  const periodOf = (entry) => (period() === null ? null : entry.period);

  function draw() {
    const entries = amounts.flatMap((source) => entriesOf(source, item()));
    const tallies = new Map(
      [...groupedBy(entries, periodOf)].map(([key, group]) => [key, tallied(group, isWanted)]),
    );
    const scales = scalesOf(tallies.values()); // the same in every period, so that they can be compared
    const tally = tallies.get(period()) ?? tallied([]);
    const sites = planSites(tally.sites, openingsOf(choices, period()), {
      scale: scales.sites,
      looks,
      isSum: period() === null && mapPeriods().length > 1,
    });
    const fixed = charges
      .flatMap((source) => entriesOf(source, null))
      .filter((entry) => isWanted(entry) && periodOf(entry) === period());
    const fixedByLane = groupedBy(fixed, laneKey);
    const lanes = [...tally.lanes].map(([key, moves]) => {
      const [from, to] = [sites.get(moves[0].site), sites.get(moves[0].to)];
      const tip = () => [
        `${from.label} → ${to.label}`,
        ...laneLines(moves),
        ...costLines(moves, fixedByLane.get(key) ?? [], item() !== null),
      ];
      return { from, to, size: sizeOf(unitsBySet(moves), scales.lanes), colour: from.colour, tip };
    });
    show({
      sites: [...sites.values()],
      lanes,
      scales,
      legend: [...echelonEntries, ...stateEntries(sites.values())],
    });
  }

  draw();
}

/** The echelons are in the order of the flow chart, so that their colours are the same. */
function planLooks() {
  const { ground, amounts, choices } = data.map;
  const echelons = new Set([
    ...data.lanes.flatMap(({ from, to }) => [from.set, to.set]),
    ...ground.places.map(([echelon]) => echelon),
    ...[...amounts, ...choices].flatMap(({ at }) => at?.set ?? []),
  ]);
  const providers = [...amounts, ...choices].filter(
    ({ verb }) => !["sells", "unmet", "holds"].includes(verb),
  );
  return echelonLooks([...echelons], (set) => providers.some(({ from, at }) => (from ?? at).set === set));
}

/** Every site that has a place or plays a part, by its key. */
function planSites(tallies, openings, { scale, looks, isSum }) {
  const names = [
    ...data.map.ground.places,
    ...[...tallies.values(), ...openings.values()].map(({ name }) => name),
  ];
  const sites = names.map(([set, label]) => {
    const key = memberKey(set, label);
    const [amounts, opening] = [tallies.get(key)?.amounts ?? new Map(), openings.get(key)];
    const state = stateOf(amounts, opening);
    const stateLines = opening?.lines ?? (state === "not used" ? [state] : []);
    const tip = () => [`${label} (${set})`, ...stateLines, ...amountLines(amounts, scale.size > 1, isSum)];
    return {
      key,
      label,
      size: sizeOf(throughputs(amounts), scale),
      tip,
      ...looks.get(set),
      ...SITE_STATES[state],
    };
  });
  return new Map(sites.map((site) => [site.key, site]));
}

function mapPeriods() {
  const timed = [...data.map.amounts, ...data.map.choices].find(({ period }) => period);
  return (sets.get(timed?.period.set) ?? []).map((label) => [label, label]);
}

function entriesOf(source, item) {
  return variables.get(source.table).rows.flatMap((row, number) => {
    if (row.at(-1) <= 0 || (item !== null && memberOf(row, source.items) !== item)) return [];
    return {
      source,
      row,
      site: memberOf(row, source.from ?? source.at),
      to: source.to && memberOf(row, source.to),
      by: source.by && memberOf(row, source.by),
      period: source.period && row[source.period.column],
      units: row.at(-1),
      cost: source.costs?.[number] ?? 0,
    };
  });
}

function laneKey({ site, to }) {
  return `${site.length} ${site}${to}`;
}

function totalOf(entries, key) {
  return entries.reduce((sum, entry) => sum + entry[key], 0);
}

/** Each site's amounts, by set of items and then by verb, and each lane's wanted entries. */
function tallied(entries, isWanted) {
  const sites = new Map();

  function count({ source, row, units }, key, place, verb) {
    if (!sites.has(key)) sites.set(key, { name: [place.set, row[place.column]], amounts: new Map() });
    const { amounts } = sites.get(key);
    if (!amounts.has(source.items.set)) amounts.set(source.items.set, new Map());
    addTo(amounts.get(source.items.set), verb, units);
  }

  for (const entry of entries) {
    count(entry, entry.site, entry.source.from ?? entry.source.at, entry.source.verb);
    if (entry.to) count(entry, entry.to, entry.source.to, "receives");
  }
  const moves = entries.filter((entry) => entry.to && isWanted(entry));
  return { sites, lanes: groupedBy(moves, laneKey) };
}

/** By set of items: what comes in or what goes out, whichever is more. Unmet demand counts, so that it shows. */
function throughputs(amounts) {
  const sum = (done, verbs) => verbs.reduce((total, verb) => total + (done.get(verb) ?? 0), 0);
  return [...amounts].map(([set, done]) => [
    set,
    Math.max(sum(done, INFLOWS), sum(done, [...OUTFLOWS, "unmet"])),
  ]);
}

function unitsBySet(moves) {
  const units = new Map();
  for (const move of moves) addTo(units, move.source.items.set, move.units);
  return [...units];
}

/** Tonnes of steel and bikes do not add up, so each set of items has its own largest site and lane. */
function scalesOf(tallies) {
  const scales = { sites: new Map(), lanes: new Map() };
  const raise = (scale, pairs) =>
    pairs.forEach(([set, units]) => units && scale.set(set, Math.max(units, scale.get(set) ?? 0)));
  for (const { sites, lanes } of tallies) {
    for (const { amounts } of sites.values()) raise(scales.sites, throughputs(amounts));
    for (const moves of lanes.values()) raise(scales.lanes, unitsBySet(moves));
  }
  return scales;
}

function sizeOf(pairs, scale) {
  return Math.max(0, ...pairs.map(([set, units]) => units && units / scale.get(set)));
}

/**
 * The state of each site that a `sites` block decides on, in this period or else in the last.
 * As a mean over futures, `open` is a probability.
 */
function openingsOf(choices, period) {
  const openings = new Map();
  for (const source of choices) {
    const periods = source.period ? sets.get(source.period.set) : [undefined];
    const now = source.period && period !== null ? periods.indexOf(period) : periods.length - 1;
    const rows = groupedBy(rowsOf(source, {}), (row) => row[source.at.column]);
    const existing = new Set(source.existing);
    for (const label of source.sites) {
      const chances = new Map();
      for (const row of rows.get(label) ?? []) addTo(chances, row[source.period?.column], row.at(-1));
      const chance = chances.get(periods[now]) ?? 0;
      const openIn = periods.filter((one) => chances.get(one) > 0);
      const wasOpen = existing.has(label) || periods.slice(0, now).some((one) => chances.get(one) > 0);
      const state =
        chance > 0 ? (existing.has(label) ? "open" : "opened") : wasOpen ? "closed" : "not opened";
      const lines = [
        chance > 0 && chance < 1 - 1e-6 ? `${state}, with probability ${percent(chance, 1)}` : state,
      ];
      if (openIn.length && openIn.length < periods.length) lines.push(`open in ${runsText(openIn, periods)}`);
      const key = memberKey(source.at.set, label);
      // Of two blocks at one site, either can close it.
      if (!openings.has(key) || !chance) openings.set(key, { name: [source.at.set, label], state, lines });
    }
  }
  return openings;
}

/** "jan to mar, jun" */
function runsText(some, periods) {
  const runs = groupedBy(some.entries(), ([at, one]) => periods.indexOf(one) - at);
  return [...runs.values()].map((run) => [...new Set([run[0][1], run.at(-1)[1]])].join(" to ")).join(", ");
}

function stateOf(amounts, opening) {
  if (opening && opening.state !== "open") return opening.state;
  if ([...amounts.values()].some((done) => done.has("unmet"))) return "short";
  return opening?.state ?? (amounts.size || !data.outcome ? "used" : "not used");
}

function amountLines(amounts, namesItems, isSum) {
  return [...INFLOWS, ...OUTFLOWS, "holds", "unmet"].flatMap((verb) =>
    [...amounts]
      .filter(([, done]) => done.has(verb))
      .map(([set, done]) => {
        const remark = verb === "holds" && isSum ? ", added over the periods" : "";
        return `${verb} ${amount(done.get(verb))}${namesItems ? ` of ${set}` : ""}${remark}`;
      }),
  );
}

function laneLines(moves) {
  const wayOf = ({ source, row }) =>
    `${source.items.set}, by ${source.block}${source.by ? ` (${row[source.by.column]})` : ""}`;
  const lines = [...groupedBy(moves, wayOf)].map(
    ([way, group]) => `${amount(totalOf(group, "units"))} units of ${way}`,
  );
  return lines.length > MOST_TIP_LINES
    ? [...lines.slice(0, MOST_TIP_LINES - 1), `and ${lines.length - MOST_TIP_LINES + 1} more`]
    : lines;
}

/** A lane's fixed costs and vehicles serve all its items, so they are not added to the cost of one. */
function costLines(moves, charges, isOneItem) {
  if (!moves[0].source.costs) return []; // a result saved without them
  const fixed = totalOf(charges, "cost");
  const cost = totalOf(moves, "cost") + (isOneItem ? 0 : fixed);
  const isOneSet = unitsBySet(moves).length === 1;
  const lines = [
    `cost ${amount(cost)}${isOneSet && cost ? `, or ${brief(cost / totalOf(moves, "units"))} a unit` : ""}`,
  ];
  if (fixed)
    lines.push(isOneItem ? `and ${amount(fixed)} fixed, for all items` : `of which ${amount(fixed)} fixed`);
  return lines;
}

function stateEntries(sites) {
  const counts = new Map();
  for (const { legend } of sites) addTo(counts, legend, 1);
  const states = new Map(Object.values(SITE_STATES).map((state) => [state.legend, state]));
  return [...states]
    .filter(([text]) => text && counts.has(text))
    .map(([text, state]) =>
      legendEntry(`${text} (${amount(counts.get(text))})`, { shape: "circle", colour: PLAIN_MARK, ...state }),
    );
}
