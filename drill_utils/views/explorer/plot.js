const SVG = "http://www.w3.org/2000/svg";
const HEIGHT = 270;
const MARGIN = { left: 78, right: 22, top: 24, bottom: 40 };
const CLICK_REACH = 25;

function add(parent, tag, attributes, text) {
  const node = parent.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text; // Never markup: the analyst's words stay words.
  return node;
}

const written = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 7 });

function axis(values, from, to, count) {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  const padding = 0.05 * (most - least || Math.abs(most) || 1);
  const [low, high] = [least - padding, most + padding];
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const ticks = [];
  for (let tick = Math.ceil(low / step); tick * step <= high; tick++) ticks.push(tick * step + 0);
  return { ticks, at: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

function drawFrame(svg, scene, x, y, width) {
  const bottom = HEIGHT - MARGIN.bottom;
  for (const tick of x.ticks) {
    add(svg, "line", { class: "grid", x1: x.at(tick), x2: x.at(tick), y1: MARGIN.top, y2: bottom });
    add(svg, "text", { x: x.at(tick), y: bottom + 15, "text-anchor": "middle" }, written(tick));
  }
  for (const tick of y.ticks) {
    add(svg, "line", { class: "grid", x1: MARGIN.left, x2: width - MARGIN.right, y1: y.at(tick), y2: y.at(tick) });
    add(svg, "text", { x: MARGIN.left - 6, y: y.at(tick) + 4, "text-anchor": "end" }, written(tick));
  }
  add(svg, "text", { x: (width + MARGIN.left) / 2, y: HEIGHT - 6, "text-anchor": "middle" }, scene.across);
  const turned = `translate(13 ${(bottom + MARGIN.top) / 2}) rotate(-90)`;
  add(svg, "text", { transform: turned, "text-anchor": "middle" }, scene.up);
  let left = MARGIN.left;
  for (const { name, colour } of [scene.front, ...scene.behind]) {
    add(svg, "circle", { cx: left + 4, cy: 10, r: 4, fill: colour });
    const text = add(svg, "text", { x: left + 12, y: 14 }, name);
    left += 26 + (text.getComputedTextLength() || 6 * name.length);
  }
}

function drawFloor(svg, at, width) {
  if (at < MARGIN.left || at > width - MARGIN.right) return;
  add(svg, "line", { class: "floor", x1: at, x2: at, y1: MARGIN.top, y2: HEIGHT - MARGIN.bottom });
  const isLeft = at < width / 2;
  const place = { x: at + (isLeft ? 4 : -4), y: HEIGHT - MARGIN.bottom - 5, "text-anchor": isLeft ? "start" : "end" };
  add(svg, "text", place, "Worst downside accepted");
}

// The label goes above the frontier, on its safer side, where no portfolio can lie.
function drawRecommended(svg, [x, y], width, isSaferRight) {
  const isRight = isSaferRight ? x < width - 110 : x < MARGIN.left + 100;
  const place = { x: x + (isRight ? 10 : -10), y: y - 3, "text-anchor": isRight ? "start" : "end" };
  add(svg, "text", { class: "recommended", ...place }, "Recommended");
}

function render({ model, el }) {
  const svg = add(el, "svg", { class: "drill-plot tex2jax_ignore mathjax_ignore", width: "100%", height: HEIGHT, role: "img" });
  let spots = [];
  let ring;

  function mark() {
    svg.classList.toggle("stale", model.get("is_stale"));
    const [cx, cy] = spots[model.get("selected")] ?? [-20, -20];
    ring?.setAttribute("transform", `translate(${cx} ${cy})`);
  }

  function draw() {
    const scene = model.get("scene");
    if (!scene.front) return;
    const width = el.clientWidth || 600;
    const layers = [...scene.behind, scene.front];
    const x = axis(layers.flatMap((layer) => layer.risk), MARGIN.left, width - MARGIN.right, width / 90);
    const y = axis(layers.flatMap((layer) => layer.emv), HEIGHT - MARGIN.bottom, MARGIN.top, 6);
    svg.replaceChildren();
    svg.setAttribute("aria-label", `${scene.up} against ${scene.across}`);
    drawFrame(svg, scene, x, y, width);
    for (const layer of layers) {
      const isFront = layer === scene.front;
      const group = add(svg, "g", { class: isFront ? "front" : "behind" });
      spots = layer.emv.map((emv, point) => [x.at(layer.risk[point]), y.at(emv)]);
      spots.forEach(([cx, cy], point) => {
        const dot = add(group, "circle", { cx, cy, r: spots.length > 300 ? 2 : 3.2, fill: layer.colour });
        if (isFront) add(dot, "title", {}, `Portfolio ${point + 1}: EMV ${layer.words[point][0]}, ${scene.measure} ${layer.words[point][1]}`);
      });
    }
    if (scene.floor !== null) drawFloor(svg, x.at(scene.floor), width);
    drawRecommended(svg, spots[scene.recommended], width, scene.measure === "downside");
    ring = add(svg, "circle", { class: "ring", r: 7 });
    mark();
  }

  svg.addEventListener("click", (event) => {
    const box = svg.getBoundingClientRect();
    const distances = spots.map(([x, y]) => Math.hypot(event.clientX - box.left - x, event.clientY - box.top - y));
    const point = distances.reduce((best, distance, index) => (distance < distances[best] ? index : best), 0);
    if (distances[point] < CLICK_REACH) model.send({ point, version: model.get("scene").version });
  });
  model.on("change:scene", draw);
  model.on("change:selected", mark);
  model.on("change:is_stale", mark);
  const watcher = new ResizeObserver(draw);
  watcher.observe(el);
  draw();
  return () => watcher.disconnect();
}

export default { render };
