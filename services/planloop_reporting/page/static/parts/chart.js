// Charts in the page's own look. Plotly's script is large, so the first chart fetches it.
import { fill, h } from "../core/dom.js";
import { failure } from "./messages.js";

export const COLOURS = {
  main: "#17629c",
  light: "#a9cdea",
  sand: "#e9c583",
  quiet: "#566575",
  good: "#1c6b45",
  warn: "#c07f0a",
  bad: "#b93a2c",
};
export const SERIES = ["#17629c", "#e0a030", "#3f9b7a", "#8a6bbd", "#c9644b", "#5aa9d6", "#7d8a3c"];

export const DATES = { type: "date", tickformat: "%-d %b", hoverformat: "%a %-d %b %Y" };

const AXIS = { gridcolor: "#e8ecf0", zerolinecolor: "#b7c2cd", automargin: true };

let plotly = null;
const drawn = new Set();

function loadPlotly() {
  plotly ??= new Promise((onload, reject) => {
    const onerror = () => {
      plotly = null;
      reject(Object.assign(new Error("The chart could not be loaded."), { status: 0 }));
    };
    document.head.append(h("script", { src: "static/plotly.min.js", onload, onerror }));
  });
  return plotly;
}

/** Plotly reads some HTML in labels, so a user's text must go through this first. */
export function label(text) {
  return String(text).replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** `description` is what a screen reader says instead. The figures are in a table nearby. */
export function chart(description, traces, { xaxis, yaxis, height = 280, ...layout } = {}) {
  const element = h("div", { class: "chart", role: "img", "aria-label": description });
  element.style.height = `${height}px`;
  const whole = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: COLOURS.quiet },
    margin: { l: 8, r: 8, t: 8, b: 8 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hovermode: "x unified",
    colorway: SERIES,
    xaxis: { ...AXIS, showgrid: false, ...xaxis },
    yaxis: { ...AXIS, fixedrange: true, tickformat: ",~f", hoverformat: ",.1~f", ...yaxis },
    ...layout,
  };
  // The timeout lets the tables around the chart be painted first.
  loadPlotly().then(
    () => setTimeout(plot, 0, element, traces, whole),
    (error) => fill(element, failure(error)),
  );
  return element;
}

function plot(element, traces, layout) {
  for (const old of drawn) {
    if (!old.isConnected && drawn.delete(old)) window.Plotly.purge(old);
  }
  if (!element.isConnected) return;
  drawn.add(element);
  window.Plotly.newPlot(element, traces, layout, { displayModeBar: false, responsive: true });
}
