"use strict";
(() => {
  const element = (name) => document.getElementById(`explorer-${name}`);
  const data = JSON.parse(element("data").textContent);
  const [problems, algorithms, runs, slider, play, hold, status, plot] =
    ["problem", "algorithm", "run", "generation", "play", "hold", "status", "plot"].map(element);
  const GREY = "#b5b5b5";
  // Parallel coordinates are scaled, each to its own range, if the ranges differ by more than this factor.
  const MOST_RANGE_RATIO = 20;
  let shown, held, timer;

  const bytes = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const digits = (value) => String(Number(value.toPrecision(6)));
  const count = (value) => value.toLocaleString("en");
  const column = (points, index) => points.map((point) => point[index]);
  // Plotly reads some HTML in its labels.
  const plain = (label) => label.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

  function rows(packed) {
    if (!packed) return [];
    const values = new Float32Array(bytes(packed.values).buffer), width = packed.origin.length;
    return Array.from({ length: values.length / width }, (_, row) =>
      packed.origin.map((origin, index) => origin + values[row * width + index]));
  }

  // The choice stays if the new options have it.
  function offer(select, options) {
    const before = select.value;
    select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
    if (options.some(([value]) => value === before)) select.value = before;
  }

  function choose() {
    const problem = data.problems.find((one) => one.label === problems.value);
    offer(algorithms, problem.algorithms.map((one) => [one.label, one.label]));
    const algorithm = problem.algorithms.find((one) => one.label === algorithms.value);
    offer(runs, algorithm.runs.map((run) => [
      run.role || run.seed,
      [`seed ${run.seed}`, run.role, run.score !== null && `${data.indicator} ${Number(run.score.toPrecision(4))}`]
        .filter(Boolean).join(", "),
    ]));
    const run = algorithm.runs[runs.selectedIndex], share = shown && slider.max > 0 ? slider.value / slider.max : 1;
    if (shown?.problem !== problem) hold.checked = false;
    shown = {
      problem, algorithm, run,
      front: rows(problem.front), F: rows(run.F), X: rows(run.X), first: bytes(run.first), last: bytes(run.last),
    };
    slider.max = run.sizes.length - 1;
    slider.value = Math.round(share * slider.max);
    slider.disabled = play.disabled = run.sizes.length === 1;
    draw();
  }

  function describe(row) {
    const lines = shown.problem.names.map((name, index) => `${plain(name)} = ${digits(shown.F[row][index])}`);
    const variables = (shown.X[row] ?? []).map((value, index) => `x${index + 1} = ${digits(value)}`);
    for (let start = 0; start < variables.length; start += 3) lines.push(variables.slice(start, start + 3).join(", "));
    return lines.join("<br>");
  }

  function scatter(points, text) {
    const names = shown.problem.names, is3d = names.length === 3, axes = [..."xyz"].slice(0, names.length);
    const trace = (some, rest) => ({
      type: is3d ? "scatter3d" : "scatter", mode: "markers", showlegend: true,
      ...Object.fromEntries(axes.map((axis, index) => [axis, column(some, index)])), ...rest,
    });
    const layout = Object.fromEntries(axes.map((axis, index) => [`${axis}axis`, {
      title: { text: plain(names[index]) }, zeroline: false, automargin: true, ...range(axis),
    }]));
    const far = plot.clientWidth < 500 ? 1.9 : 1.45;
    const camera = plot.layout?.scene?.camera ?? { eye: { x: far, y: far, z: 0.8 } };
    return [
      trace(shown.front, { marker: { color: GREY, size: is3d ? 1.5 : 3 }, hoverinfo: "skip" }),
      trace(points, { marker: { color: shown.algorithm.colour, size: is3d ? 3 : 6 }, text, hoverinfo: "text" }),
      is3d ? { scene: { ...layout, aspectmode: "cube", camera } } : layout,
    ];
  }

  function parallel(points, text) {
    const names = shown.problem.names, places = names.map((_, index) => index);
    const [low, high] = shown.front, ranges = low ? places.map((index) => high[index] - low[index]) : [];
    const scaled = Math.max(...ranges) > MOST_RANGE_RATIO * Math.min(...ranges.filter((size) => size > 0));
    const heights = (point) => scaled ? point.map((value, i) => (value - low[i]) / (ranges[i] || 1)) : point;
    return [
      {
        x: [...places, ...[...places].reverse()], y: low ? [...heights(low), ...[...heights(high)].reverse()] : [],
        mode: "none", fill: "toself", fillcolor: `${GREY}59`, hoverinfo: "skip", showlegend: true,
      },
      {
        x: points.flatMap(() => [...places, null]), y: points.flatMap((point) => [...heights(point), null]),
        text: text.flatMap((one) => Array(names.length + 1).fill(one)), hoverinfo: "text",
        mode: "lines", line: { color: shown.algorithm.colour, width: 0.7 }, showlegend: true,
      },
      {
        xaxis: { tickvals: places, ticktext: names.map(plain), zeroline: false, automargin: true },
        yaxis: { title: { text: scaled ? "Share of each range" : "Value" }, automargin: true, ...range("y") },
      },
    ];
  }

  function extent(values) {
    const sorted = Float64Array.from(values.filter((value) => value !== null)).sort();
    const low = sorted.at(0) ?? 0, high = sorted.at(-1) ?? 1, margin = 0.05 * (high - low || 1);
    return [low - margin, high + margin];
  }

  function range(axis) {
    return hold.checked ? { range: [...held[axis]], autorange: false } : { autorange: true };
  }

  function draw() {
    const { problem, algorithm, run } = shown, frame = Number(slider.value), size = run.sizes[frame];
    const present = [...shown.F.keys()].filter((row) => shown.first[row] <= frame && frame <= shown.last[row]);
    const kind = problem.names.length > 3 ? parallel : scatter;
    const [reference, front, axes] = kind(present.map((row) => shown.F[row]), present.map(describe));
    const generation = run.generations[frame], spent = run.evaluations[frame];
    status.textContent = [
      generation === null ? "The final front" : `Generation ${count(generation)}`,
      spent !== null && `${count(spent)} evaluations`,
      size === 0 ? "no feasible point" : present.length < size ? `a sample of ${count(present.length)} of its ` +
        `${count(size)} points` : `${count(size)} point${size === 1 ? "" : "s"}`,
      run.sizes.length === 1 && "no earlier front is stored",
    ].filter(Boolean).join(", ");
    const layout = {
      ...axes, uirevision: problem.label, hovermode: "closest", margin: { l: 10, r: 10, t: 30, b: 10 },
      font: { family: "system-ui, sans-serif" }, hoverlabel: { bgcolor: "white", align: "left" },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemsizing: "constant" },
    };
    const buttons = axes.scene ? ["orbitRotation", "tableRotation", "resetCameraLastSave3d"] : ["zoom2d", "pan2d", "autoScale2d"];
    Plotly.react(plot, [{ ...reference, name: problem.frontName }, { ...front, name: plain(algorithm.label) }], layout, {
      responsive: true, displaylogo: false, modeBarButtons: [[...buttons, "toImage"]],
    });
  }

  function stop() {
    timer = clearInterval(timer);
    play.textContent = "Play";
  }

  play.onclick = () => {
    if (timer) return stop();
    if (slider.value === slider.max) slider.value = 0;
    play.textContent = "Pause";
    draw();
    timer = setInterval(() => {
      slider.stepUp();
      draw();
      if (slider.value === slider.max) stop();
    }, Math.max(40, Math.min(300, 8000 / slider.max)));
  };
  hold.onchange = () => {
    held = Object.fromEntries([..."xyz"].map((axis) => [axis, extent(plot.data.flatMap((trace) => trace[axis] ?? []))]));
    draw();
  };
  slider.oninput = draw;
  problems.onchange = algorithms.onchange = runs.onchange = choose;
  offer(problems, data.problems.map((one) => [one.label, one.label]));
  // A first 3D plot can take a while, and the rest of the page need not wait for it.
  addEventListener("load", () => setTimeout(choose));
})();
