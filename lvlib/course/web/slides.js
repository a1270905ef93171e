// Turns the slides, and sizes each to the screen.

const SMALLEST_FIT = 2 / 3; // 20-pixel type at 1280 × 720; a slide that needs less scrolls
const EXPLORER_ZOOM = 1200 / 860; // fills a slide's width
const slides = [...document.querySelectorAll(".slide")];
const sections = document.getElementById("sections");
let current = 0;
let pixel = 1;
let pointerIsDown = false;
let inUse = false; // whether a control on this slide has been touched

// Sizing

function overflows(slide) {
  return slide.scrollHeight > slide.clientHeight || slide.scrollWidth > slide.clientWidth;
}

/** Shrink a slide, from the size `from`, until it fits with all its answers open. */
function fit(slide, from = 1) {
  const folded = [...slide.querySelectorAll("details:not([open])")];
  const content = slide.firstElementChild;
  for (const answer of folded) answer.open = true;
  content.style.marginTop = "4px"; // held in reserve, because a canvas rounds its height
  for (let size = from; ; size = Math.max(size - 1 / 60, SMALLEST_FIT)) {
    slide.style.setProperty("--fit", size);
    slide.style.setProperty("--lv-zoom", EXPLORER_ZOOM * pixel * size);
    if (size === SMALLEST_FIT || !overflows(slide)) break;
  }
  // Set once, a little above the middle, so that nothing moves as the slide is revealed.
  const spare = slide.clientHeight - content.offsetHeight - 2 * content.offsetTop - 20 * pixel;
  const headed = content.matches(":has(> h2:first-child)");
  content.style.marginTop = `${headed ? 0 : Math.max(0.4 * spare, 0)}px`;
  for (const answer of folded) answer.open = false;
}

function fitToScreen() {
  pixel = Math.min(innerWidth / 1280, innerHeight / 720);
  document.body.style.setProperty("--px", `${pixel}px`);
  document.body.style.setProperty("--lv-zoom", EXPLORER_ZOOM * pixel);
  fit(slides[current]);
}

/** Explorers arrive late, and their readouts grow. Once in use, their sliders move only if they must. */
function makeRoom() {
  const slide = slides[current];
  if (!inUse) fit(slide);
  else if (!pointerIsDown && overflows(slide)) fit(slide, +slide.style.getPropertyValue("--fit"));
}

// Turning

const headings = [...document.querySelectorAll(".slide :is(h1, h2)")];
const slideOf = (heading) => slides.indexOf(heading.closest(".slide"));
const currentSection = () => headings.findLastIndex((heading) => slideOf(heading) <= current);
const wordsOf = (heading) => heading?.cloneNode(true).childNodes ?? [];
const steps = () => [...slides[current].querySelectorAll(".fragment, details")];
const isShown = (step) => step.matches(".shown, [open]");

function reveal(step, shown) {
  if (step.matches("details")) step.open = shown;
  else step.classList.toggle("shown", shown);
}

function go(index, revealed = false) {
  current = Math.min(Math.max(index, 0), slides.length - 1);
  slides.forEach((slide, i) => slide.classList.toggle("current", i === current));
  for (const step of steps()) reveal(step, revealed);
  document.activeElement.blur();
  inUse = false;
  fit(slides[current]);
  slides[current].scrollTop = 0;
  history.replaceState(null, "", `#${current + 1}`);
  document.getElementById("section").replaceChildren(...wordsOf(headings[currentSection()]));
  document.getElementById("number").textContent = `${current + 1} / ${slides.length}`;
}

function forward() {
  const step = steps().find((step) => !isShown(step));
  if (step) {
    reveal(step, true);
    step.scrollIntoView({ block: "nearest" });
  } else if (current < slides.length - 1) go(current + 1);
}

function back() {
  const step = steps().findLast(isShown);
  if (step) reveal(step, false);
  else if (current > 0) go(current - 1, true);
}

const goToAddress = () => go((parseInt(location.hash.slice(1)) || 1) - 1);
const blank = () => document.body.classList.toggle("blank");
const fullScreen = () =>
  document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();

// The list of sections, for a lecture that skips some

function listSections() {
  for (const heading of headings) {
    const button = sections.appendChild(document.createElement("button"));
    button.append(...wordsOf(heading));
    button.onclick = () => go(slideOf(heading));
  }
  sections.onclick = () => sections.close();
}

function showSections() {
  if (!headings.length) return;
  document.activeElement.blur(); // or it gets the focus back, and the space bar with it
  sections.showModal();
  sections.children[currentSection()]?.focus();
}

/** While the list is open, the keys that turn slides move through it. Enter chooses. */
function moveInSections(action) {
  if (action === forward) document.activeElement.nextElementSibling?.focus();
  else if (action === back) document.activeElement.previousElementSibling?.focus();
  else sections.close();
}

// Keys

const KEYS = {
  ArrowRight: forward, ArrowDown: forward, PageDown: forward, " ": forward,
  ArrowLeft: back, ArrowUp: back, PageUp: back,
  Home: () => go(0),
  End: () => go(slides.length - 1),
  f: fullScreen, F: fullScreen, F5: fullScreen, // a clicker's "start the show" button sends F5
  s: showSections, S: showSections,
  b: blank, B: blank, ".": blank,
  Escape: () => document.activeElement.blur(),
};

/** Whether the control that has the focus needs this key. A clicker's keys are never its. */
function belongsToControl({ key, target }) {
  if (["PageDown", "PageUp", "F5", "Escape"].includes(key)) return false;
  if (target.closest("input:not([type=checkbox]), textarea, select")) return true;
  if (target.closest(".noUi-handle, .lv-canvas")) return /^(Arrow|Home|End)/.test(key);
  return key === " " && Boolean(target.closest("button, input, summary"));
}

function onKey(event) {
  const action = event.key === " " && event.shiftKey ? back : KEYS[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey || belongsToControl(event)) return;
  event.preventDefault();
  event.stopPropagation();
  if (sections.open) moveInSections(action);
  else if (document.body.classList.contains("blank")) blank();
  else action();
}

function onClick({ target, detail }) {
  if (sections.open) return;
  // A clicked slider takes the arrow keys. A clicked button must not keep the space bar.
  const handle = target.closest(".slider-container")?.querySelector(".noUi-handle");
  if (handle) handle.focus();
  else if (detail && !target.closest("input:not([type=checkbox]), textarea, select")) document.activeElement.blur();
}

async function start() {
  await MathJax.startup.promise;
  if (!slides.length) return document.getElementById("loading").replaceChildren("This notebook has nothing to show.");
  document.title = document.querySelector(".slide h1")?.textContent ?? document.title;
  for (const slide of slides) {
    const lines = [...slide.querySelectorAll("pre:not(.problem)")].flatMap((code) => code.textContent.split("\n"));
    const longest = lines.reduce((most, line) => Math.max(most, line.length), 1);
    slide.style.setProperty("--columns", Math.min(longest, 100));
  }
  listSections();
  fitToScreen();
  goToAddress();
  addEventListener("resize", fitToScreen);
  addEventListener("hashchange", goToAddress);
  addEventListener("keydown", onKey, { capture: true }); // before a slider can take Page Down
  addEventListener("click", onClick);
  addEventListener("pointerdown", () => (pointerIsDown = inUse = true), { capture: true });
  addEventListener("focusin", () => (inUse = true));
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, () => {
      pointerIsDown = false;
      requestAnimationFrame(makeRoom);
    }, { capture: true });
  }
  const growth = new ResizeObserver(() => requestAnimationFrame(makeRoom));
  for (const outputs of document.querySelectorAll(".outputs")) growth.observe(outputs);
  for (const [id, action] of Object.entries({ back, forward, jump: showSections, full: fullScreen })) {
    document.getElementById(id).onclick = action;
  }
  document.getElementById("loading").remove();
}

start();
