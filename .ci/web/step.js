// Is added to a page of `rumorlab show`, after the trial's record, and plays it as a user would.

const part = (id) => document.getElementById(id);
const record = JSON.parse(part("record").text);
const press = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));

function expect(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what} is ${actual}, not ${expected}`);
}

function expectRound(round) {
  expect(`the count of round ${round}`, part("informed").textContent, `${record.informed[round]}`);
}

try {
  for (let round = 0; round <= record.rounds; round += 1) {
    // Rounds that start at one instant are one step.
    if (record.times[round + 1] === record.times[round]) continue;
    expectRound(round);
    if (round % 2) press("ArrowRight");
    else part("forward").click();
  }
  part("back").click();
  expectRound(record.rounds - 1);
  press("Home");
  expectRound(0);
  part("slider").value = part("slider").max;
  part("slider").dispatchEvent(new Event("input"));
  expectRound(record.rounds);

  press("ArrowDown");
  expect("the chosen node", part("state").textContent.startsWith(`${part("chosen").value}: `), true);
  expect("its having calls", part("log").children.length > 0, true);
  expect("markup from users' text", document.querySelector("img"), null);
  const { width, height } = part("network");
  const pixels = part("network").getContext("2d").getImageData(0, 0, width, height).data;
  expect("the drawing", pixels.some(Boolean), true);
  press(" ");
  expect("the button", part("play").textContent, "Pause");
  part("play").click();
  expect("the button", part("play").textContent, "Play");
  document.body.dataset.verdict = `plays ${record.rounds} rounds as recorded`;
} catch (error) {
  document.body.dataset.verdict = `fails: ${error.message}`;
}
