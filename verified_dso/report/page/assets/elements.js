// The page is built from nodes and text, never from HTML strings, so a name is always just text.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null) node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

function html(name, attributes = {}, ...children) {
  return filled(document.createElement(name), attributes, children);
}

function svg(name, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);
}

// The names whose condition is true.
function classes(conditions) {
  return Object.keys(conditions)
    .filter((name) => conditions[name])
    .join(" ");
}

function table(headings, rows) {
  const head = html(
    "tr",
    {},
    headings.filter((text) => text !== null).map((text) => html("th", {}, text)),
  );
  return html(
    "div",
    { class: "scrolls", tabindex: 0 },
    html("table", {}, html("thead", {}, head), html("tbody", {}, rows)),
  );
}

const cell = (...content) => html("td", {}, content);
const words = (...content) => html("td", { class: "words" }, content);
const remark = (...content) => html("p", { class: "quiet" }, content);
const lines = (texts) => texts.map((text) => html("div", {}, text));
const inline = (texts) => texts.map((text) => html("span", { class: "entry" }, text));
