// The Walk page: a silent baseline, then a walk with feedback.
import { post, room } from "../api.js";
import { chart, draw } from "../drawing.js";
import { button, card, field, figures, fill, h, redrawn, select, setOptions, setText, switched, toast } from "../ui.js";

export default function () {
  const settings = () => ({
    condition: condition.value, sound: sound.value, beat: beat.value, faster_pct: Number(faster.value),
    lean: lean.on, bell: bell.on, paper: paper.on,
  });
  const changed = () => !baselining && post("walk/change", { settings: settings() });
  const condition = select([["tones", "A tone on each step"], ["wind", "Wind that follows the trunk"], "silence"], changed);
  const sound = select([["fm_bass", "Bass"], "marimba", "strings", "congas", "woodblock"], changed);
  const beat = select([["off", "None"], "heard", "felt", ["both", "Heard and felt"]], changed);
  const faster = select([0, 5, 10, 15, -5, -10].map((n) => [n, n ? `${n > 0 ? "+" : ""}${n}%` : "Their own"]), changed);
  const [lean, bell, paper] = ["Leaning loses a side's tone", "Bell when off balance", "The paper's detector"].map((text) => switched(text, changed));
  const [sensor, status, numbers] = [select([]), h("p.large", { role: "status" }), h("div.figures")];
  const [angle, steps] = [chart("The trunk's forward lean", 900, 170), chart("Step times", 900, 170)];
  let baselining = false;

  const start = (fresh) => async () => {
    await post("walk/start", { device: sensor.value, settings: settings(), new_baseline: fresh });
    baselining = fresh;
  };
  const stop = button("Stop", async () => {
    const fresh = baselining;
    baselining = false;
    await post("walk/stop", { new_baseline: fresh });
    toast(fresh ? "The baseline is kept." : "The walk is over. It is in the session's report.");
  }, ".big");
  const starts = h("div.row", button("Start walking", start(false), ".main.big"), button("Record a silent baseline", start(true), ".big"));
  const simulate = async () => { wanted = (await post("simulate", { kind: "walker" })).device; };
  let wanted;
  const showNumbers = redrawn(numbers, figures);
  return {
    content: [
      h("h1", "Walk"),
      h("div.halves",
        card("Feedback", h("p.quiet", "Put one sensor on the lower back, any way up. Confirm its wearer on the Room page to keep their baseline."),
          h("div.row", field("Sensor", sensor), button("Add a simulated walker", simulate)),
          h("div.row", field("What they hear", condition), field("Step sound", sound)),
          h("div.row", field("Steady beat", beat), field("Its cadence", faster)), h("div.row", lean, bell, paper), starts, h("div.row", stop)),
        card("The walk", status, numbers, h("h3", "Forward lean, in degrees"), angle, h("h3", "Step times in ms: left solid, right dashed"), steps)),
    ],
    update({ views: { walk } }) {
      setOptions(sensor, room.watches());
      if (room.watches().some(([device]) => device === wanted)) [sensor.value, wanted] = [wanted, null];
      [starts.hidden, stop.hidden] = [Boolean(walk), !walk];
      setText(status, !walk ? "Not walking now." : baselining ? "Walk as usual for half a minute, then stop." : walk.baseline ? "Walking, against the baseline." : "Walking, with no baseline.");
      if (!walk?.left) return;
      const degrees = (mean, sd) => (mean == null ? null : `${mean}° ± ${sd}`);
      showNumbers([
        ["steps", walk.steps], ["a minute", walk.cadence], ["% variation", walk.variability_pct], ["% symmetry", walk.symmetry_pct],
        ["lean", degrees(walk.angle_mean_deg, walk.angle_sd_deg)], ["at baseline", degrees(walk.baseline_mean_deg, walk.baseline_sd_deg)],
      ]);
      draw(angle, [walk.now], { count: 201, least: 6, ticks: true });
      draw(steps, [walk.left, walk.right].map(([, times]) => times.map((t) => 1000 * t)), { least: 100, ticks: true });
    },
  };
}
