// Plays the trial that `data.rs` has put in the page. Text reaches the page only by `textContent`.

/**
 * @typedef {[time: number, isFromTick: number, presence: number, phase: number, role: string,
 *   isLeader: number, pointers: number[], subPhase: string, shade: number | null]} State
 * @typedef {(number | string)[]} Contents
 * @typedef {[time: number, caller: number, callee: number, round: number | null, push: Contents,
 *   answer: Contents, fate: string]} Call As it arrives. Without a round, its reply as that comes back.
 * @typedef {{name: string, informedAt: number | null, teller: number | null, roundStarts: number[],
 *   mishaps: Call[], states: State[]}} History Its mishaps are its restarts and the duplicates that it hears.
 * @typedef {{size: [number, number], isTimed: boolean, hasLatency: boolean, unit: string, times: number[],
 *   hasRumor: boolean, series: [label: string, values: (number | null)[], isShare: boolean] | null,
 *   shade: string | null, phases: [name: string, caption: string][], nodes: History[], calls: Call[],
 *   replies: Call[], edges: number[][], regions: [name: string, corner: Place, size: Place][],
 *   partitions: [from: number, until: number, isByMoments: number, nodes: number[]][],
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
const { nodes, times, frames, isTimed, hasRumor } = trial;
const calls = [...trial.calls, ...trial.replies].sort(([first], [second]) => first - second);
const slider = element("slider", HTMLInputElement);
const chooser = element("chosen", HTMLInputElement);
const network = element("network", HTMLCanvasElement);
const [RUMOR, POINTER, CALL, INK, EDGE, CUT, DISC] = ["rumor", "pointer", "call", "ink", "edge", "cut", "disc"].map(
  (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`),
);
const [THE_RUMOR, AWAY, DOWN, CRASHED, ATTACKED] = [-1, 1, 2, 3, 4];
const PRESENCES = ["", "away", "down", "crashed", "attacked"];
const lastStep = times.length - 1;
const end = times[lastStep];
const meanRound = end / Math.max(lastStep, 1);
const roundsPerSecond = Math.max(1, lastStep / 90);

let now = 0;
let chosen = -1;
let animation = 0;
/** The chosen node's calls and mishaps. @type {Call[]} */
let ownCalls = [];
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
/** @param {number} value */
const figure = (value) => String(Number(value.toPrecision(4)));
/** @param {number} time */
const timeText = (time) => figure(time) + trial.unit;
/** @param {State} state */
const survives = (state) => state[2] < CRASHED;
/** @param {Call} call */
const isReply = (call) => call[3] === null;
/** What the caller hears at that moment. With latency, the answer has only set out. @param {Call} call */
const heardBack = (call) => (trial.hasLatency && !isReply(call) ? [] : call[5]);

/** A value of the series. A share is never rounded up to all. @param {number} value */
function seriesText(value) {
  if (!trial.series?.[2]) return figure(value);
  return value < 1 && figure(100 * value) === "100" ? "over 99.99%" : `${figure(100 * value)}%`;
}

/** @param {number} time */
function statesAt(time) {
  /** @param {State} state */
  const isPast = ([since, isFromTick]) => since < time || (since === time && !isFromTick);
  return nodes.map(({ states }) => states[Math.max(countPast(states, isPast) - 1, 0)]);
}

/** @param {number} time @param {State[]} states */
function counts(time, states) {
  /** @param {number} node */
  const leads = (node) => states[node][5] === 1 && survives(states[node]);
  const survivors = [...nodes.keys()].filter((node) => survives(states[node]));
  const others = survivors.filter((node) => !leads(node));
  const informed = survivors.filter((node) => isInformed(nodes[node], time)).length;
  return {
    survivors: survivors.length,
    informed,
    fallen: nodes.filter((node) => isInformed(node, time)).length - informed,
    leaders: survivors.length - others.length,
    others: others.length,
    attached: others.filter((node) => states[node][6].some(leads)).length,
  };
}

/** @template T @param {T[]} items @returns {[T, number][]} the most frequent first */
function tally(items) {
  const found = new Map();
  for (const item of items) found.set(item, (found.get(item) ?? 0) + 1);
  return [...found].sort((first, second) => second[1] - first[1]);
}

const curve = [...times.keys()]
  .filter((step) => step % Math.ceil(times.length / 400) === 0 || step === lastStep)
  .map((step) => ({ step, time: times[step], ...counts(times[step], statesAt(times[step])) }));

/** The lowest figure that a node is shaded by, the median at the end, and the highest. */
const shades = (() => {
  /** @param {State[]} states */
  const sorted = (states) => states.flatMap((state) => state[8] ?? []).sort((a, b) => a - b);
  const [all, last] = [sorted(nodes.flatMap((node) => node.states)), sorted(statesAt(end))];
  return [all[0], last[last.length >> 1], all[all.length - 1]];
})();

/** From white to the rumor's colour at the final median, and on to black. @param {number | null} value */
function shadeOf(value) {
  const [low, middle, high] = shades;
  if (value === null) return "white";
  const [other, share] =
    value > middle
      ? ["black", Math.log1p(value - middle) / Math.log1p(high - middle)]
      : ["white", (middle - value) / (middle - low) || 0];
  return `color-mix(in srgb, ${other} ${Math.round(100 * share)}%, ${RUMOR})`;
}

/** The surviving nodes that a partition cuts off now. @param {State[]} states */
function cutOff(states) {
  // One by rounds goes by each node's own, and after its last by the leading node's.
  /** @param {History} node */
  const round = (node) => (roundOf(node) < node.roundStarts.length ? roundOf(node) : stepAt(now));
  const cut = trial.partitions.flatMap(([from, until, isByMoments, group]) =>
    group.filter((node) => {
      const at = isByMoments ? now : round(nodes[node]);
      return from <= at && at < until && survives(states[node]);
    }),
  );
  return new Set(cut);
}

/** Clears a canvas, and gives its pen and its size on the page. @param {string} id */
function blank(id) {
  const canvas = element(id, HTMLCanvasElement);
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px Helvetica, Arial, sans-serif";
  return { pen, width, height };
}

/** Where a coordinate of the layout lies on a canvas. @param {number} value @param {number} axis @param {number} extent */
const scaled = (value, axis, extent) => 10 + (value * (extent - 20)) / trial.size[axis];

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
    scaled(from[at] + (to[at] - from[at]) * eased, at % 2, extent);
  places = nodes.map((_, node) => [along(2 * node, width), along(2 * node + 1, height)]);
}

/**
 * Draws lines between nodes, with heads of this size that end at that distance from the node.
 * @param {Pen} pen
 * @param {number[][]} pairs
 * @param {{colour: string, alpha: number, width?: number, head?: number, gap?: number,
 *   isDashed?: boolean, isBowed?: boolean}} style
 */
function drawLines(pen, pairs, { colour, alpha, width = 1, head = 0, gap = 0, isDashed = false, isBowed = false }) {
  pen.setLineDash(isDashed ? [4, 4] : []);
  Object.assign(pen, { strokeStyle: colour, globalAlpha: alpha, lineWidth: width });
  for (const [from, to] of pairs.filter(([from, to]) => from !== to)) {
    const [[x0, y0], [x1, y1]] = [places[from], places[to]];
    const bow = isBowed ? Math.min(0.6, 20 / Math.hypot(x1 - x0, y1 - y0)) : 0;
    const [viaX, viaY] = [(x0 + x1) / 2 + bow * (y1 - y0), (y0 + y1) / 2 - bow * (x1 - x0)];
    const angle = Math.atan2(y1 - viaY, x1 - viaX);
    const [x, y] = [x1 - gap * Math.cos(angle), y1 - gap * Math.sin(angle)];
    // One path for all would be slower, since its crossings have to be worked out.
    pen.beginPath();
    pen.moveTo(x0, y0);
    if (isBowed) pen.quadraticCurveTo(viaX, viaY, x, y);
    else pen.lineTo(x, y);
    for (const side of head ? [angle - 0.4, angle + 0.4] : []) {
      pen.moveTo(x, y);
      pen.lineTo(x - head * Math.cos(side), y - head * Math.sin(side));
    }
    pen.stroke();
  }
  pen.globalAlpha = 1;
  pen.setLineDash([]);
}

/** @param {Pen} pen @param {number} node @param {number} radius @param {string} colour */
function drawDisc(pen, node, radius, colour) {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(...places[node], radius, 0, 2 * Math.PI);
  pen.fill();
}

/** @param {Pen} pen @param {number} width @param {number} height */
function drawRegions(pen, width, height) {
  for (const [name, [left, top], [across, down]] of trial.regions) {
    const [x, y] = [scaled(left, 0, width), scaled(top, 1, height)];
    const size = [scaled(left + across, 0, width) - x, scaled(top + down, 1, height) - y];
    Object.assign(pen, { fillStyle: INK, strokeStyle: "#777", lineWidth: 1 });
    pen.strokeRect(x, y, size[0], size[1]);
    Object.assign(pen, { strokeStyle: "white", lineWidth: 5 });
    pen.strokeText(name, x, y - 4, size[0]);
    pen.fillText(name, x, y - 4, size[0]);
  }
}

/** Names the chosen node and its partners. @param {Pen} pen @param {Set<number>} named @param {number} radius */
function drawNames(pen, named, radius) {
  Object.assign(pen, { globalAlpha: 1, fillStyle: INK, strokeStyle: "white", lineWidth: 3, textAlign: "center" });
  for (const node of named) {
    const [x, y] = [places[node][0], Math.max(places[node][1] - 1.4 * radius - 4, 11)];
    pen.strokeText(nodes[node].name, x, y, 120);
    pen.fillText(nodes[node].name, x, y, 120);
  }
  network.dataset.named = [...named].join(" ");
}

/** @param {Pen} pen @param {State} state @param {number} node @param {number} radius */
function drawNode(pen, [, , presence, , , isLeader, , , shade], node, radius) {
  const [x, y] = places[node];
  if (!hasRumor) pen.fillStyle = shadeOf(shade);
  else pen.fillStyle = isInformed(nodes[node], shownTime()) ? RUMOR : "white";
  Object.assign(pen, { strokeStyle: INK, lineWidth: Math.min(isLeader ? 2 : 1, radius / 3) });
  pen.globalAlpha = presence === AWAY || presence === DOWN ? 0.25 : 1;
  pen.beginPath();
  if (presence === ATTACKED) Object.assign(pen, { strokeStyle: CUT, lineWidth: 1 + radius / 3 });
  if (presence >= CRASHED) {
    for (const side of [-radius, radius]) {
      pen.moveTo(x - radius, y - side);
      pen.lineTo(x + radius, y + side);
    }
  } else if (isLeader) pen.rect(x - 1.4 * radius, y - 1.4 * radius, 2.8 * radius, 2.8 * radius);
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  if (presence === DOWN) pen.rect(x - 1.6 * radius, y, 3.2 * radius, 0);
  pen.fill();
  pen.stroke();
}

/** Under the plain barrier all of a round happens at once, and shows while the round plays. */
const shownTime = () => (isTimed ? now : times[stepAt(now)]);

/** The calls since the last step, however long ago that was. While time runs, those of a mean round. */
function recentCalls() {
  const since = isTimed && animation ? now - meanRound : (times[stepAt(now) - 1] ?? -Infinity);
  const [first, last] = [since, shownTime()].map((until) => countPast(calls, ([time]) => time <= until));
  return calls.slice(first, last);
}

/** @param {Call} call */
function kindOf(call) {
  if (call[6] === "lost") return "lost";
  return call[4].includes(THE_RUMOR) || heardBack(call).includes(THE_RUMOR) ? "rumor" : "other";
}

/** @param {State[]} states @param {Set<number>} cut */
function drawNetwork(states, cut) {
  const { pen, width, height } = blank("network");
  placeNodes(width, height);
  const room = Math.sqrt((width * height) / nodes.length);
  const radius = Math.min(8, Math.max(1.5, room / (trial.edges.length ? 12 : hasRumor ? 9 : 4)));
  const faint = Math.min(1, 8 / Math.sqrt(nodes.length)) * (chosen < 0 ? 1 : 0.4);
  // A reply is drawn only if it changes the colour of its call.
  const recent = recentCalls().filter((call) => !isReply(call) || kindOf(call) === "rumor");
  const ownRecent = recent.filter((call) => call[1] === chosen || call[2] === chosen);
  /**
   * Calls are bowed, so that neither a pointer nor a call the other way covers them.
   * @param {Call[]} some @param {ReturnType<kindOf>} kind @param {Parameters<drawLines>[2]} style
   */
  const drawCalls = (some, kind, style) => {
    const pairs = some.filter((call) => kindOf(call) === kind).map(([, caller, callee]) => [caller, callee]);
    drawLines(pen, pairs, { ...style, isBowed: true, isDashed: kind === "lost" });
  };
  /** @param {number} from @param {number} [to] */
  const pointers = (from, to) =>
    states.flatMap((state, node) => state[6].slice(from, to).map((target) => [node, target]));
  const arrow = { head: radius < 4 ? 0 : radius, gap: radius + 2 };

  // Where a node's colour tells of the rumor, a disc around it has the protocol's own figure.
  states.forEach(({ 8: shade }, node) => {
    if (hasRumor && shade && shade > 0) drawDisc(pen, node, radius * (1.3 + 2 * Math.sqrt(shade / shades[2])), DISC);
  });
  cut.forEach((node) => drawDisc(pen, node, 1.5 * radius + 3, "#c9a9d6"));
  drawLines(pen, trial.edges, { colour: EDGE, alpha: Math.min(1, 25 / Math.sqrt(trial.edges.length)) });
  drawCalls(recent, "other", { colour: CALL, alpha: 0.35 * faint });
  drawCalls(recent, "lost", { colour: CUT, alpha: 0.6 * faint });
  drawLines(pen, pointers(1), { colour: POINTER, alpha: 0.15 * faint });
  drawLines(pen, pointers(0, 1), { colour: POINTER, alpha: Math.sqrt(faint), ...arrow });
  drawCalls(recent, "rumor", { colour: RUMOR, alpha: 0.7 * faint, width: radius / 4 });
  if (chosen >= 0) {
    const own = { alpha: 1, width: 2.5, head: 9, gap: radius + 2 };
    drawDisc(pen, chosen, 1.5 * radius + 8, "#f0e442");
    drawLines(pen, states[chosen][6].map((to) => [chosen, to]), { colour: POINTER, ...own });
    drawCalls(ownRecent, "other", { colour: INK, ...own });
    drawCalls(ownRecent, "lost", { colour: CUT, ...own });
    drawCalls(ownRecent, "rumor", { colour: RUMOR, ...own });
  }
  drawRegions(pen, width, height);
  states.forEach((state, node) => drawNode(pen, state, node, radius));
  const passed = countPast(ownCalls, ([time]) => time <= shownTime());
  const latest = ownCalls.slice(Math.max(passed - 1, 0), passed);
  const partners = [...latest, ...ownRecent].flatMap(([, caller, callee]) => [caller, callee]);
  drawNames(pen, new Set(chosen < 0 ? [] : [chosen, ...partners, ...states[chosen][6]]), radius);
}

/**
 * The names of the two ends of the curves' axis and of its scale, and each curve's colour and heights from 0 to 1.
 * @returns {[string[], [string, (number | null)[]][]]}
 */
function curves() {
  if (hasRumor) {
    const attached = curve.some((at) => at.attached) ? curve.map((at) => at.attached / Math.max(at.others, 1)) : [];
    return [["0%", "100%"], [[POINTER, attached], [RUMOR, curve.map((at) => at.informed / at.survivors)]]];
  }
  const values = curve.map((at) => trial.series?.[1][at.step] ?? null);
  // A share's axis goes from none to all.
  const known = [...values.flatMap((value) => value ?? []), ...(trial.series?.[2] ? [0, 1] : [])];
  const [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 0];
  const isLog = low > 0 && high / low >= 30;
  const along = isLog ? Math.log : (/** @type {number} */ value) => value;
  const heights = values.map((it) => (it === null ? null : (along(it) - along(low)) / (along(high) - along(low)) || 0));
  return [[seriesText(Number(low.toPrecision(2))), seriesText(high), isLog ? "log scale" : ""], [[RUMOR, heights]]];
}

function drawCurves() {
  const { pen, width, height } = blank("curves");
  const [ends, lines] = curves();
  const [left, top, bottom] = [6 + Math.max(...ends.map((it) => pen.measureText(it).width)), 6, height - 18];
  /** @param {number} time */
  const x = (time) => left + (end ? time / end : 0) * (width - left - 1);
  pen.fillStyle = "#f4f4f4";
  pen.fillRect(left, top, width - left, bottom - top);
  for (const [colour, heights] of lines) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: 2 });
    pen.beginPath();
    heights.forEach((it, at) => it === null || pen.lineTo(x(curve[at].time), bottom - it * (bottom - top)));
    pen.stroke();
  }
  Object.assign(pen, { fillStyle: INK, textAlign: "right" });
  pen.fillRect(x(now) - 0.5, top, 1, bottom - top);
  pen.fillText(ends[0], left - 4, bottom);
  pen.fillText(ends[1], left - 4, top + 6);
  pen.fillText(ends[2] ?? "", left - 4, (top + bottom) / 2 + 4);
  pen.fillText(isTimed ? timeText(end) : String(lastStep), width, height - 4);
  pen.textAlign = "center";
  pen.fillText("0", left, height - 4);
  pen.fillText(isTimed ? "time" : "round", (left + width) / 2, height - 4);
}

/** @param {State[]} states */
function drawDrift(states) {
  const rounds = nodes.filter((_, node) => survives(states[node])).map(roundOf);
  const { pen, width, height } = blank("histogram");
  const bars = tally(rounds);
  const barWidth = width / (Math.max(...nodes.map((node) => countPast(node.roundStarts, (it) => it <= end))) + 1);
  pen.fillStyle = "#f4f4f4";
  pen.fillRect(0, 0, width, height);
  pen.fillStyle = INK;
  for (const [round, count] of bars) {
    // A single straggler holds up the others, so its bar must not vanish beside theirs.
    const barHeight = Math.max((count / bars[0][1]) * height, 4);
    pen.fillRect(round * barWidth, height, Math.max(barWidth - 1, 2), -barHeight);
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
function describe(call) {
  const [time, caller, callee, round, push, answer, fate] = call;
  /** @param {number} item */
  const named = (item) => (item === THE_RUMOR ? "the rumor" : `address ${nodes[item].name}`);
  /** @param {string} verb @param {Contents} contents */
  const clause = (verb, contents) => {
    const items = contents.map((it) => (typeof it === "string" ? it : named(it)));
    return items.length ? `, ${verb} ${items.join(" and ")}` : "";
  };
  const when = isTimed ? `Time ${timeText(time)}` : `Round ${round}`;
  if (fate === "restart") return `${when}: restarts`;
  if (fate === "duplicate") return `${when}: gets the duplicate of an earlier push${clause("hears", push)}`;
  const called = fate === "lost" ? "misses a call from" : "is called by";
  const calling = isReply(call) ? "has a reply from" : "calls";
  const story =
    caller === chosen
      ? `${calling} ${nodes[callee].name}${clause("pushes", push)}${clause("hears", heardBack(call))}`
      : `${called} ${nodes[caller].name}${clause("hears", push)}${clause("answers", answer)}`;
  return `${when}: ${story}${fate && ` (${fate})`}`;
}

/** @param {State[]} states */
function follow(states) {
  const time = shownTime();
  const [log, count] = [element("log", HTMLElement), countPast(ownCalls, (call) => call[0] <= time)];
  // The newest call is first, and the list changes only there.
  while (log.children.length > count) log.firstChild?.remove();
  for (const call of ownCalls.slice(log.children.length, count)) {
    log.prepend(Object.assign(document.createElement("li"), { textContent: describe(call) }));
  }
  if (chosen < 0) return write("state", chooser.value && "No node has that name.");
  const node = nodes[chosen];
  const [, , presence, , role, , pointers, , shade] = states[chosen];
  const told = node.teller === null ? "the source" : `told by ${nodes[node.teller].name}`;
  const facts = [
    PRESENCES[presence],
    role,
    `in round ${roundOf(node)}`,
    hasRumor && (isInformed(node, time) ? told : "uninformed"),
    shade !== null && `${trial.shade} ${figure(shade)}`,
    pointers.length ? `points at ${pointers.map((it) => nodes[it].name).join(" and ")}` : "",
  ];
  write("state", `${node.name}: ${facts.filter(Boolean).join(", ")}`);
}

/** @param {State[]} states */
function writeCounts(states) {
  const { survivors, informed, fallen, ...ofLeaders } = counts(shownTime(), states);
  for (const [id, count] of Object.entries(ofLeaders)) write(id, count);
  if (!hasRumor) {
    // A value is that of the last round that has ended.
    const value = trial.series?.[1][countPast(times, (time) => time <= shownTime()) - 1] ?? null;
    write("series-name", trial.series ? `${trial.series[0]}: ` : "");
    return write("series", value === null ? "" : seriesText(value));
  }
  write("informed", informed);
  write("survivors", `${survivors} ${survivors < nodes.length ? "surviving " : ""}nodes`);
  write("fallen", fallen ? `, and ${fallen} heard before they crashed` : "");
}

function draw() {
  const states = statesAt(shownTime());
  const cut = cutOff(states);
  writeCounts(states);
  const running = states.filter(survives);
  const phase = tally(running.map((state) => state[3]))[0][0];
  const subPhase = tally(running.filter((state) => state[3] === phase).map((state) => state[7]))[0][0];
  const [name, caption] = trial.phases[phase];
  const words = [...running.map((state) => state[4]), ...states.map((state) => PRESENCES[state[2]])];
  const roles = tally(words.filter(Boolean)).sort();
  write("phase", subPhase ? `${name}, ${subPhase}` : name);
  write("partition", cut.size ? `A partition cuts off ${cut.size} of the nodes.` : "");
  write("caption", caption);
  write("roles", roles.map(([role, count]) => `${role}: ${count}`).join(" · "));
  write("clock", isTimed ? `time ${figure(now)} of ${timeText(end)}` : `round ${stepAt(now)} of ${lastStep}`);
  slider.value = String(now);
  drawNetwork(states, cut);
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
function choose(node, text = nodes[node]?.name ?? "") {
  chosen = node;
  if (chooser.value !== text) chooser.value = text;
  const own = calls.filter((call) => call[1] === node || (call[2] === node && !isReply(call)));
  ownCalls = [...(nodes[node]?.mishaps ?? []), ...own].sort(([first], [second]) => first - second);
  element("log", HTMLElement).replaceChildren();
  draw();
}

const back = () => seek(times[Math.max(stepAt(now) - 1, 0)]);
const forward = () => seek(times.find((time) => time > now) ?? end);

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  " ": playOrPause,
  ArrowLeft: back,
  ArrowRight: forward,
  Home: () => seek(times[0]),
  End: () => seek(end),
  ArrowDown: () => choose((chosen + 1) % nodes.length),
  ArrowUp: () => choose((chosen > 0 ? chosen : nodes.length) - 1),
  Escape: () => choose(-1),
};

/** Whether the focused element has its own use for the key. @param {KeyboardEvent} event */
function isTaken({ target, key }) {
  if (target === chooser) return !["ArrowDown", "ArrowUp", "Escape"].includes(key);
  return target instanceof HTMLButtonElement && key === " ";
}

addEventListener("keydown", (event) => {
  const action = KEYS[event.key];
  if (!action || isTaken(event) || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  action();
});
network.addEventListener("click", ({ offsetX, offsetY }) => {
  const distances = places.map(([x, y]) => Math.hypot(x - offsetX, y - offsetY));
  const nearest = Math.min(...distances);
  choose(nearest < 20 ? distances.indexOf(nearest) : -1);
  if (chosen >= 0) element("state", HTMLElement).scrollIntoView({ block: "nearest" });
});
chooser.addEventListener("input", () => {
  choose(nodes.findIndex((node) => node.name === chooser.value.trim()), chooser.value);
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
/** @param {number} presence */
const occurs = (presence) => nodes.some(({ states }) => states.some((state) => state[2] === presence));
const legend = {
  edges: trial.edges.length > 0,
  losses: calls.some((call) => call[6] === "lost"),
  partitions: trial.partitions.length > 0,
  away: occurs(AWAY),
  down: occurs(DOWN),
  crashed: occurs(CRASHED),
  attacked: occurs(ATTACKED),
};
for (const [name, applies] of Object.entries(legend)) element(`has-${name}`, HTMLElement).hidden = !applies;
element("shade", HTMLElement).hidden = shades[1] === undefined;
if (shades[1] !== undefined) {
  const [low, middle, high] = shades.map(figure);
  write("shade", `${trial.shade}: ${hasRumor ? "up to" : `lowest ${low}, final median ${middle}, highest`} ${high}`);
}
for (const part of document.querySelectorAll(".overlay")) {
  part.toggleAttribute("hidden", !curve.some((at) => at.leaders));
}
// A link may name a round, as in `page.html#12`.
seek(times[Number(location.hash.slice(1))] ?? 0);
