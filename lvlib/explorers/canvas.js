// Paints the strokes that Python sends, and reports the pointer. It knows nothing of models or axes.

const CORNERS = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  triangle: [[0, -1.1], [1.1, 1], [-1.1, 1]],
  diamond: [[0, -1.15], [1.15, 0], [0, 1.15], [-1.15, 0]],
  cross: [[-1, -1], [1, 1], [0, 0], [1, -1], [-1, 1], [0, 0]],
};
const SWATCH = { line: [1, 8, 27, 8], points: [14, 8], area: [4, 2, 24, 2, 24, 14, 4, 14] };
const ARROW_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const PLAY_MILLISECONDS = 12000;

function unpack({ json, data }) {
  const layer = JSON.parse(json);
  for (const step of layer.steps) {
    const block = data.buffer.slice(data.byteOffset + step.at, data.byteOffset + step.at + step.bytes);
    step.xy = step.kind === "image" ? new Uint8ClampedArray(block) : new Float32Array(block);
  }
  return layer;
}

// Painting a few thousand points is quicker than handing them to a graphics card.
const penOf = (canvas) => canvas.getContext("2d", { willReadFrequently: true });

function trace(pen, xy) {
  pen.beginPath();
  let down = false; // NaN lifts the pen
  for (let i = 0; i < xy.length; i += 2) {
    const real = !Number.isNaN(xy[i] + xy[i + 1]);
    if (real) down ? pen.lineTo(xy[i], xy[i + 1]) : pen.moveTo(xy[i], xy[i + 1]);
    down = real;
  }
}

function dots(pen, xy, { shape, size, open }, paper) {
  const r = size / 2;
  if (open) pen.fillStyle = paper;
  pen.lineWidth = 1.8;
  for (let i = 0; i < xy.length; i += 2) {
    if (size < 3) {
      pen.fillRect(xy[i] - r, xy[i + 1] - r, size, size);
      continue;
    }
    pen.beginPath();
    if (shape in CORNERS) for (const [x, y] of CORNERS[shape]) pen.lineTo(xy[i] + r * x, xy[i + 1] + r * y);
    else pen.arc(xy[i], xy[i + 1], r, 0, 2 * Math.PI);
    pen.closePath();
    pen.fill();
    if (open || shape === "cross") pen.stroke();
  }
}

function paint(pen, step, color, progress) {
  const { xy } = step;
  pen.save();
  if (step.clip) {
    pen.beginPath();
    pen.rect(...step.clip);
    pen.clip();
  }
  pen.strokeStyle = pen.fillStyle = color(step.color ?? "ink");
  pen.globalAlpha = step.opacity ?? 1;
  pen.lineJoin = "bevel";
  if (step.kind === "line") {
    pen.lineWidth = step.width;
    pen.setLineDash(step.dash ?? []);
    // A plain line is quicker in short pieces. Dashes or transparency would show the joins.
    const piece = step.dash?.length === 0 && pen.globalAlpha === 1 ? 32 : xy.length;
    for (let i = 0; i < xy.length; i += piece) {
      trace(pen, xy.slice(i, i + piece + 4));
      pen.stroke();
    }
  } else if (step.kind === "area") {
    trace(pen, xy);
    pen.fill();
  } else if (step.kind === "points") {
    dots(pen, xy, step, color("paper"));
  } else if (step.kind === "tracer") {
    const i = 2 * Math.floor((progress * xy.length) / 2);
    dots(pen, xy.subarray(i, i + 2), { size: 13 });
  } else if (step.kind === "text") {
    pen.font = `${step.size ?? 14}px system-ui, sans-serif`;
    pen.textAlign = step.align ?? "center";
    pen.textBaseline = "middle";
    pen.translate(xy[0], xy[1]);
    if (step.upright) pen.rotate(-Math.PI / 2);
    pen.fillText(step.text, 0, 0, step.room);
  } else if (step.kind === "image") {
    const pixels = new ImageData(xy, step.columns);
    const image = new OffscreenCanvas(pixels.width, pixels.height);
    image.getContext("2d").putImageData(pixels, 0, 0);
    pen.drawImage(image, ...step.place);
  }
  pen.restore();
}

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function legendEntry([label, step], color) {
  const swatch = Object.assign(element("canvas", "lv-swatch"), { width: 84, height: 48 });
  const pen = swatch.getContext("2d");
  pen.scale(3, 3);
  const size = Math.max(step.size ?? 0, 4);
  paint(pen, { ...step, xy: SWATCH[step.kind] ?? [], size, clip: null }, color);
  const entry = element("span", "", label);
  entry.prepend(swatch);
  return entry;
}

async function render({ model: screen, el }) {
  const model = await screen.widget_manager.get_model(screen.get("canvas").replace("IPY_MODEL_", ""));
  const canvas = Object.assign(element("canvas", "lv-canvas"), { role: "img" });
  const warning = Object.assign(element("div", "lv-warning"), { role: "status" });
  const legend = element("div", "lv-legend");
  const notes = element("div", "lv-notes");
  const still = document.createElement("canvas");
  el.classList.add("lv-picture");
  el.append(canvas, warning, legend, notes);
  let frame, stillIsFresh, legendShown, playStart, animation, gesture;
  let shown = 0; // the width on the page, in CSS pixels
  let dark = 0;
  const color = (name) => model.get("colors")[name]?.[dark] ?? name;

  function tell(name, value) {
    // ipywidgets merges changes while the kernel is busy, so stale positions never queue.
    model.set(name, value);
    model.save_changes();
  }

  function draw() {
    const scale = ((shown || frame.size[0]) / frame.size[0]) * devicePixelRatio;
    const [width, height] = frame.size.map((length) => Math.round(length * scale));
    if (canvas.width !== width || canvas.height !== height || !stillIsFresh) {
      for (const sheet of [canvas, still]) Object.assign(sheet, { width, height });
      const pen = penOf(still);
      pen.scale(scale, scale);
      for (const step of unpack(model.get("backdrop")).steps) paint(pen, step, color);
      stillIsFresh = true;
    }
    const pen = penOf(canvas);
    pen.resetTransform();
    pen.clearRect(0, 0, width, height);
    pen.drawImage(still, 0, 0);
    pen.scale(scale, scale);
    const progress = ((performance.now() - playStart) / PLAY_MILLISECONDS) % 1;
    for (const step of frame.steps) paint(pen, step, color, progress || 0);
  }

  function update() {
    // On a busy machine the view can be made before the first picture has arrived.
    if (!model.get("frame") || !model.get("backdrop")) return;
    frame = unpack(model.get("frame"));
    draw();
    const key = JSON.stringify([dark, frame.legend.map(([text, s]) => [text, s.color, s.shape])]);
    if (key !== legendShown) legend.replaceChildren(...frame.legend.map((e) => legendEntry(e, color)));
    legendShown = key;
    notes.textContent = frame.notes.join("\n");
    if (warning.textContent !== frame.warning) warning.textContent = frame.warning;
    canvas.classList.toggle("lv-stale", frame.stale);
    canvas.tabIndex = frame.handle ? 0 : -1;
    canvas.ariaLabel = frame.alt + (frame.handle ? " Arrow keys move the marked point." : "");
  }

  function measure() {
    shown = el.clientWidth || shown;
    const style = getComputedStyle(el);
    const light = document.body.dataset.jpThemeLight; // elsewhere, light text means a dark page
    dark = Number(light ? light === "false" : parseFloat(style.color.match(/[\d.]+/)) > 128);
    stillIsFresh = false;
    update();
    // Slides set --lv-zoom, to enlarge the whole picture with its type.
    const width = Math.round(shown / (parseFloat(style.getPropertyValue("--lv-zoom")) || 1));
    if (width && width !== model.get("width")) tell("width", width);
  }

  function play() {
    cancelAnimationFrame(animation);
    if (!model.get("playing")) return;
    if (el.isConnected && frame) draw();
    animation = requestAnimationFrame(play);
  }

  function locate(event) {
    if (!frame) return [0, 0];
    const box = canvas.getBoundingClientRect();
    const scale = frame.size[0] / box.width;
    return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
  }
  const pickable = ([x, y]) =>
    frame?.picking.some(([left, top, w, h]) => x >= left && x <= left + w && y >= top && y <= top + h);

  canvas.onmousedown = (event) => event.preventDefault(); // a click leaves the arrow keys alone
  canvas.onpointerdown = (event) => {
    if (event.button !== 0 || !pickable(locate(event))) return;
    canvas.setPointerCapture(event.pointerId);
    gesture = { id: event.timeStamp, from: locate(event) };
    tell("pointer", { ...gesture, to: gesture.from });
  };
  canvas.onpointermove = (event) => {
    canvas.style.cursor = gesture ? "grabbing" : pickable(locate(event)) ? "crosshair" : "";
    if (gesture) tell("pointer", { ...gesture, to: locate(event) });
  };
  canvas.onkeydown = (event) => {
    const way = event.key === "Enter" && !event.shiftKey ? [0, 0] : ARROW_KEYS[event.key];
    if (!way || !frame.handle) return;
    event.preventDefault();
    event.stopPropagation();
    const to = frame.handle.map((at, i) => at + way[i] * (event.shiftKey ? 25 : 6));
    tell("pointer", { id: event.timeStamp, key: event.key, to });
    frame.handle = to;
  };

  const listening = new AbortController();
  const listen = (type, handler) =>
    document.addEventListener(type, handler, { capture: true, signal: listening.signal });
  const ours = ({ target }, selector) =>
    target.closest?.(selector)?.closest(".lv-explorer")?.contains(el);
  listen("pointerdown", (event) => {
    if (event.button === 0 && ours(event, ".slider-container, .lv-canvas")) tell("dragging", true);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    listen(type, () => {
      gesture = null;
      if (model.get("dragging")) tell("dragging", false);
    });
  }
  listen("focusin", (event) => {
    // ipywidgets gives a slider's handle and its number box no name for a screen reader.
    if (ours(event, ".lv-slider")) event.target.ariaLabel = event.target.closest(".lv-slider").querySelector("label").textContent;
  });

  const resizes = new ResizeObserver(() => el.clientWidth && el.clientWidth !== shown && measure());
  const themes = new MutationObserver(measure);
  resizes.observe(el);
  themes.observe(document.body, { attributeFilter: ["data-jp-theme-light", "data-vscode-theme-kind"] });
  addEventListener("resize", measure, { signal: listening.signal }); // also fires on zooming
  const watch = (events, handler) => model.on(events, handler, listening);
  watch("change:frame change:backdrop", () => {
    const backdrop = model.get("backdrop");
    if (backdrop !== still.source) stillIsFresh = false;
    still.source = backdrop;
    update();
    canvas.dispatchEvent(new CustomEvent("lv-frame", { bubbles: true })); // for the benchmarks
  });
  watch("change:playing", () => {
    playStart = performance.now();
    play();
  });
  update();
  return () => {
    model.off(null, null, listening);
    listening.abort();
    resizes.disconnect();
    themes.disconnect();
    cancelAnimationFrame(animation);
  };
}

export default { render };
