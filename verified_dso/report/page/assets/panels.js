// What the nodes hold and hear at one step.

const DECEITS = {
  lie: "lie",
  silent: "silent",
  malformed: "malformed: counts as silence",
  honest: "follows the rule",
};

function panel(id, title, ...content) {
  return html("section", { id }, html("h3", {}, title), content);
}

function roleOf(view, node) {
  const roles = [isLiar(node) && "liar", view.block.sources.includes(node) && "source"].filter(
    Boolean,
  );
  return (
    roles.length > 0 &&
    html("span", { class: isLiar(node) ? "bad" : "quiet" }, ` ${roles.join(", ")}`)
  );
}

function valueHeading(view, noun) {
  return view.block.size > 1 ? `${noun} (${view.block.coordinates.join(", ")})` : noun;
}

function nodesPanel(view) {
  const { data, block } = view;
  const row = (attributes, name, age, texts, offsets) =>
    html(
      "tr",
      attributes,
      cell(name),
      block.aged && cell(age),
      words(inline(texts)),
      words(inline(offsets)),
    );
  const rows = Object.entries(data.nodes).map(([key, state]) => {
    const [node, value] = [Number(key), data.values[state.value]];
    const button = html(
      "button",
      { id: `row-node-${node}`, type: "button", click: () => view.choose(node) },
      nameOf(node),
    );
    const attributes = { class: classes({ chosen: node === view.node }) };
    return [
      row(attributes, [button, roleOf(view, node)], state.age, value.text, value.off),
      state.reply &&
        row(attributes, "↳ the code's", state.reply.age, state.reply.text, state.reply.off),
    ];
  });
  const truth = row({}, html("i", {}, "true state"), "", data.values[data.truth].text, []);
  const dead = stepData.nodes
    .filter((node) => isDead(view, node))
    .map((node) => row({ class: "quiet" }, nameOf(node), "", [`dead from k = ${stepData.deaths[node]}`], []));
  const headings = ["node", block.aged ? "age" : null, valueHeading(view, "estimate"), "error"];
  const whose = stepData.implementation ? ": the exact run's, and under each the code's" : "";
  return panel("states", `States at k = ${view.k}${whose}`, table(headings, [truth, rows, dead]));
}

function partingRemark(view) {
  const k = stepData.departure?.partedAt;
  const whose = "The graph, the lists, the hull and each message's fate are the exact run's.";
  if (!Number.isInteger(k) || view.k < k) return whose;
  return `At k = ${k} the implementation made another choice than the exact run, as the rule allows, so the two differ from there on. ${whose}`;
}

// The rule is applied to what the implementation itself held and heard, so no exact run is here.
function departurePanel(view, reply) {
  const { ages, entry, seen, values } = stepData.departure;
  const row = (label, gave, allowed) =>
    html(
      "tr",
      { class: classes({ wrong: allowed.length > 0 }) },
      cell(label),
      cell(allowed.length > 0 ? html("span", { class: "bad" }, `✗ ${gave}`) : gave),
      cell(lines(allowed.map((text, place) => (place ? `or ${text}` : text)))),
    );
  const isEstimate = reply.text[entry] === seen;
  const rows = [
    view.block.aged && row("age", reply.age, ages),
    reply.text.map((text, place) =>
      row(view.block.coordinates[place], text, isEstimate && place === entry ? values : []),
    ),
    values.length > 0 && !isEstimate && row("what it holds besides", seen, values),
  ];
  return panel(
    "reply",
    ["Node ", nameOf(view.node), ` at k = ${view.k}`],
    table(["", "the code gave", "the rule allows"], rows),
    remark("The rule starts from what the code itself held and heard. ", partingRemark(view)),
  );
}

function deathPanel(view) {
  const said = `It died at k = ${stepData.deaths[view.node]}, and neither hears nor sends.`;
  return panel("death", ["Node ", nameOf(view.node)], remark(said));
}

function targetPanel(view) {
  const all = view.frame.target ?? [];
  if (all.length === 0) return null;
  const worst = [...all].sort((a, b) => b.share - a.share).slice(0, 3);
  const errors = all.filter((each) => each.node === view.node || worst.includes(each));
  const across = (share) => `${(100 * share) / Math.max(1.25, worst[0].share)}%`;
  const rows = errors.map(({ node, output, size, limit, share, over }) => {
    const bar = svg(
      "svg",
      { class: classes({ gauge: true, over }), role: "img", "aria-label": `${share} of the limit` },
      svg("rect", { y: 4, height: 10, width: across(share) }),
      svg("line", { x1: across(1), x2: across(1), y2: 18 }),
    );
    const said = [html("span", { class: classes({ bad: over }) }, size), ` ${over ? ">" : "≤"} ${limit}`];
    const attributes = { class: classes({ chosen: node === view.node }) };
    return html("tr", attributes, cell(nameOf(node)), cell(output), html("td", { class: "gauged" }, said, bar));
  });
  return panel(
    "target",
    `Against the ${stepData.target} at k = ${view.k}`,
    table(["node", "entry", "error and limit"], rows),
    errors.length < all.length && remark("The chosen node, and the three that err most."),
  );
}

function inputPanel(view) {
  if (!view.frame.inputs) return null;
  const rows = view.frame.inputs.map(({ setter, value, guesses }, entry) =>
    html(
      "tr",
      {},
      cell(`u${entry + 1}`),
      cell(nameOf(setter)),
      cell(value),
      cell(guesses[view.node]),
    ),
  );
  const headings = ["", "set by", "to", "this node's guess"];
  return panel("inputs", `The feedback in step ${view.k - 1}`, table(headings, rows));
}

function replyPanel(view, state) {
  if (!stepData.implementation) return null;
  const isAtFault = isWitness(view, view.node) && view.place === stepData.opening.block;
  if (stepData.departure && isAtFault && state.reply) return departurePanel(view, state.reply);
  const row = (label, age, value) =>
    html(
      "tr",
      {},
      cell(label),
      view.block.aged && cell(age),
      cell(lines(value.text)),
      cell(lines(value.off)),
    );
  const rows = [
    row("exact run", state.age, view.data.values[state.value]),
    state.reply &&
      row(
        html("b", { class: classes({ bad: isWitness(view, view.node) }) }, "implementation"),
        state.reply.age,
        state.reply,
      ),
  ];
  return panel(
    "reply",
    ["Node ", nameOf(view.node), ` at k = ${view.k}`],
    table(["", view.block.aged ? "age" : null, "estimate", "error"], rows),
    remark(
      !state.reply && "The implementation gave no state here. ",
      partingRemark(view),
    ),
  );
}

function fateOf(view, node, message) {
  if (!view.block.aged || ["silent", "malformed"].includes(message.deceit))
    return "";
  if (message.used) return stepData.keepsLists ? "listed" : "adopted";
  if (view.block.sources.includes(node)) return "ignored by a source";
  return message.age === "ω" ? "nothing to offer" : "not used";
}

function sentIn(view, message) {
  if (!message.delay) return null;
  return html("span", { class: "quiet" }, ` (sent in step ${view.k - 1 - message.delay})`);
}

function messageRow(view, node, message, heading) {
  const value = view.data.sent[message.value];
  const deceit =
    message.deceit &&
    html("span", { class: message.deceit === "honest" ? null : "bad" }, DECEITS[message.deceit]);
  const fate = fateOf(view, node, message);
  return html(
    "tr",
    {},
    cell([heading, sentIn(view, message)]),
    view.block.aged && cell(message.age),
    value ? cell(lines(value.text)) : words(message.raw),
    cell(lines(value?.off ?? [])),
    words(deceit, deceit && fate && ", ", message.used ? html("b", {}, fate) : fate),
  );
}

function messageHeadings(view, first) {
  return [first, view.block.aged ? "age" : null, "value", "error", ""];
}

function sentByImplementation(view, { age, text, off }) {
  const cells = [view.block.aged && cell(age), cell(lines(text)), cell(lines(off)), cell()];
  return html("tr", {}, cell("↳ the code's"), cells);
}

function inboxPanel(view, state) {
  if (!state.inbox) return null;
  const rows = state.inbox.map((message) => [
    messageRow(view, view.node, message, nameOf(message.from)),
    message.reply && sentByImplementation(view, message.reply),
  ]);
  return panel(
    "inbox",
    ["What node ", nameOf(view.node), ` heard in step ${view.k - 1}`],
    rows.length > 0
      ? table(messageHeadings(view, "from"), rows)
      : remark("Nothing: no link reached it."),
    state.more > 0 && remark(`${state.more} more messages are left out.`),
    state.inbox.some((message) => message.delay) &&
      remark("A late message is shown with its age and value brought up to this step."),
    state.unmeasured && remark("It had no measurement in this step, and ran open loop."),
    state.rebooted && remark("Then it rebooted: its state is that of k = 0 again."),
  );
}

function liesPanel(view) {
  if (stepData.liars.length === 0 || view.k === 0 || !view.block.aged) return null;
  const rows = Object.entries(view.data.nodes).map(([key, state]) =>
    state.inbox
      .filter((message) => message.deceit)
      .map((message) =>
        messageRow(view, Number(key), message, [nameOf(message.from), " → ", nameOf(key)]),
      ),
  );
  const content =
    rows.flat().length > 0
      ? table(messageHeadings(view, "link"), rows)
      : remark("No liar reached a node shown here.");
  return panel("lies", `What came from the liars in step ${view.k - 1}`, content);
}

// Back along the adoptions, for as long as the frames and the nodes are on this page.
function pathPanel(view, state) {
  if (stepData.keepsLists || !view.block.aged || ["0", "ω"].includes(state.age))
    return null;
  // It would be the exact run's path, which the code has left.
  if (view.k >= (stepData.departure?.partedAt ?? Infinity)) return null;
  const hops = [];
  let holder = view.node;
  let known = false;
  for (let k = view.k; k >= stepData.first; k--) {
    const held = stepData.frames[k - stepData.first].blocks[view.place].nodes[holder];
    const message = held?.inbox?.find((row) => row.used);
    known = isLiar(holder) || held?.age === "0";
    if (known || !(message || held?.kept)) break;
    if (message) {
      hops.unshift([" → ", nameOf(holder), html("span", { class: "quiet" }, ` (step ${k - 1})`)]);
      holder = message.from;
      k -= message.delay ?? 0;
    }
  }
  const path = html("p", {}, !known && "… → ", nameOf(holder), roleOf(view, holder), hops);
  return panel("path", "How its information came", path);
}

// One coordinate's values in their exact order. A scale would hide all but the largest gap.
function ladder(view, state, coordinate) {
  const { values } = view.data;
  const rungs = new Map();
  const rankOf = (place) => values[place].rank[coordinate];
  const put = (place, chip) => {
    if (!rungs.has(rankOf(place))) rungs.set(rankOf(place), { value: values[place], chips: [] });
    rungs.get(rankOf(place)).chips.push(chip);
  };
  put(state.value, html("span", { class: "chip estimate" }, "estimate"));
  for (const [sender, age, place] of state.list) {
    const chip = classes({ chip: true, listed: true, bad: isLiar(sender) });
    put(
      place,
      html(
        "span",
        { class: chip },
        isLiar(sender) ? "liar " : "from ",
        nameOf(sender),
        `, age ${age}`,
      ),
    );
  }
  put(view.data.truth, html("span", { class: "chip truth" }, "true state"));
  (state.hull ?? []).forEach((place) => put(place, null));
  const [low, high] = (state.hull ?? []).map(rankOf);
  const rows = [...rungs]
    .sort(([a], [b]) => b - a)
    .map(([rank, { value, chips }]) => {
      const within = low <= rank && rank <= high;
      const end = low === high ? "point" : rank === high ? "max" : rank === low ? "min" : "";
      const band = html("td", { class: "band" }, within && end);
      return html(
        "tr",
        { class: classes({ within }) },
        band,
        cell(value.text[coordinate]),
        cell(value.off[coordinate]),
        words(chips),
      );
    });
  return html(
    "div",
    { class: "ladder" },
    table(["hull", view.block.coordinates[coordinate], "error", ""], rows),
  );
}

function hullVerdict(state) {
  if (!state.hull) return remark("Its age is still ω, so it runs open loop and no hull applies.");
  if (state.inside)
    return html(
      "p",
      { class: "good" },
      `✓ The ${stepData.implementation ? "exact run's " : ""}estimate is inside the hull.`,
    );
  const fault =
    state.hull.length > 0
      ? "The estimate is outside the hull."
      : "No regular source spoke that long ago.";
  return html("p", { class: "bad" }, `✗ ${fault}`);
}

function listPanel(view, state) {
  if (!state.list) return null;
  const [places, f] = [2 * stepData.faults + 1, stepData.faults];
  const rule =
    view.block.size > 1
      ? "The list was trimmed in each coordinate before A carried it to this step."
      : `A full list is trimmed of its ${f} highest and ${f} lowest, and the estimate is what is left.`;
  return panel(
    "list",
    [`Its list (${state.list.length} of ${places}) and the hull at k = ${view.k}`],
    hullVerdict(state),
    view.block.coordinates.map((_, coordinate) => ladder(view, state, coordinate)),
    remark(
      `Highest first, in exact order. ${rule} The hull spans the regular sources' estimates, carried forward.`,
    ),
  );
}
