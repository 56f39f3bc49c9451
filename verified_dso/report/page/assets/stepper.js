// The controls, and the step that they choose.

const lastStep = stepData.first + stepData.frames.length - 1;
const shown = { ...stepData.opening };
const stage = html("div", { id: "stage" });
const readout = html("output", { id: "k", "aria-live": "polite" });
const MARK = stepData.witness?.isFailure ? "Witness" : "Worst";
const witness =
  stepData.witness && html("p", { id: "witness" }, `${MARK}: `, isolated(stepData.witness.text));
const slider = html("input", {
  id: "slider",
  type: "range",
  min: stepData.first,
  max: lastStep,
  "aria-label": "Step",
  input: () => show({ k: Number(slider.value) }),
});
const blockChoice = html(
  "select",
  {
    id: "block",
    "aria-label": "Part of the state",
    change: () => show({ block: blockChoice.selectedIndex }),
  },
  stepData.blocks.map((block) => html("option", {}, block.label)),
);
const moves = [
  { id: "first", sign: "⇤", key: "Home", label: "First step", target: () => stepData.first },
  {
    id: "previous",
    sign: "←",
    key: "ArrowLeft",
    label: "Previous step",
    target: () => shown.k - 1,
  },
  { id: "next", sign: "→", key: "ArrowRight", label: "Next step", target: () => shown.k + 1 },
  { id: "last", sign: "⇥", key: "End", label: "Last step", target: () => lastStep },
];
const moveCursors = wireCursors((k) => {
  if (onPage(k) !== k)
    return `k = ${k} is not on this page, which steps through k = ${stepData.first} to ${lastStep} only.`;
  show({ k });
  return "";
});

const onPage = (k) => Math.min(Math.max(k, stepData.first), lastStep);

function show(change) {
  Object.assign(shown, change);
  shown.k = onPage(shown.k);
  const frame = stepData.frames[shown.k - stepData.first];
  const view = {
    k: shown.k,
    node: shown.node,
    place: shown.block,
    block: stepData.blocks[shown.block],
    frame,
    data: frame.blocks[shown.block],
    choose: (node) => show({ node }),
  };
  const state = view.data.nodes[view.node];
  const focused = stage.contains(document.activeElement) && document.activeElement.id;
  const network = html("div", {}, graphPanel(view), liesPanel(view));
  const panels = [replyPanel, inboxPanel, inputPanel, pathPanel, listPanel];
  const own = state ? panels.map((panelOf) => panelOf(view, state)) : deathPanel(view);
  const detail = html("div", {}, targetPanel(view), own);
  // The stage only grows, so that the controls stay under the pointer.
  stage.style.minHeight = `${stage.offsetHeight}px`;
  stage.replaceChildren(html("div", { class: "panels" }, network, detail, nodesPanel(view)));
  fitGraph();
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  showControls();
}

function showControls() {
  readout.textContent = `k = ${shown.k}`;
  slider.value = shown.k;
  blockChoice.selectedIndex = shown.block;
  witness?.classList.toggle("here", stepData.witness.k === shown.k);
  for (const { id, target } of moves) {
    document.getElementById(id).setAttribute("aria-disabled", onPage(target()) === shown.k);
  }
  moveCursors(shown.k);
}

function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (event.target === slider || event.target === blockChoice) return;
  const table = event.target.closest(".scrolls");
  if (table && table.scrollWidth > table.clientWidth) return;
  const move = moves.find(({ key }) => key === event.key);
  // Elsewhere on the page, Home and End still scroll it.
  const meant =
    event.key.startsWith("Arrow") || document.getElementById("steps").contains(event.target);
  if (move && meant) {
    event.preventDefault();
    show({ k: move.target() });
  }
}

function moveButton({ id, sign, label, target }) {
  return html(
    "button",
    { id, type: "button", title: label, "aria-label": label, click: () => show({ k: target() }) },
    sign,
  );
}

filled(document.getElementById("steps"), {}, [
  remark(
    [
      "Step with the buttons, the slider or the ← and → keys. Choose a node to see what it heard.",
      ...stepData.notes,
    ].join(" "),
  ),
  html(
    "div",
    { class: "controls" },
    moves.map(moveButton),
    readout,
    slider,
    stepData.blocks.length > 1 && blockChoice,
    Number.isInteger(stepData.witness?.k) &&
      html(
        "button",
        { id: "to-witness", type: "button", click: () => show(stepData.opening) },
        MARK,
      ),
  ),
  witness,
  stage,
]);
document.addEventListener("keydown", onKey);
window.addEventListener("resize", () => stage.style.removeProperty("min-height"));
narrow.addEventListener("change", () => show({}));
show({});
