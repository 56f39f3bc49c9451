// The charts stand without a script. This adds the legend's buttons and values under the pointer.

function wireLegend(chart) {
  const buttons = [...chart.querySelectorAll(".legend button")];
  for (const button of buttons) {
    button.setAttribute("aria-pressed", false);
    button.title = "Pick this line out";
    button.addEventListener("click", () => {
      const picked = button.getAttribute("aria-pressed") === "true" ? null : button.dataset.series;
      buttons.forEach((other) =>
        other.setAttribute("aria-pressed", other.dataset.series === picked),
      );
      for (const line of chart.querySelectorAll(".plot [data-series]")) {
        line.classList.toggle("faded", picked !== null && line.dataset.series !== picked);
      }
    });
  }
}

function writtenValue({ logarithmic, ceiling }, value) {
  if (value === "+") return ceiling || "no bound";
  if (value === "-") return "exactly 0";
  if (!logarithmic) return value.toLocaleString("en");
  if (Math.abs(value) < 4) return String(Number((10 ** value).toPrecision(3)));
  // From the logarithm, since the number itself may be past the range of floats.
  const power = Math.floor(value);
  const [digits, carry] = (10 ** (value - power)).toExponential(2).split("e");
  return `${Number(digits)}e${power + Number(carry)}`;
}

function nearest(points, place) {
  const gap = ([k]) => Math.abs(k - place);
  return points.reduce((best, point) => (gap(point) < gap(best) ? point : best));
}

function placeUnder(plot, event, last) {
  const { left, width } = plot.getBoundingClientRect();
  return Math.min(Math.max((Math.max(last, 1) * (event.clientX - left)) / width, 0), last);
}

// A thinned line may have no point at k, and then gives its nearest one, with that one's step.
function valuesAt(values, place) {
  const lines = values.series.filter(([, ink]) => ink !== "target");
  const [k] = nearest([[-Infinity], ...lines.map(([, , points]) => nearest(points, place))], place);
  const rows = values.series.map(([label, ink, points]) => {
    const [at, value] = nearest(points, k);
    const isThinned = !values.names.length && points[0][0] <= k && k <= points.at(-1)[0];
    if (ink === "target" || (at !== k && !isThinned)) return null;
    const when = at !== k && ` (at ${at.toLocaleString("en")})`;
    return html("div", {}, html("bdi", {}, label), ": ", html("b", {}, writtenValue(values, value)), when);
  });
  const heading = values.names.length
    ? [`${values.across} `, html("bdi", {}, values.names[k])]
    : `${values.across} = ${k.toLocaleString("en")}`;
  return Number.isFinite(k) ? [html("b", {}, heading), ...rows.filter(Boolean)] : [];
}

function wireValues(chart) {
  const [plot, frame] = [chart.querySelector(".plot"), chart.querySelector(".frame")];
  const values = JSON.parse(plot.dataset.values);
  const tip = html("div", { class: "values", role: "tooltip", hidden: "" });
  frame.append(tip);
  const follow = (event) => {
    tip.replaceChildren(...valuesAt(values, placeUnder(plot, event, values.last)));
    tip.hidden = !tip.firstChild;
    const x = event.clientX - frame.getBoundingClientRect().left;
    const beside = x > frame.clientWidth / 2 ? x - tip.offsetWidth - 14 : x + 14;
    tip.style.left = `${Math.max(Math.min(beside, frame.clientWidth - tip.offsetWidth), 0)}px`;
  };
  plot.addEventListener("pointermove", follow);
  plot.addEventListener("pointerdown", follow);
  // A finger leaves as it lifts, so what it pointed at stays until the next touch.
  plot.addEventListener("pointerleave", (event) => (tip.hidden = event.pointerType !== "touch"));
  document.addEventListener("pointerdown", (event) => (tip.hidden ||= !plot.contains(event.target)));
}

// `goTo` takes a step, and returns what to tell the reader. The result moves every chart's cursor.
function wireCursors(goTo) {
  const cursors = [...document.querySelectorAll(".plot[data-steps]")].map((plot) => {
    const steps = Math.max(Number(plot.dataset.steps), 1);
    const cursor = svg("line", { class: "cursor", y2: "100%" });
    const answer = html("p", { class: "warning", role: "status", hidden: "" });
    plot.append(cursor);
    plot.classList.add("steps-on-click");
    plot.parentNode.after(answer);
    plot.addEventListener("click", (event) => {
      const said = goTo(Math.round(placeUnder(plot, event, steps)));
      answer.textContent = said;
      answer.hidden = !said;
    });
    return { cursor, steps, answer };
  });
  return (k) => {
    for (const { cursor, steps, answer } of cursors) {
      const x = `${(100 * Math.min(k, steps)) / steps}%`;
      filled(cursor, { x1: x, x2: x }, []);
      answer.hidden = true;
    }
  };
}

for (const chart of document.querySelectorAll(".chart")) {
  wireLegend(chart);
  wireValues(chart);
}
