// The data of the step-by-step view, and how a node appears in it.

const stepData = JSON.parse(document.getElementById("step-data").textContent);
const narrow = matchMedia("(max-width: 800px)");

const isWitness = (view, node) => stepData.witness?.k === view.k && stepData.witness.node === node;
const isLiar = (node) => stepData.liars.includes(node);
const isDead = (view, node) => view.k >= stepData.deaths[node];

// Isolated, so that a name in a right-to-left script cannot reorder what stands beside it.
function nameOf(node) {
  const names = narrow.matches ? stepData.briefNames : stepData.shortNames;
  return html("bdi", { title: stepData.names[node] }, names[node]);
}

// The same for a sentence that has names in it.
function isolated(text) {
  const letter = "\\u0590-\\u08ff\\ufb1d-\\ufdff\\ufe70-\\ufefc";
  const words = new RegExp(`([${letter}](?:[ _.-]{0,3}[${letter}0-9])*)`);
  return text.split(words).map((part, place) => (place % 2 ? html("bdi", {}, part) : part));
}
