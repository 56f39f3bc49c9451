// The charts stand without a script. This ties them to the step on show.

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

// Returns the function that moves every chart's cursor to a step.
function wireCharts(goTo) {
  document.querySelectorAll(".chart").forEach(wireLegend);
  const cursors = [...document.querySelectorAll(".plot[data-steps]")].map((plot) => {
    const steps = Math.max(Number(plot.dataset.steps), 1);
    const cursor = svg("line", { class: "cursor", y2: "100%" });
    plot.append(cursor);
    plot.addEventListener("click", (event) => {
      const { left, width } = plot.getBoundingClientRect();
      goTo(Math.round((steps * (event.clientX - left)) / width));
    });
    return { cursor, steps };
  });
  return (k) => {
    for (const { cursor, steps } of cursors) {
      const x = `${(100 * Math.min(k, steps)) / steps}%`;
      filled(cursor, { x1: x, x2: x }, []);
    }
  };
}
