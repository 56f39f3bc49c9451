// The page is built from nodes and text, never from HTML strings, so a name is always just text.

const stepData = JSON.parse(document.getElementById("step-data").textContent);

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
    { class: "scrolls" },
    html("table", {}, html("thead", {}, head), html("tbody", {}, rows)),
  );
}

const cell = (...content) => html("td", {}, content);
const words = (...content) => html("td", { class: "words" }, content);
const remark = (...content) => html("p", { class: "quiet" }, content);
const lines = (texts) => texts.map((text) => html("div", {}, text));
const inline = (texts) => texts.map((text) => html("span", { class: "entry" }, text));
const isWitness = (view, node) => stepData.witness?.k === view.k && stepData.witness.node === node;
const isLiar = (node) => stepData.liars.includes(node);

function shortName(node, length = 24) {
  const letters = [...stepData.names[node]];
  if (letters.length <= length) return stepData.names[node];
  const half = Math.floor(length / 2);
  return `${letters.slice(0, half).join("")}…${letters.slice(1 - half).join("")}`;
}

// Isolated, so that a name in a right-to-left script cannot reorder what stands beside it.
function nameOf(node) {
  return html("bdi", { title: stepData.names[node] }, shortName(node));
}
