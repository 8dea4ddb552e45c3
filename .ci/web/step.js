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
  if (trial.hasGoal) {
    const values = Object.values(record.series)[0];
    return expect(`the series of round ${round}`, Number(text("series")), Number(values[round].toPrecision(4)));
  }
  const heard = Number(text("informed")) + Number(text("fallen").match(/\d+/) ?? 0);
  expect(`the count of round ${round}`, heard, record.informed[round]);
  if (!part("leaders").closest("[hidden]")) {
    expect("the number of leaders", text("leaders"), text("roles").match(/leader: (\d+)/)?.[1] ?? "0");
  }
}

function type(name) {
  part("chosen").value = name;
  part("chosen").dispatchEvent(new Event("input"));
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
    ["phase", "partition", "roles"].forEach((id) => seen.add(text(id)));
    if (round % 2) press("ArrowRight");
    else part("forward").click();
  }
  part("back").click();
  expectRound(lastStep - 1);
  press("Home");
  expectRound(0);
  part("slider").value = part("slider").max;
  part("slider").dispatchEvent(new Event("input"));
  expectRound(lastStep);
  return [...seen];
}

function checkEnd() {
  if (trial.hasGoal) return expect("a word on the rumor", /informed|the rumor/.test(document.querySelector("main").innerText), false);
  const survivors = record.nodes - record.crashed;
  expect("the survivors", parseInt(text("survivors")), survivors);
  expect("those informed", Number(text("informed")), survivors - record.uninformed);
  for (const [node, teller] of part("tree").text.trim().split("\n").slice(1, 40).map((line) => line.split(","))) {
    type(node);
    expect(`who told ${node}`, text("state").includes(teller ? `told by ${teller}` : "the source"), true);
  }
}

function checkFollowing() {
  const busiest = trial.calls.findLast((call) => call[0] <= trial.times[lastStep]);
  type(trial.nodes[busiest[2]].name);
  const own = trial.calls.filter((call) => call[0] <= trial.times[lastStep] && call.slice(1, 3).includes(busiest[2]));
  expect("the followed node's list", part("log").children.length, own.length);
  expect("its partner's name in the drawing", part("network").dataset.named.split(" ").includes(`${busiest[1]}`), true);
  expect("its text's being in view", part("state").getBoundingClientRect().bottom <= innerHeight, true);
}

function checkKeys() {
  for (const target of [part("chosen"), part("back")]) {
    press("End");
    expect("an arrow's being taken", press("ArrowLeft", target), true);
    expectRound(lastStep - 1);
    expect("the space bar's being taken", press(" ", target), true);
    expect("the button", text("play"), "Pause");
    part("play").click();
    expect("the button", text("play"), "Play");
  }
}

try {
  const seen = playThrough();
  checkEnd();
  checkFollowing();
  checkKeys();
  const legend = document.querySelector("figcaption").innerText;
  const shown = [...seen, legend, document.querySelector("header").textContent, ...trial.regions.map((it) => it[0])].join("\n");
  for (const words of part("expected").text.split("|")) expect(`showing "${words}"`, shown.includes(words), true);
  if (trial.partitions.length) expect("the partition at the end", (press("End"), text("partition")), "");
  expect("the slider's width", part("slider").clientWidth > 300, true);
  expect("markup from users' text", document.querySelector("img"), null);
  for (const id of ["network", "curves"]) expect(`the drawing of the ${id}`, pixelsOf(id).some(Boolean), true);
  document.body.dataset.verdict = `plays ${lastStep} rounds as recorded`;
} catch (error) {
  document.body.dataset.verdict = `fails: ${error.message}`;
}
