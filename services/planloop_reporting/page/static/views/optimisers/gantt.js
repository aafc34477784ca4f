// Bars on a time axis, in lanes.
import { COLOURS, chart, label, SERIES } from "../../parts/chart.js";

const LANE_PX = 30;
const MARGINS_PX = 80;
const EDGED_BARS_ACROSS = 250;

const position = ({ start }) => (typeof start === "string" ? Date.parse(start) : start);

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

  const span =
    bars.reduce((last, bar) => Math.max(last, position(bar) + bar.length), -Infinity) -
    bars.reduce((first, bar) => Math.min(first, position(bar)), Infinity);
  const of = (kind) => bars.filter((bar) => bar.kind === kind);

  function trace(own, name, marker, showlegend = true) {
    // A white edge parts neighbours, but would be all that shows of a very short bar.
    const edges = own.map((bar) => (bar.length > span / EDGED_BARS_ACROSS ? 0.5 : 0));
    return {
      type: "bar",
      orientation: "h",
      name,
      showlegend,
      y: own.map((bar) => label(bar.lane)),
      base: own.map((bar) => bar.start),
      x: own.map((bar) => bar.length),
      text: own.map((bar) => (bar.kind === "changeover" ? "" : label(bar.text ?? bar.name))),
      textposition: "inside",
      insidetextanchor: "middle",
      textangle: 0,
      hovertext: own.map((bar) => label(bar.about)),
      hoverinfo: "text",
      marker: { line: { color: "#fff", width: edges }, ...marker },
    };
  }
  const work = of("work");
  // With more names than colours, a key would mislead.
  const named =
    colours.size <= SERIES.length && !lanes.some((lane) => colours.has(lane))
      ? [...colours].map(([name, color]) =>
          trace(
            work.filter((bar) => bar.name === name),
            label(name),
            { color },
          ),
        )
      : [trace(work, "Work", { color: work.map((bar) => colours.get(bar.name)) }, false)];
  const traces = [
    ...named,
    trace(of("late"), "Ends late", {
      color: "#f8c9b4",
      pattern: { shape: "/", fillmode: "overlay", fgcolor: COLOURS.bad },
    }),
    trace(of("changeover"), "Changeover", { color: "#b7c2cd" }),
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
