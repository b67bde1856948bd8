// Reading the plan's tables by the roles of their columns. A source is described in network.py.

const sets = new Map(data.sets);
const variables = new Map(data.variables.map((table) => [table.name, table]));

function memberOf(row, place) {
  return memberKey(place.set, row[place.column]);
}

/** The members that the plan has in these roles, as choices for a menu, in the order of their sets. */
function choicesOf(sources, ...roles) {
  const used = new Map();
  for (const source of sources) {
    for (const place of roles.map((role) => source[role]).filter(Boolean)) {
      if (!used.has(place.set)) used.set(place.set, new Set());
      for (const row of variables.get(source.table).rows) used.get(place.set).add(row[place.column]);
    }
  }
  return [...used].flatMap(([set, labels]) =>
    [...new Set([...(sets.get(set) ?? []), ...labels])]
      .filter((label) => labels.has(label))
      .map((label) => [used.size > 1 ? `${label} (${set})` : label, memberKey(set, label)]),
  );
}

/** `wanted` gives a member for some roles; null is any. */
function rowsOf(source, wanted) {
  const tests = Object.entries(wanted).filter(([, member]) => member !== null);
  const { rows } = variables.get(source.table);
  return rows.filter((row) =>
    tests.every(([role, member]) => role in source && memberOf(row, source[role]) === member),
  );
}

function addTo(totals, key, value) {
  totals.set(key, (totals.get(key) ?? 0) + value);
}

function largestFirst(totals) {
  return [...totals].sort((a, b) => b[1] - a[1]).map(([key]) => key);
}
