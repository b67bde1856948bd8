// The scripts of any map, and what they share. Start reading at view.js.

{% include "scripts/map/ground.js" %}
{% include "scripts/map/marks.js" %}
{% include "scripts/map/layout.js" %}
{% include "scripts/map/gestures.js" %}
{% include "scripts/map/view.js" %}

function groupedBy(things, keyOf) {
  const groups = new Map();
  for (const thing of things) {
    const key = keyOf(thing);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(thing);
  }
  return groups;
}

function clamped(number, least, most) {
  return Math.max(least, Math.min(most, number));
}
