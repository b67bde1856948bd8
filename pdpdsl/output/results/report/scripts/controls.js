// The page's elements. Text goes in as text nodes, never as markup.

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Draws a section, if the page has it. `draw` gets a function that finds the section's parts by class. */
function section(id, draw) {
  const found = document.getElementById(id);
  if (found) draw((part) => found.querySelector(`.${part}`));
}

/** Adds a menu of [text, value] pairs, unless there is nothing to choose. Gives a getter of the choice. */
function menu(controls, title, choices, onChange) {
  const select = element("select", { ariaLabel: title, onchange: onChange });
  for (const [text] of choices) select.append(element("option", {}, text));
  if (choices.length > 1) controls.append(element("label", {}, title, select));
  controls.addEventListener("redraw", onChange);
  return () => choices[select.selectedIndex][1];
}

/** Draws a section again from changed data, with its menus as they stand. */
function redraw(id) {
  document.querySelector(`#${id} .controls`)?.dispatchEvent(new Event("redraw"));
}

/** A menu that starts at "all", whose value is null. */
function filterMenu(controls, title, choices, onChange) {
  return menu(controls, title, [["all", null], ...(choices.length > 1 ? choices : [])], onChange);
}

function panel(parent, title) {
  const chart = element("div", { className: "chart" });
  parent.append(element("div", {}, element("h3", {}, title), chart));
  return chart;
}

function listSections() {
  const links = [...document.querySelectorAll("section")].map(({ id, dataset }) =>
    element("a", { href: `#${id}` }, dataset.short),
  );
  document.querySelector("nav").append(...links);
}
