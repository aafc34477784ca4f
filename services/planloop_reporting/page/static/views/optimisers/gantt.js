// Bars on a time axis, in lanes.
import { COLOURS, chart, label, SERIES } from "../../parts/chart.js";

const LANE_PX = 30;
const MARGINS_PX = 80;

/**
 * Each bar is `{lane, start, length, name, about, kind}`, and maybe a `text` to show for its name.
 * `kind` is "work", "late" or "changeover".
 */
export function gantt(description, bars, xaxis) {
  const lanes = [...new Set(bars.map((bar) => bar.lane))];
  lanes.sort(new Intl.Collator("en", { numeric: true }).compare);
  const colours = new Map(
    [...new Set(bars.map((bar) => bar.name))].map((name, at) => [name, SERIES[at % SERIES.length]]),
  );

  function trace(kind, name, markerOf) {
    const own = bars.filter((bar) => bar.kind === kind);
    return {
      type: "bar",
      orientation: "h",
      name,
      showlegend: kind !== "work",
      y: own.map((bar) => label(bar.lane)),
      base: own.map((bar) => bar.start),
      x: own.map((bar) => bar.length),
      text: own.map((bar) => (kind === "changeover" ? "" : label(bar.text ?? bar.name))),
      textposition: "inside",
      insidetextanchor: "middle",
      textangle: 0,
      hovertext: own.map((bar) => label(bar.about)),
      hoverinfo: "text",
      marker: { line: { color: "#fff", width: 0.5 }, ...markerOf(own) },
    };
  }
  const traces = [
    trace("work", "Work", (own) => ({ color: own.map((bar) => colours.get(bar.name)) })),
    trace("late", "Ends late", () => ({
      color: "#f8c9b4",
      pattern: { shape: "/", fillmode: "overlay", fgcolor: COLOURS.bad },
    })),
    trace("changeover", "Changeover", () => ({ color: "#b7c2cd" })),
  ];
  return chart(
    description,
    traces.filter((one) => one.x.length),
    {
      height: MARGINS_PX + LANE_PX * lanes.length,
      barmode: "overlay",
      hovermode: "closest",
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 0, yanchor: "top" },
      uniformtext: { mode: "hide", minsize: 10 },
      xaxis: { showgrid: true, side: "top", ...xaxis },
      yaxis: {
        type: "category",
        categoryarray: lanes.map(label),
        autorange: "reversed",
        showgrid: false,
      },
    },
  );
}
