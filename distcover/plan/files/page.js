"use strict";
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const map = document.getElementById("map");
const whole = map && map.getAttribute("viewBox");
const STEPS = [0, 8, 16, 24, 36].flatMap((far) =>
  [0, 4, 2, 6, 1, 5, 3, 7]
    .slice(0, far ? 8 : 1)
    .map((turn) => [far * Math.cos((turn * Math.PI) / 4), far * Math.sin((turn * Math.PI) / 4)]),
);
let person = "";
// The middle of the view in metres, and the metres to a pixel.
let view = { x: 0, y: 0, pixel: 1 };
let moved = false;

function choose(choice) {
  person = choice;
  document.body.classList.toggle("chosen", person !== "");
  for (const item of all("[data-person]")) {
    item.classList.toggle("away", person !== "" && item.dataset.person !== person);
  }
  for (const button of all("[data-choice]")) {
    button.setAttribute("aria-pressed", button.dataset.choice === person);
  }
  document.querySelector("main").scrollTop = 0;
  if (map) fit();
}

function frame() {
  const day = document.querySelector(`section[data-person="${person}"]`);
  return (day ? day.dataset.frame : whole).split(" ").map(Number);
}

function fit() {
  const [left, top, width, height] = frame();
  const box = map.getBoundingClientRect();
  const pixel = Math.max(width / box.width, height / box.height);
  moved = false;
  show({ x: left + width / 2, y: top + height / 2, pixel });
}

function show(next) {
  const box = map.getBoundingClientRect();
  if (!box.width || !box.height) return;
  view = next;
  const [width, height] = [box.width * view.pixel, box.height * view.pixel];
  map.setAttribute("viewBox", [view.x - width / 2, view.y - height / 2, width, height].join(" "));
  sizeMarks("--pixel", view.pixel);
  const power = 10 ** Math.floor(Math.log10(110 * view.pixel));
  const metres = power * [5, 2, 1].find((step) => step * power <= 110 * view.pixel);
  const bar = document.querySelector("#scale span");
  bar.style.width = `${metres / view.pixel}px`;
  bar.textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
}

// Marks shrink where they would hide the routes.
let sizedFor = "";
function sizeMarks(property, pixel) {
  if (sizedFor === `${person} ${property} ${pixel}`) return;
  sizedFor = `${person} ${property} ${pixel}`;
  const [, , width, height] = frame();
  const room = Math.sqrt((width * height) / all("#map > :not(.away) [data-stop]").length) / pixel;
  const crowd = Math.min(1, Math.max(0.55, room / 60));
  map.style.setProperty(property, pixel);
  map.style.setProperty("--crowd", crowd);
  spreadMarks(pixel * crowd);
  drawArrows(2 ** Math.round(Math.log2(110 * pixel)));
}

// A stop that another mark would hide steps aside, and keeps a line to its place.
function spreadMarks(unit) {
  const marks = all("#map > :not(.away) > g > .mark:not(path)");
  const isBase = (mark) => !mark.parentNode.dataset.stop;
  const taken = [];
  for (const mark of marks.sort((a, b) => isBase(b) - isBase(a))) {
    const { e, f } = mark.parentNode.transform.baseVal[0].matrix;
    const [x, y] = [e / unit, f / unit];
    const isFree = ([dx, dy]) => taken.every(([a, b]) => Math.hypot(x + dx - a, y + dy - b) > 18);
    const [dx, dy] = (!isBase(mark) && marks.length <= 400 && STEPS.find(isFree)) || [0, 0];
    taken.push([x + dx, y + dy]);
    mark.lastChild.setAttribute("transform", `translate(${dx} ${dy})`);
    if (!isBase(mark)) mark.firstChild.setAttribute("d", `M0 0L${dx} ${dy}`);
  }
}

function drawArrows(spacing) {
  const layer = document.getElementById("arrows");
  const route = map.querySelector(`[data-person="${person}"] .route`);
  layer.replaceChildren();
  const length = route ? route.getTotalLength() : 0;
  const step = Math.max(spacing, length / 300);
  for (let along = step / 2; along < length; along += step) {
    const [at, ahead] = [route.getPointAtLength(along), route.getPointAtLength(along + 2)];
    const angle = (Math.atan2(ahead.y - at.y, ahead.x - at.x) * 180) / Math.PI;
    const holder = layer.appendChild(document.createElementNS(map.namespaceURI, "g"));
    holder.setAttribute("transform", `translate(${at.x} ${at.y}) rotate(${angle})`);
    // Beside the line, so that the two directions of one street stay apart.
    holder.innerHTML = '<path class="mark" d="M-6 7H5M2 4.5 5.5 7 2 9.5"/>';
  }
}

// The place under the point (x, y) of the window stays there.
function zoom(factor, x, y) {
  const box = map.getBoundingClientRect();
  const widest = (4 * Math.max(...whole.split(" ").slice(2))) / Math.min(box.width, box.height);
  const pixel = Math.min(widest, Math.max(0.15, view.pixel / factor));
  const dx = x === undefined ? 0 : x - box.left - box.width / 2;
  const dy = y === undefined ? 0 : y - box.top - box.height / 2;
  const change = view.pixel - pixel;
  moved = true;
  show({ x: view.x + dx * change, y: view.y + dy * change, pixel });
}

function pick(target) {
  const stop = target.closest("[data-stop]");
  if (!stop) return;
  const owner = stop.closest("[data-person]").dataset.person;
  const [mark, row] = all(`[data-person="${owner}"] [data-stop="${stop.dataset.stop}"]`);
  for (const item of all(".picked")) item.classList.remove("picked");
  for (const item of [mark, row]) item.classList.add("picked");
  mark.parentNode.append(mark);
  if (stop === row) {
    const { e: x, f: y } = mark.transform.baseVal[0].matrix;
    moved = true;
    show({ x, y, pixel: view.pixel });
  }
  (stop === row ? map : row).scrollIntoView({ block: "nearest" });
}

function followPointers() {
  const pointers = new Map();
  let pressed = null;
  let travelled = 0;
  map.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, event);
    [pressed, travelled] = [event.target, 0];
    map.setPointerCapture(event.pointerId);
  });
  map.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    const other = [...pointers.values()].find((pointer) => pointer !== last);
    const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    pointers.set(event.pointerId, event);
    travelled += apart(event, last);
    if (other) {
      zoom(apart(event, other) / (apart(last, other) || 1), other.clientX, other.clientY);
    } else {
      const x = view.x - (event.clientX - last.clientX) * view.pixel;
      const y = view.y - (event.clientY - last.clientY) * view.pixel;
      moved = true;
      show({ x, y, pixel: view.pixel });
    }
  });
  map.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < 6) pick(pressed);
  });
  map.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  map.addEventListener("dblclick", (event) => zoom(2, event.clientX, event.clientY));
  const wheel = (event) => {
    event.preventDefault();
    zoom(2 ** (-event.deltaY / (event.deltaMode ? 8 : 300)), event.clientX, event.clientY);
  };
  map.addEventListener("wheel", wheel, { passive: false });
}

// Paper has another shape than the window, so it gets the whole route.
function followPrinting() {
  let printing = false;
  addEventListener("beforeprint", () => {
    const [, , width, height] = frame();
    printing = true;
    map.setAttribute("viewBox", frame().join(" "));
    sizeMarks("--paper-pixel", 0.85 * Math.max(width / 680, height / (person ? 340 : 560)));
  });
  addEventListener("afterprint", () => {
    printing = false;
    show(view);
  });
  new ResizeObserver(() => printing || (moved ? show(view) : fit())).observe(map);
}

for (const button of all("[data-choice]")) {
  button.addEventListener("click", () => choose(button.dataset.choice));
}
if (map) {
  const lists = document.querySelector("main");
  lists.addEventListener("click", (event) => pick(event.target));
  lists.addEventListener("keydown", (event) => event.key === "Enter" && pick(event.target));
  document.getElementById("closer").addEventListener("click", () => zoom(1.6));
  document.getElementById("farther").addEventListener("click", () => zoom(1 / 1.6));
  document.getElementById("fit").addEventListener("click", fit);
  followPointers();
  followPrinting();
  fit();
}
