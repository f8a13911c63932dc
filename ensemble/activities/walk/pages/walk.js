// The Walk page: a silent baseline, then a walk with feedback.
import { get, post, room } from "../api.js";
import { whenChanged } from "../changes.js";
import { folded, wearerChoice } from "../choosing.js";
import { chart, draw } from "../drawing.js";
import { button, card, field, figures, h, redrawn, select, setOptions, setText, switched } from "../ui.js";

const USUAL = { condition: "tones", sound: "fm_bass", beat: "off", faster_pct: 0, lean: false, bell: false, paper: false };
const SPEEDS = [0, 5, 10, 15, -5, -10];

const speed = (percent) => (percent ? `${Math.abs(percent)}% ${percent > 0 ? "faster" : "slower"}` : "Their own pace");
const whole = (value, unit = "") => (value == null ? null : `${Math.round(value)}${unit}`);

function statusOf(walk) {
  const walker = room.called(walk.device);
  if (room.state.paused) return "The walk is paused. Nothing is counted.";
  if (!walk.sensing) return "The sensor has stopped sending. The walk goes on when it is back.";
  if (!walk.countdown) return walk.stepping ? `${walker} is walking.` : `Waiting for a step from ${walker}.`;
  if (walk.countdown.left_s === null) return "Start walking when you are ready. The count begins with the first step.";
  return walk.countdown.left_s ? "Walk as usual, until the chime." : "A few more steps, please.";
}

function endOf(walk) {
  if (walk.is_baseline) return "The baseline is kept.";
  if (walk.countdown) return walk.outcome === "stopped" ? "The baseline was stopped early, so it was not kept." : "Too few steps were felt, so no baseline was kept.";
  return walk.steps ? "The walk is over. It is in the session's report." : "The walk is over. No steps were felt, so nothing was kept.";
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
  // The settings of the walk under way, or else those for the next.
  let settings = USUAL, chosenByHand = false, found = {}, sending = 0;

  // A walk under way is sent only the one setting, so that no other is changed with it.
  async function change(name, value) {
    [settings, chosenByHand] = [{ ...settings, [name]: value }, true];
    if (!room.state.views.walk) return;
    sending += 1;
    await post("walk/change", { settings: { [name]: value } }).finally(() => { sending -= 1; });
  }

  const menu = (name, list, read = String) => select(list, (value) => change(name, read(value)));
  const onOff = (name, text) => switched(text, () => change(name, !settings[name]));
  const condition = menu("condition", [["tones", "A tone on each step"], ["wind", "Wind that follows the body's sway"], ["silence", "Nothing"]]);
  const sound = menu("sound", [["fm_bass", "Bass"], "marimba", "strings", "congas", "woodblock"]);
  const beat = menu("beat", [["off", "None"], "heard", "felt", ["both", "Heard and felt"]]);
  const faster = menu("faster_pct", [], Number);
  const [lean, bell] = [onOff("lean", "Leaning to one side silences that foot"), onOff("bell", "Ring a bell when off balance")];
  const paper = onOff("paper", "Find steps as the gait paper does");
  const who = wearerChoice("Who is walking", () => { [settings, chosenByHand, found] = [USUAL, false, {}]; });
  const aboutBaseline = h("p.quiet");
  const [status, seconds, left, numbers] = [h("p.large", { role: "status" }), h("p.huge"), h("progress", { "aria-label": "The baseline so far" }), h("div.figures")];
  const [angle, steps] = [chart("Forward lean", 900, 150), chart("The length of each step in seconds", 900, 150)];
  const waiting = h("p.quiet", "The steps are shown here once a walk begins.");
  const charts = h("div.stack", { hidden: true }, h("h3", "Forward lean, in degrees"), angle, h("h3", "Seconds for each step: left solid, right dashed"), steps);

  const load = whenChanged(async (outdated) => {
    if (!who.device) return;
    const theirs = await get("walk", { device: who.device });
    if (outdated()) return;
    found = theirs;
    if (found.latest && !found.latest.countdown && !chosenByHand) settings = found.latest.settings;
  });

  function showSettings(walk) {
    const ownWalk = walk && !walk.countdown && walk.device === who.device;
    if (ownWalk && !sending) settings = walk.settings;
    const shown = walk && !sending ? walk.settings : settings;
    setOptions(faster, [...new Set([...SPEEDS, shown.faster_pct])].map((n) => [n, speed(n)]));
    for (const [name, control] of Object.entries({ condition, sound, beat, faster_pct: faster, lean, bell, paper })) {
      if (control.show) control.show(shown[name]);
      else if (control.value !== String(shown[name])) control.value = shown[name];
      // A baseline is silent. Another person's walk is changed only once they are chosen.
      control.disabled = Boolean(walk) && !ownWalk;
    }
  }

  function aboutTheirBaseline() {
    if (!who.value || found.has_baseline === undefined) return "";
    return found.has_baseline
      ? `${who.called} has a baseline, which each walk is compared with.`
      : `${who.called} has no baseline yet. That is half a minute of their usual walk, in silence.`;
  }

  function showWalk(walk) {
    [waiting.hidden, numbers.hidden, charts.hidden] = [Boolean(walk?.left), !walk?.left, !walk?.left];
    if (!walk?.left) return;
    showNumbers(figuresOf(walk));
    draw(angle, [walk.now], { count: 201, least: 6, ticks: true });
    draw(steps, [walk.left, walk.right].map(([, times]) => times), { least: 0.1, ticks: true, digits: 2 });
  }

  const start = button("Start walking", () => post("walk/start", { device: who.need(), settings }), ".main.big");
  const stop = button("Stop", () => post("walk/stop"), ".big");
  const baseline = button("Record a baseline", () => post("walk/baseline", { device: who.need() }), ".big");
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
    update({ playing, views: { walk, edits } }) {
      who.show(room.movers(), walk?.device);
      load(who.device, who.person, playing?.number, edits.walk);
      // The last walk's results do not come back between the end of this one and its own.
      if (walk && walk.device === who.device) found = { ...found, latest: null };
      const focused = [start, baseline, stop].includes(document.activeElement), wasWalking = !stop.hidden;
      start.hidden = baseline.hidden = Boolean(walk);
      start.disabled = baseline.disabled = who.waiting;
      [stop.hidden, aboutBaseline.hidden] = [!walk, Boolean(walk)];
      if (focused && wasWalking !== Boolean(walk)) (walk ? stop : start).focus();
      setText(status, walk ? statusOf(walk) : found.latest ? endOf(found.latest) : "");
      setText(aboutBaseline, aboutTheirBaseline());
      showSettings(walk);
      const { left_s: leftS, of_s: ofS } = walk?.countdown ?? {};
      setText(seconds, leftS ? Math.ceil(leftS) : "");
      [left.hidden, left.value] = [!leftS, leftS ? 1 - leftS / ofS : 0];
      showWalk(walk ?? found.latest);
    },
  };
}
