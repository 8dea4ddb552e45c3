// Plays the trial that `page.rs` has put in the page. Text reaches the page only by `textContent`.

/**
 * @typedef {[time: number, isFromTick: number, presence: number, phase: number, role: string,
 *   isLeader: number, pointers: number[]]} State
 * @typedef {[time: number, caller: number, callee: number, round: number, push: number[],
 *   answer: number[], fate: string]} Call
 * @typedef {{name: string, informedAt: number | null, teller: number | null, roundStarts: number[],
 *   states: State[]}} History
 * @typedef {{size: [number, number], isTimed: boolean, times: number[],
 *   phases: [name: string, caption: string][], nodes: History[], calls: Call[],
 *   frames: [step: number, places: number[]][]}} Trial
 * @typedef {[x: number, y: number]} Place
 * @typedef {CanvasRenderingContext2D} Pen
 */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page lacks #${id}`);
  return found;
}

/** @type {Trial} */
const trial = JSON.parse(element("trial", HTMLScriptElement).text);
const { nodes, times, calls, frames, isTimed } = trial;
const slider = element("slider", HTMLInputElement);
const chooser = element("chosen", HTMLInputElement);
const network = element("network", HTMLCanvasElement);
const [RUMOR, POINTER, CALL, INK] = ["rumor", "pointer", "call", "ink"].map((name) =>
  getComputedStyle(document.body).getPropertyValue(`--${name}`),
);
const [THE_RUMOR, AWAY, CRASHED] = [-1, 1, 2];
const lastStep = times.length - 1;
const end = times[lastStep];
const meanRound = end / Math.max(lastStep, 1);
const roundsPerSecond = Math.max(1, lastStep / 90);

let now = 0;
let chosen = -1;
let animation = 0;
/** @type {Place[]} */
let places = [];

/**
 * How many items lie before the first that is not past.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => boolean} isPast
 */
function countPast(items, isPast) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @param {number} time */
const stepAt = (time) => countPast(times, (other) => other < time);
/** @param {History} node @param {number} time */
const isInformed = (node, time) => node.informedAt !== null && node.informedAt <= time;
/** @param {History} node */
const roundOf = (node) => countPast(node.roundStarts, (start) => start < now);
/** @param {number} time */
const timeText = (time) => String(Number(time.toPrecision(4)));

/** @param {number} time */
function statesAt(time) {
  /** @param {State} state */
  const isPast = ([since, isFromTick]) => since < time || (since === time && !isFromTick);
  return nodes.map(({ states }) => states[Math.max(countPast(states, isPast) - 1, 0)]);
}

/** @param {number} time @param {State[]} states */
function counts(time, states) {
  /** @param {number} node */
  const leads = (node) => states[node][5] === 1;
  const leaders = nodes.filter((_, node) => leads(node)).length;
  return {
    informed: nodes.filter((node) => isInformed(node, time)).length,
    leaders,
    others: nodes.length - leaders,
    attached: states.filter((state, node) => !leads(node) && state[6].some(leads)).length,
  };
}

/** @template T @param {T[]} items @returns {[T, number][]} the most frequent first */
function tally(items) {
  const found = new Map();
  for (const item of items) found.set(item, (found.get(item) ?? 0) + 1);
  return [...found].sort((first, second) => second[1] - first[1]);
}

const curve = times
  .filter((_, step) => step % Math.ceil(times.length / 400) === 0 || step === lastStep)
  .map((time) => ({ time, ...counts(time, statesAt(time)) }));

/** Clears a canvas, and gives its pen and its size on the page. @param {string} id */
function blank(id) {
  const canvas = element(id, HTMLCanvasElement);
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  return { pen, width, height };
}

/** Nodes glide from one step's frame to the next. @param {number} width @param {number} height */
function placeNodes(width, height) {
  const step = stepAt(now);
  const [from, to] = [Math.max(step - 1, 0), step].map(
    (at) => frames[countPast(frames, ([first]) => first <= at) - 1][1],
  );
  const share = step === 0 ? 1 : (now - times[step - 1]) / (times[step] - times[step - 1]);
  const eased = isTimed ? share : Math.min(1, 1.8 * share);
  /** @param {number} at @param {number} extent */
  const along = (at, extent) =>
    10 + ((from[at] + (to[at] - from[at]) * eased) * (extent - 20)) / trial.size[at % 2];
  places = nodes.map((_, node) => [along(2 * node, width), along(2 * node + 1, height)]);
}

/**
 * Draws lines between nodes, with heads of this size that end at that distance from the node.
 * @param {Pen} pen
 * @param {number[][]} pairs
 * @param {{colour: string, alpha: number, width?: number, head?: number, gap?: number}} style
 */
function drawLines(pen, pairs, { colour, alpha, width = 1, head = 0, gap = 0 }) {
  Object.assign(pen, { strokeStyle: colour, globalAlpha: alpha, lineWidth: width });
  for (const [from, to] of pairs.filter(([from, to]) => from !== to)) {
    const [[x0, y0], [x1, y1]] = [places[from], places[to]];
    const angle = Math.atan2(y1 - y0, x1 - x0);
    const [x, y] = [x1 - gap * Math.cos(angle), y1 - gap * Math.sin(angle)];
    // One path for all would be slower, since its crossings have to be worked out.
    pen.beginPath();
    pen.moveTo(x0, y0);
    pen.lineTo(x, y);
    for (const side of head ? [angle - 0.4, angle + 0.4] : []) {
      pen.moveTo(x, y);
      pen.lineTo(x - head * Math.cos(side), y - head * Math.sin(side));
    }
    pen.stroke();
  }
  pen.globalAlpha = 1;
}

/** @param {Pen} pen @param {State} state @param {number} node @param {number} radius */
function drawNode(pen, [, , presence, , , isLeader], node, radius) {
  const [x, y] = places[node];
  pen.fillStyle = isInformed(nodes[node], shownTime()) ? RUMOR : "white";
  Object.assign(pen, { strokeStyle: INK, lineWidth: Math.min(isLeader ? 2 : 1, radius / 3) });
  pen.globalAlpha = presence === AWAY ? 0.25 : 1;
  pen.beginPath();
  if (presence === CRASHED) {
    for (const side of [-radius, radius]) {
      pen.moveTo(x - radius, y - side);
      pen.lineTo(x + radius, y + side);
    }
  } else if (isLeader) pen.rect(x - 1.4 * radius, y - 1.4 * radius, 2.8 * radius, 2.8 * radius);
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke();
}

/** Under the plain barrier all of a round happens at once, and shows while the round plays. */
const shownTime = () => (isTimed ? now : times[stepAt(now)]);

/** @param {State[]} states */
function drawNetwork(states) {
  const { pen, width, height } = blank("network");
  placeNodes(width, height);
  const radius = Math.min(8, Math.max(1.5, Math.sqrt((width * height) / nodes.length) / 9));
  const faint = Math.min(1, 8 / Math.sqrt(nodes.length)) * (chosen < 0 ? 1 : 0.4);
  const [first, last] = [shownTime() - 0.99 * meanRound, shownTime()].map((until) =>
    countPast(calls, ([time]) => time <= until),
  );
  const recent = calls.slice(first, last);
  /** @param {(call: Call) => boolean} isWanted */
  const pairs = (isWanted) => recent.filter(isWanted).map(([, caller, callee]) => [caller, callee]);
  /** @param {Call} call */
  const hasRumor = (call) => call[4].includes(THE_RUMOR) || call[5].includes(THE_RUMOR);
  /** @param {number} from @param {number} [to] */
  const pointers = (from, to) =>
    states.flatMap((state, node) => state[6].slice(from, to).map((target) => [node, target]));
  const arrow = { head: radius < 4 ? 0 : radius, gap: radius + 2 };

  drawLines(pen, pairs((call) => !hasRumor(call)), { colour: CALL, alpha: 0.35 * faint });
  drawLines(pen, pointers(1), { colour: POINTER, alpha: 0.15 * faint });
  drawLines(pen, pointers(0, 1), { colour: POINTER, alpha: Math.sqrt(faint), ...arrow });
  drawLines(pen, pairs(hasRumor), { colour: RUMOR, alpha: 0.7 * faint, width: radius / 4 });
  if (chosen >= 0) {
    const own = { alpha: 1, width: 2.5, head: 9, gap: radius + 2 };
    /** @param {Call} call */
    const isOwn = (call) => call[1] === chosen || call[2] === chosen;
    drawLines(pen, pairs((call) => isOwn(call) && !hasRumor(call)), { colour: INK, ...own });
    drawLines(pen, states[chosen][6].map((to) => [chosen, to]), { colour: POINTER, ...own });
    drawLines(pen, pairs((call) => isOwn(call) && hasRumor(call)), { colour: RUMOR, ...own });
    pen.fillStyle = "#f0e442";
    pen.beginPath();
    pen.arc(...places[chosen], 1.5 * radius + 8, 0, 2 * Math.PI);
    pen.fill();
  }
  states.forEach((state, node) => drawNode(pen, state, node, radius));
}

function drawCurves() {
  const { pen, width, height } = blank("curves");
  /** @param {number} time */
  const x = (time) => 1 + (end ? time / end : 0) * (width - 2);
  pen.fillStyle = "#f4f4f4";
  pen.fillRect(0, 0, width, height);
  for (const count of /** @type {const} */ (["attached", "informed"])) {
    Object.assign(pen, { strokeStyle: count === "informed" ? RUMOR : POINTER, lineWidth: 2 });
    pen.beginPath();
    for (const at of curve.some((at) => at[count]) ? curve : []) {
      const all = count === "informed" ? nodes.length : Math.max(at.others, 1);
      pen.lineTo(x(at.time), 2 + (1 - at[count] / all) * (height - 4));
    }
    pen.stroke();
  }
  pen.fillStyle = INK;
  pen.fillRect(x(now) - 0.5, 0, 1, height);
}

/** @param {State[]} states */
function drawDrift(states) {
  const rounds = nodes.filter((_, node) => states[node][2] !== CRASHED).map(roundOf);
  const { pen, width, height } = blank("histogram");
  const bars = tally(rounds);
  const barWidth = width / (Math.max(...nodes.map((node) => node.roundStarts.length)) + 1);
  pen.fillStyle = "#f4f4f4";
  pen.fillRect(0, 0, width, height);
  pen.fillStyle = INK;
  for (const [round, count] of bars) {
    pen.fillRect(round * barWidth, height, Math.max(barWidth - 1, 1), (-count / bars[0][1]) * height);
  }
  const [lowest, highest] = [Math.min(...rounds), Math.max(...rounds)];
  write("rounds", `Nodes are in round${lowest < highest ? `s ${lowest} to` : ""} ${highest}`);
}

/** @param {string} id @param {string | number} text */
function write(id, text) {
  const target = element(id, HTMLElement);
  // Writing the same again would make a screen reader repeat it.
  if (target.textContent !== String(text)) target.textContent = String(text);
}

/** One of the chosen node's calls, in words. @param {Call} call */
function describe([time, caller, callee, round, push, answer, fate]) {
  /** @param {string} verb @param {number[]} contents */
  const clause = (verb, contents) => {
    const items = contents.map((it) => (it === THE_RUMOR ? "the rumor" : `address ${nodes[it].name}`));
    return items.length ? `, ${verb} ${items.join(" and ")}` : "";
  };
  const story =
    caller === chosen
      ? `calls ${nodes[callee].name}${clause("pushes", push)}${clause("hears", answer)}`
      : `is called by ${nodes[caller].name}${clause("hears", push)}${clause("answers", answer)}`;
  return `${isTimed ? `Time ${timeText(time)}` : `Round ${round}`}: ${story}${fate && ` (${fate})`}`;
}

/** @param {State[]} states */
function follow(states) {
  const time = shownTime();
  const isOwn = (/** @type {Call} */ call) => call[0] <= time && (call[1] === chosen || call[2] === chosen);
  const lines = (chosen < 0 ? [] : calls.filter(isOwn).slice(-8).reverse()).map(describe);
  element("log", HTMLElement).replaceChildren(
    ...lines.map((textContent) => Object.assign(document.createElement("li"), { textContent })),
  );
  if (chosen < 0) return write("state", chooser.value && "No node has that name.");
  const node = nodes[chosen];
  const [, , , , role, , pointers] = states[chosen];
  const told = node.teller === null ? "the source" : `told by ${nodes[node.teller].name}`;
  const facts = [
    role,
    `in round ${roundOf(node)}`,
    isInformed(node, time) ? told : "uninformed",
    pointers.length ? `points at ${pointers.map((it) => nodes[it].name).join(" and ")}` : "",
  ];
  write("state", `${node.name}: ${facts.filter(Boolean).join(", ")}`);
}

function draw() {
  const states = statesAt(shownTime());
  for (const [id, count] of Object.entries(counts(shownTime(), states))) write(id, count);
  const running = states.filter((state) => state[2] !== CRASHED);
  const [name, caption] = trial.phases[tally(running.map((state) => state[3]))[0][0]];
  const roles = tally(states.map((state) => state[4]).filter(Boolean)).sort();
  write("phase", name);
  write("caption", caption);
  write("roles", roles.map(([role, count]) => `${role}: ${count}`).join(" · "));
  write("clock", isTimed ? `time ${timeText(now)} of ${timeText(end)}` : `round ${stepAt(now)} of ${lastStep}`);
  slider.value = String(now);
  drawNetwork(states);
  drawCurves();
  if (isTimed) drawDrift(states);
  follow(states);
}

function pause() {
  cancelAnimationFrame(animation);
  animation = 0;
  write("play", "Play");
}

/** @param {number} time */
function seek(time) {
  pause();
  now = time;
  draw();
}

function playOrPause() {
  if (animation) return seek(shownTime());
  const [start, from] = [performance.now(), now < end ? now : 0];
  const advance = () => {
    now = Math.min(end, from + ((performance.now() - start) / 1000) * roundsPerSecond * meanRound);
    animation = requestAnimationFrame(advance);
    if (now < end) draw();
    else seek(end);
  };
  write("play", "Pause");
  advance();
}

/** @param {number} node −1 for none */
function choose(node) {
  chosen = node;
  chooser.value = nodes[node]?.name ?? "";
  draw();
}

const back = () => seek(times[Math.max(stepAt(now) - 1, 0)]);
const forward = () => seek(times.find((time) => time > now) ?? end);

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  " ": playOrPause,
  ArrowLeft: back,
  ArrowRight: forward,
  Home: () => seek(0),
  End: () => seek(end),
  ArrowDown: () => choose((chosen + 1) % nodes.length),
  ArrowUp: () => choose((chosen > 0 ? chosen : nodes.length) - 1),
  Escape: () => choose(-1),
};

addEventListener("keydown", (event) => {
  const isTyping = event.target === chooser && !["ArrowUp", "ArrowDown", "Escape"].includes(event.key);
  const pressesButton = event.target instanceof HTMLButtonElement && event.key === " ";
  const action = KEYS[event.key];
  if (!action || isTyping || pressesButton || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  action();
});
network.addEventListener("click", ({ offsetX, offsetY }) => {
  const distances = places.map(([x, y]) => Math.hypot(x - offsetX, y - offsetY));
  const nearest = Math.min(...distances);
  choose(nearest < 20 ? distances.indexOf(nearest) : -1);
});
chooser.addEventListener("input", () => {
  chosen = nodes.findIndex((node) => node.name === chooser.value.trim());
  draw();
});
slider.addEventListener("input", () => {
  // The browser rounds the value, so the last position has to be recognised.
  const time = slider.valueAsNumber > end * (1 - 1e-9) ? end : slider.valueAsNumber;
  seek(isTimed ? time : times[Math.round(time / meanRound) || 0]);
});
element("back", HTMLElement).addEventListener("click", back);
element("play", HTMLElement).addEventListener("click", playOrPause);
element("forward", HTMLElement).addEventListener("click", forward);
addEventListener("resize", draw);

slider.max = String(end);
element("drift", HTMLElement).hidden = !isTimed;
element("absent", HTMLElement).hidden = nodes.every(({ states }) => states.every((state) => !state[2]));
for (const part of document.querySelectorAll(".overlay")) {
  part.toggleAttribute("hidden", !curve.some((at) => at.leaders));
}
// A link may name a round, as in `page.html#12`.
seek(times[Number(location.hash.slice(1))] ?? 0);
