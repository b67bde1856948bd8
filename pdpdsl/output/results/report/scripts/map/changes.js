// The map of a comparison: what opens, closes and moves. `data.map` comes from studies/compare/map.py.

const [OPENS, CLOSES] = [STATE_COLOURS.opened, STATE_COLOURS.closed];
const UNCHANGED_SITE = "#46525e";
const LANE_CHANGES = {
  opened: { colour: OPENS },
  closed: { colour: CLOSES, isDashed: true },
  "carries more": { colour: "#5bb0d4" },
  "carries less": { colour: "#b59b3c" },
  unchanged: { colour: PLAIN_MARK },
};
const SITE_CHANGES = {
  opened: { colour: OPENS, sign: "opened", signColour: OPENS },
  closed: { colour: CLOSES, sign: "closed", signColour: CLOSES, isHollow: true },
  "now used": { colour: OPENS },
  "now unused": { colour: CLOSES, isHollow: true },
  "not used": { colour: UNCHANGED_SITE, isHollow: true },
  retimed: { colour: colour(5) },
  "customer moved": { colour: colour(3) },
  "customer gained": { colour: OPENS },
  "customer lost": { colour: CLOSES, isHollow: true },
};
const MOST_SOURCES = 3;

function drawChangesMap(part) {
  const { ground, majors } = data.map;
  const views = [
    ["the changes", [0, 1]],
    ["before", [0]],
    ["after", [1]],
  ];
  const sides = menu(part("controls"), "Show", views, draw);
  const blocks = [...new Set(data.map.lanes.map(([block]) => block))].map((name) => [name, name]);
  const block = filterMenu(part("controls"), "Lanes", blocks, draw);
  const allLanes = data.map.lanes.map(([block, from, to, mode, items, units, state]) => ({
    block,
    ends: [memberKey(...from), memberKey(...to)],
    mode,
    items,
    units,
    state,
  }));
  const show = mapView(
    part,
    ground,
    allLanes.map(({ ends }) => ends),
  );
  const looks = echelonLooks([...new Set(data.map.sites.map(({ name }) => name[0]))], (set) =>
    majors.includes(set),
  );
  for (const one of looks.values()) one.colour = one.isMajor ? UNCHANGED_SITE : PLAIN_MARK;

  function draw() {
    const isBoth = sides().length > 1;
    const shown = (units) => Math.max(...sides().map((side) => units[side]));
    const wanted = allLanes.filter((lane) => [null, lane.block].includes(block()));
    const scales = {
      sites: largestBySet(data.map.sites.flatMap(({ units }) => units)),
      lanes: largestBySet(wanted.map(({ items, units }) => [items, units])),
    };
    const sites = new Map();
    for (const site of data.map.sites) {
      const [key, [set, label]] = [memberKey(...site.name), site.name];
      const size = Math.max(0, ...site.units.map(([items, units]) => shown(units) / scales.sites.get(items)));
      const isIdle = !size && !sides().some((side) => site.isUsed[side]);
      const state = (isBoth && changeOf(site)) || (isIdle ? "not used" : null);
      const tip = () => [`${label} (${set})`, ...siteChangeLines(site, scales.sites.size > 1)];
      sites.set(key, { key, label, size, state, tip, ...looks.get(set), ...SITE_CHANGES[state] });
    }
    const lanes = wanted
      .filter(({ units }) => shown(units))
      .map(({ block, ends, mode, items, units, state }) => {
        const [from, to] = ends.map((key) => sites.get(key));
        const tip = () => [
          `${from.label} → ${to.label}`,
          `${state}, by ${block}${mode === null ? "" : ` (${mode})`}`,
          fromTo(units, ` of ${items}`),
        ];
        const style = isBoth ? { state, ...LANE_CHANGES[state] } : { colour: OPENS };
        return { from, to, size: shown(units) / scales.lanes.get(items), tip, ...style };
      });
    const legend = [
      ...[...looks].map(([set, one]) => legendEntry(set, one)),
      ...changeEntries(
        SITE_CHANGES,
        sites.values(),
        (state) => (state.startsWith("customer") ? state : `site ${state}`),
        { shape: "circle" },
      ),
      ...changeEntries(LANE_CHANGES, lanes, (state) => `lane ${state}`),
    ];
    show({ sites: [...sites.values()], lanes, scales, legend });
  }

  draw();
}

/** Over both plans, so that before and after have one scale. */
function largestBySet(pairs) {
  const largest = new Map();
  for (const [set, units] of pairs) largest.set(set, Math.max(largest.get(set) ?? 0, ...units));
  return largest;
}

function changeOf({ state, customer }) {
  return state in SITE_CHANGES ? state : customer && `customer ${customer.state}`;
}

function fromTo([before, after], remark) {
  const [was, now] = [amount(before), amount(after)];
  return was === now ? `${now} units${remark} in both` : `${was} → ${now} units${remark}`;
}

function siteChangeLines(site, namesItems) {
  const listed = (names) =>
    (names.length > MOST_SOURCES ? [...names.slice(0, MOST_SOURCES), "…"] : names).join(", ");
  const [was, now] = site.customer?.sources ?? [[], []];
  return [
    changeOf(site),
    ...site.units.map(([items, units]) => fromTo(units, namesItems ? ` of ${items}` : "")),
    was.length && `before, from ${listed(was)}`,
    now.length && `after, from ${listed(now)}`,
  ].filter(Boolean);
}

function changeEntries(styles, marks, textOf, shape = {}) {
  const groups = groupedBy(marks, ({ state }) => state);
  return Object.entries(styles)
    .filter(([state]) => groups.has(state))
    .map(([state, style]) =>
      legendEntry(`${textOf(state)} (${amount(groups.get(state).length)})`, { ...shape, ...style }),
    );
}
