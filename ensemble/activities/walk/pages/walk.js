// The Walk page: a silent baseline, then a walk with feedback.
import { get, post, room } from "../api.js";
import { folded, wearerChoice } from "../choosing.js";
import { chart, draw } from "../drawing.js";
import { attempt, button, card, field, figures, h, redrawn, select, setText, switched, toast } from "../ui.js";

const speed = (percent) => (percent ? `${Math.abs(percent)}% ${percent > 0 ? "faster" : "slower"}` : "Their own pace");
const whole = (value, unit = "") => (value == null ? null : `${Math.round(value)}${unit}`);

function statusOf(walk) {
  if (!walk) return "";
  if (!walk.countdown) return `${room.called(walk.device)} is walking.`;
  if (walk.countdown.left_s === null) return "Start walking when you are ready. The count begins with the first step.";
  return walk.countdown.left_s ? "Walk as usual, until the chime." : "A few more steps, please.";
}

const figuresOf = (walk) => [
  [walk.steps === 1 ? "step" : "steps", walk.steps],
  ["steps a minute", whole(walk.cadence)],
  ["alike, left and right", whole(walk.symmetry_pct, "%")],
  ["change from step to step", whole(walk.variability_pct, "%")],
  ["forward lean", whole(walk.steps ? walk.angle_mean_deg : null, "°")],
  ...(walk.baseline ? [["lean in the baseline", whole(walk.baseline_mean_deg, "°")]] : []),
];

export default function () {
  const settings = () => ({
    condition: condition.value, sound: sound.value, beat: beat.value, faster_pct: Number(faster.value),
    lean: lean.on, bell: bell.on, paper: paper.on,
  });
  const changed = () => !room.state.views.walk?.countdown && post("walk/change", { settings: settings() });
  const condition = select([["tones", "A tone on each step"], ["wind", "Wind that follows the body's sway"], ["silence", "Nothing"]], changed);
  const sound = select([["fm_bass", "Bass"], "marimba", "strings", "congas", "woodblock"], changed);
  const beat = select([["off", "None"], "heard", "felt", ["both", "Heard and felt"]], changed);
  const faster = select([0, 5, 10, 15, -5, -10].map((n) => [n, speed(n)]), changed);
  const [lean, bell, paper] = ["Leaning to one side silences that foot", "Ring a bell when off balance", "Find steps as the gait paper does"].map((text) => switched(text, changed));
  const [who, aboutBaseline] = [wearerChoice("Who is walking", attempt(lookForBaseline)), h("p.quiet")];
  const [status, seconds, left, numbers] = [h("p.large", { role: "status" }), h("p.huge"), h("progress", { "aria-label": "The baseline so far" }), h("div.figures")];
  const [angle, steps] = [chart("Forward lean", 900, 150), chart("The length of each step in seconds", 900, 150)];
  const waiting = h("p.quiet", "The steps are shown here once a walk begins.");
  const charts = h("div.stack", { hidden: true }, h("h3", "Forward lean, in degrees"), angle, h("h3", "Seconds for each step: left solid, right dashed"), steps);

  async function lookForBaseline() {
    const found = who.value && await get("walk", { device: who.value });
    setText(aboutBaseline, !found ? "" : found.has_baseline
      ? `${who.called} has a baseline, which each walk is compared with.`
      : `${who.called} has no baseline yet. That is half a minute of their usual walk, in silence.`);
  }

  function device() {
    if (!who.value) throw new Error("Switch the walker's sensor on first.");
    return who.value;
  }

  async function recordBaseline() {
    const { kept } = await post("walk/baseline", { device: device() });
    toast(kept ? "The baseline is kept." : "The baseline was stopped early, so it was not kept.");
    await lookForBaseline();
  }

  const start = button("Start walking", () => post("walk/start", { device: device(), settings: settings() }), ".main.big");
  const stop = button("Stop", async () => {
    const wasBaseline = room.state.views.walk?.countdown;
    await post("walk/stop");
    if (!wasBaseline) toast("The walk is over. It is in the session's report.");
  }, ".big");
  const baseline = button("Record a baseline", recordBaseline, ".big");
  const simulate = async () => who.chooseOnceHere((await post("simulate", { kind: "walker" })).device);
  const showNumbers = redrawn(numbers, figures);
  return {
    content: [
      h("h1", "Walk"),
      h("div.halves",
        card("The walker", h("p.quiet", "Put one sensor on the lower back, any way up."), who, aboutBaseline,
          h("div.row.middle", start, baseline, stop, seconds), left, status,
          h("div.row", field("What they hear", condition), field("Step sound", sound)),
          h("div.row", field("A steady beat", beat), field("Speed of the beat", faster)), h("div.row", lean, bell),
          h("div.row", button("Add a simulated walker", simulate)), folded("For engineers", h("div.row", paper))),
        card("The walk", waiting, numbers, charts)),
    ],
    update({ views: { walk } }) {
      who.show(room.movers());
      const focused = [start, baseline, stop].includes(document.activeElement), wasWalking = !stop.hidden;
      start.hidden = baseline.hidden = who.inert = Boolean(walk);
      [stop.hidden, aboutBaseline.hidden] = [!walk, Boolean(walk)];
      if (focused && wasWalking !== Boolean(walk)) (walk ? stop : start).focus();
      setText(status, statusOf(walk));
      const { left_s: leftS, of_s: ofS } = walk?.countdown ?? {};
      setText(seconds, leftS ? Math.ceil(leftS) : "");
      [left.hidden, left.value] = [!leftS, leftS ? 1 - leftS / ofS : 0];
      if (!walk?.left) return;
      [waiting.hidden, charts.hidden] = [true, false];
      showNumbers(figuresOf(walk));
      draw(angle, [walk.now], { count: 201, least: 6, ticks: true });
      draw(steps, [walk.left, walk.right].map(([, times]) => times), { least: 0.1, ticks: true, digits: 2 });
    },
  };
}
