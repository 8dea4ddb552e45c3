// Is added to a page of `rumorlab show`, after the trial's record and tree, and plays it as a user would.

const part = (id) => document.getElementById(id);
const text = (id) => part(id).textContent;
const [trial, record] = ["trial", "record"].map((id) => JSON.parse(part(id).text));
const lastStep = trial.times.length - 1;

/** Says whether the page took the key for itself. */
const press = (key, target = document.body) =>
  !target.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));

function expect(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what} is ${actual}, not ${expected}`);
}

function expectRound(round) {
  if (!trial.hasRumor) {
    const values = Object.values(record.series)[0];
    const [scale, unit] = Object.keys(record.series)[0].endsWith("_share") ? [100, "%"] : [1, ""];
    const rounded = Number((scale * values[round]).toPrecision(4)) + unit;
    const expected = rounded === "100%" && values[round] < 1 ? "over 99.99%" : rounded;
    return expect(`the series of round ${round}`, text("series"), expected);
  }
  const heard = Number(text("informed")) + Number(text("fallen").match(/\d+/) ?? 0);
  expect(`the count of round ${round}`, heard, record.informed[round]);
  if (!part("leaders").closest("[hidden]")) {
    expect("the number of leaders", text("leaders"), text("roles").match(/(?:^|· )leader: (\d+)/)?.[1] ?? "0");
  }
}

function type(name) {
  part("chosen").value = name;
  part("chosen").dispatchEvent(new Event("input"));
}

function slideTo(time) {
  part("slider").value = time;
  part("slider").dispatchEvent(new Event("input"));
}

/** The lines that an action draws in the network. Each has its start, its end, and if it is bowed a point between. */
function linesDrawnBy(action) {
  const [pen, lines] = [part("network").getContext("2d"), []];
  let path = [];
  const spies = {
    beginPath: () => (path = []),
    moveTo: (...place) => path.push(place),
    lineTo: (...place) => path.push(place),
    quadraticCurveTo: (viaX, viaY, ...place) => path.push(Object.assign(place, { via: [viaX, viaY] })),
    stroke: () => path.length && lines.push({ from: path[0], to: path[1], colour: pen.strokeStyle, width: pen.lineWidth }),
  };
  for (const [name, spy] of Object.entries(spies)) {
    pen[name] = (...values) => (spy(...values), CanvasRenderingContext2D.prototype[name].apply(pen, values));
  }
  action();
  Object.keys(spies).forEach((name) => delete pen[name]);
  return lines;
}

/** Whether a line's colour is in the picture anywhere along its middle. */
function isVisible({ from, to, colour }) {
  const via = to.via ?? [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
  return [0.3, 0.4, 0.5, 0.6, 0.7].some((share) => {
    const along = (axis) => (1 - share) ** 2 * from[axis] + 2 * share * (1 - share) * via[axis] + share ** 2 * to[axis];
    const [red, green, blue] = part("network").getContext("2d").getImageData(along(0), along(1), 1, 1).data;
    return (red << 16) + (green << 8) + blue === parseInt(colour.slice(1), 16);
  });
}

/** The lines of each step, from the start to the end. */
function* steps() {
  yield linesDrawnBy(() => press("Home"));
  for (let left = new Set(trial.times).size - 1; left > 0; left -= 1) yield linesDrawnBy(() => press("ArrowRight"));
}

function pixelsOf(id) {
  const { width, height } = part(id);
  return part(id).getContext("2d").getImageData(0, 0, width, height).data;
}

/** Steps through all rounds, and gives each distinct text that the page showed on the way. */
function playThrough() {
  const seen = new Set();
  for (let round = 0; round <= lastStep; round += 1) {
    // Rounds that start at one instant are one step.
    if (trial.times[round + 1] === trial.times[round]) continue;
    expectRound(round);
    ["phase", "caption", "partition", "roles", trial.hasRumor ? "informed" : "series"].forEach((id) => seen.add(text(id)));
    if (round % 2) press("ArrowRight");
    else part("forward").click();
  }
  part("back").click();
  expectRound(lastStep - 1);
  press("Home");
  expectRound(0);
  slideTo(part("slider").max);
  expectRound(lastStep);
  return [...seen];
}

function checkEnd() {
  if (!trial.hasRumor) return expect("a word on the rumor", /informed|the rumor/.test(document.querySelector("main").innerText), false);
  const survivors = record.nodes - record.crashed;
  expect("the survivors", parseInt(text("survivors")), survivors);
  expect("those informed", Number(text("informed")), survivors - record.uninformed);
  for (const [node, teller] of part("tree").text.trim().split("\n").slice(1, 40).map((line) => line.split(","))) {
    type(node);
    expect(`who told ${node}`, text("state").includes(teller ? `told by ${teller}` : "the source"), true);
  }
}

function checkEveryCallIsDrawn() {
  const drawn = [...steps()].flat().filter((line) => line.to.via).length;
  const withRumor = trial.replies.filter((reply) => reply[5].includes(-1));
  expect("the calls drawn", drawn, [...trial.calls, ...withRumor].filter((call) => call[1] !== call[2]).length);
}

function checkHearing() {
  for (const node of trial.nodes.filter((node) => trial.hasRumor && node.teller !== null).slice(0, 12)) {
    type(node.name);
    for (const time of [node.informedAt - 1e-6, node.informedAt + 1e-6]) {
      slideTo(time);
      expect(`hearing, at ${text("state")},`, text("log").includes("hears the rumor"), text("state").includes("told by"));
    }
  }
}

/** A connector calls along its pointers, and both have to show. */
function checkConnector() {
  const connector = trial.nodes.find((node) => node.states.at(-1)[4] === "connector");
  if (!connector || trial.nodes.length > 64) return;
  type(connector.name);
  const isBoldAndLong = ({ from, to, width }) => width === 2.5 && Math.hypot(from[0] - to[0], from[1] - to[1]) > 70;
  let pointers = 0;
  for (const lines of steps()) {
    const own = lines.filter(isBoldAndLong);
    // With time, one step can have the same call with and without the rumor.
    const covers = (later, line) => later.to.via && `${later.from} ${later.to}` === `${line.from} ${line.to}` && line.to.via;
    const hidden = own.filter((line, at) => !isVisible(line) && !own.slice(at + 1).some((later) => covers(later, line)));
    expect(`the hidden lines in ${text("clock")}`, hidden.length, 0);
    pointers += own.filter((line) => !line.to.via).length;
  }
  expect("a pointer's being drawn", pointers > 0, true);
}

function checkFollowing() {
  const busiest = trial.calls.at(-1);
  type(trial.nodes[busiest[2]].name);
  const own = trial.calls.filter((call) => call.slice(1, 3).includes(busiest[2]));
  const replies = trial.replies.filter((reply) => reply[1] === busiest[2]);
  const mishaps = trial.nodes[busiest[2]].mishaps.filter(([time]) => time <= trial.times[lastStep]);
  expect("the followed node's list", part("log").children.length, own.length + replies.length + mishaps.length);
  expect("its partner's name in the drawing", part("network").dataset.named.split(" ").includes(`${busiest[1]}`), true);
  expect("its text's being in view", part("state").getBoundingClientRect().bottom <= innerHeight, true);
}

function checkKeys() {
  press("End");
  expect("an arrow's being taken from the field", press("ArrowLeft", part("chosen")), false);
  expect("the space bar's being taken from a button", press(" ", part("back")), false);
  expectRound(lastStep);
  expect("an arrow's being taken", press("ArrowLeft", part("back")), true);
  expectRound(lastStep - 1);
  expect("the space bar's being taken", press(" "), true);
  expect("the button", text("play"), "Pause");
  part("play").click();
  expect("the button", text("play"), "Play");
}

try {
  const seen = playThrough();
  checkEveryCallIsDrawn();
  checkEnd();
  checkFollowing();
  checkHearing();
  checkConnector();
  checkKeys();
  const legend = document.querySelector("figcaption").innerText;
  const shown = [...seen, legend, document.querySelector("header").textContent, ...trial.regions.map((it) => it[0])].join("\n");
  for (const words of part("expected").text.split("|")) expect(`showing "${words}"`, shown.includes(words), true);
  if (trial.partitions.length) expect("the partition at the end", (press("End"), text("partition")), "");
  expect("the slider's width", part("slider").clientWidth > 300, true);
  expect("the page's width", document.documentElement.scrollWidth <= innerWidth, true);
  expect("markup from users' text", document.querySelector("img"), null);
  for (const id of ["network", "curves"]) expect(`the drawing of the ${id}`, pixelsOf(id).some(Boolean), true);
  document.body.dataset.verdict = `plays ${lastStep} rounds as recorded`;
} catch (error) {
  document.body.dataset.verdict = `fails: ${error.message}`;
}
