// The links of one step, on a circle of nodes that never moves.

const CROWDED = stepData.nodes.length > 8;
const RADIUS = CROWDED ? 150 : 120;
// A worst case has a witness too, though nothing fails there.
const WITNESS_SIGN = stepData.witness?.isFailure && !document.querySelector("header.holds") ? "✗" : "★";
const BODY = 19;

function placeOf(node, radius = RADIUS) {
  const count = stepData.nodes.length;
  const angle =
    (2 * Math.PI * stepData.nodes.indexOf(node)) / count - (count === 2 ? Math.PI : Math.PI / 2);
  return { x: radius * Math.cos(angle), y: radius * Math.sin(angle) };
}

function toward(from, to, distance) {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  return {
    x: from.x + ((to.x - from.x) * distance) / length,
    y: from.y + ((to.y - from.y) * distance) / length,
  };
}

function drawLink(view, [sender, receiver]) {
  const heard = view.data.nodes[receiver]?.inbox?.filter((row) => row.from === sender) ?? [];
  const message = heard.find((row) => row.used) ?? heard[0] ?? {};
  const [a, b] = [placeOf(sender), placeOf(receiver)];
  // A slight bend keeps the two directions of a link apart.
  // On a crowded circle a link also swings inward, clear of the nodes that it passes.
  const [pull, swerve] = CROWDED ? [0.28, 0.08] : [0.5, 0.1];
  const bend = {
    x: (a.x + b.x) * pull + (b.y - a.y) * swerve,
    y: (a.y + b.y) * pull - (b.x - a.x) * swerve,
  };
  const [start, tip, neck] = [
    toward(a, bend, BODY + 2),
    toward(b, bend, BODY + 5),
    toward(b, bend, BODY + 14),
  ];
  const wing = { x: (tip.y - neck.y) / 2, y: (neck.x - tip.x) / 2 };
  const aside = view.frame.links.length > 8 && receiver !== view.node;
  return svg(
    "g",
    { class: classes({ link: true, used: message.used, [message.deceit]: message.deceit, aside }) },
    svg("title", {}, `from ${stepData.names[sender]} to ${stepData.names[receiver]}`),
    svg("path", {
      class: "shaft",
      d: `M${start.x} ${start.y}Q${bend.x} ${bend.y} ${neck.x} ${neck.y}`,
    }),
    svg("path", {
      class: "head",
      d: `M${tip.x} ${tip.y}L${neck.x + wing.x} ${neck.y + wing.y}L${neck.x - wing.x} ${neck.y - wing.y}z`,
    }),
  );
}

function drawBody(view, node) {
  const reach = BODY + 4;
  if (isLiar(node))
    return svg("path", { class: "body", d: `M0 ${-reach}L${reach} 0L0 ${reach}L${-reach} 0z` });
  if (!view.block.sources.includes(node)) return svg("circle", { class: "body", r: BODY });
  return svg("rect", {
    class: "body",
    x: 2 - BODY,
    y: 2 - BODY,
    width: 2 * BODY - 4,
    height: 2 * BODY - 4,
    rx: 3,
  });
}

function drawNode(view, node) {
  const state = view.data.nodes[node];
  const failing = isWitness(view, node);
  const exact = state && !failing && view.data.values[state.value].exact;
  const { x, y } = placeOf(node);
  const choosing = state && {
    id: `graph-node-${node}`,
    tabindex: 0,
    role: "button",
    "aria-label": `node ${stepData.names[node]}`,
    click: () => view.choose(node),
    keydown: (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      view.choose(node);
    },
  };
  return svg(
    "g",
    {
      class: classes({ node: true, liar: isLiar(node), dead: isDead(view, node), exact }),
      transform: `translate(${x} ${y})`,
      ...choosing,
    },
    svg("title", {}, stepData.names[node]),
    node === view.node && svg("circle", { class: "ring", r: BODY + 6 }),
    drawBody(view, node),
    state &&
      view.block.aged &&
      svg("text", { class: "age" }, state.age.length > 3 ? state.age : `τ=${state.age}`),
    isDead(view, node) && svg("text", { class: "age" }, "dead"),
    (failing || exact) &&
      svg(
        "text",
        { class: classes({ badge: true, bad: failing }), x: 17, y: -16 },
        failing ? WITNESS_SIGN : "✓",
      ),
    svg("text", { class: "name", y: y < -1 ? -BODY - 16 : BODY + 16 }, stepData.briefNames[node]),
  );
}

// Among many nodes there is no room above or below one, so its name goes outward.
function moveNamesOutward(graph) {
  graph.querySelectorAll(".name").forEach((name, place) => {
    const { x, y } = placeOf(stepData.nodes[place], BODY + 14);
    const isAtPole = Math.abs(x) < 1;
    filled(name, { x, y: isAtPole ? 1.5 * y : y }, []);
    if (!isAtPole) name.style.textAnchor = x > 0 ? "start" : "end";
  });
}

// Only the browser knows how wide the names are. They never move, so the frame stays.
let graphBox = null;
window.addEventListener("resize", () => {
  graphBox = null;
  fitGraph();
});
function fitGraph() {
  const graph = document.getElementById("graph");
  if (!graphBox) {
    const { x, y, width, height } = graph.getBBox();
    const half = Math.max(-x, x + width, RADIUS + 55) + 10;
    graphBox = `${-half} ${y - 14} ${2 * half} ${height + 28}`;
  }
  graph.setAttribute("viewBox", graphBox);
}

function graphPanel(view) {
  const graph = svg(
    "svg",
    { id: "graph", class: classes({ crowded: CROWDED }) },
    view.frame.links.map((link) => drawLink(view, link)),
    stepData.nodes.map((node) => drawNode(view, node)),
  );
  if (stepData.nodes.length > 5) moveNamesOutward(graph);
  const key = [
    "□ source",
    stepData.liars.length > 0 && "◇ liar",
    view.block.aged && "τ age",
    "✓ no error",
    view.block.aged && "thick: message used",
    stepData.liars.length > 0 && "dashed: lie",
    stepData.liars.length > 0 && "dotted: silence",
    Number.isInteger(stepData.witness?.node) && `${WITNESS_SIGN} ${MARK.toLowerCase()}`,
  ];
  const title = view.k
    ? `Links of step ${view.k - 1}, leading to k = ${view.k}`
    : "At the start, before any link";
  return html(
    "section",
    {},
    html("h3", {}, title),
    graph,
    remark(
      key
        .filter(Boolean)
        .map((item) => item.replaceAll(" ", "\u00a0"))
        .join(" · "),
    ),
  );
}
