"use strict";
const chart = document.getElementById("chart");
if (chart) {
  const [canvas, status, zoom, clear] = ["canvas", "status", "zoom", "clear"].map(id => document.getElementById(id));
  const svg = canvas.querySelector("svg");
  const invitation = status.textContent;
  const fittedScale = svg.getBoundingClientRect().height / svg.height.baseVal.value;
  const widthScale = svg.getBoundingClientRect().width / svg.width.baseVal.value;
  let chosen = null;

  const centre = node => {
    const box = node.getBoundingClientRect(), view = canvas.getBoundingClientRect();
    canvas.scrollBy(box.x + box.width / 2 - view.x - view.width / 2, box.y + box.height / 2 - view.y - view.height / 2);
  };
  const setZoom = actual => {
    canvas.classList.toggle("actual", actual);
    zoom.textContent = actual ? "Fit" : "Actual size";
    const focus = svg.querySelector(".highlighted") || svg.querySelector(".output");
    if (focus) centre(focus);
  };
  const choose = row => {
    chosen?.setAttribute("aria-selected", "false");
    svg.querySelectorAll(".highlighted").forEach(node => node.classList.remove("highlighted"));
    chosen = row === chosen ? null : row;
    chart.classList.toggle("pinned", chosen !== null);
    clear.hidden = chosen === null;
    status.textContent = invitation;
    if (!chosen) return;
    chosen.setAttribute("aria-selected", "true");
    const nodes = chosen.dataset.operators.split(" ").filter(Boolean).map(id => document.getElementById(id));
    const drawn = nodes.filter(Boolean);
    drawn.forEach(node => node.classList.add("highlighted"));
    const missing = nodes.length - drawn.length;
    status.textContent = (missing ? `${missing} not in the part drawn: ` : "") + chosen.lastElementChild.textContent;
    if (drawn.length) centre(drawn[0]);
    // The pinned chart must not cover the row.
    const covered = chart.getBoundingClientRect().bottom - chosen.getBoundingClientRect().top;
    if (covered > 0) window.scrollBy(0, -covered - 8);
  };

  const scale = Math.min(fittedScale, widthScale);
  zoom.hidden = scale > 0.9;
  setZoom(scale < 0.3);
  zoom.addEventListener("click", () => setZoom(!canvas.classList.contains("actual")));
  clear.addEventListener("click", () => choose(null));
  for (const row of document.querySelectorAll("tr.set")) {
    row.addEventListener("click", () => choose(row));
    row.addEventListener("keydown", event => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      choose(row);
    });
  }
}
