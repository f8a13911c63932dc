// The Pace page: a workout that music steers.
import { get, post, room } from "../api.js";
import { chooseFolder } from "../computer/folder-chooser.js";
import { chart, draw } from "../drawing.js";
import { attempt, button, card, field, figures, h, once, redrawn, select, setOptions, setText, switched, toast } from "../ui.js";

const PROFILE = { age: "Age", weight_kg: "Weight in kg", resting_bpm: "Resting rate", maximum_bpm: "Maximum rate", cadence_ceiling: "Most steps a minute" };

export default function () {
  const inputs = Object.fromEntries(Object.keys(PROFILE).map((name) => [name, h("input", { type: "number" })]));
  const [workout, heart, steps, folder] = [select([]), select([]), select([], () => load()), h("input", { maxlength: 200 })];
  const paper = switched("The paper's method");
  const [numbers, plot, song, warning] = [h("div.figures"), chart("Heart rate against the plan", 1100, 300), h("p.large"), h("p.warning", { role: "alert" })];
  const act = (action) => () => post(`pace/${action}`);
  const songButtons = h("div.row", button("Skip", act("skip")), button("I like it", act("like")), button("Not this one", act("dislike")));
  let wanted;

  async function load() {
    const found = await get("pace", { device: steps.value });
    setOptions(workout, Object.entries(found.workouts));
    for (const [name, input] of Object.entries(inputs)) input.value = found.profile[name] ?? "";
    folder.value = found.folder;
  }

  async function start() {
    const profile = Object.fromEntries(Object.entries(inputs).filter(([, input]) => input.value).map(([name, input]) => [name, Number(input.value)]));
    const { skipped } = await post("pace/start", { workout: workout.value, heart: heart.value, steps: steps.value, folder: folder.value, profile, paper: paper.on });
    if (skipped.length) toast(`Skipped ${skipped.slice(0, 3).join(" ")}`);
  }

  const simulate = async () => { wanted = (await post("simulate", { kind: "exerciser" })).device; };
  const choose = button("Choose a folder", () => chooseFolder(folder.value, (path) => { folder.value = path; }));
  const before = h("div.halves",
    card("The person", h("div.row", Object.entries(PROFILE).map(([name, text]) => field(text, inputs[name]))),
      h("p.quiet", "With no maximum, one is worked out from the age. For anybody with a heart condition or on beta-blockers, use their doctor's figure.")),
    card("The workout", h("div.row", field("Heart rate from", heart), field("Steps from", steps), button("Add a simulated person", simulate)),
      field("Workout", workout), field("A folder of songs, or nothing for Ensemble's own music", folder), h("div.row", button("Start", once(start), ".main.big"), choose, paper)));
  const during = h("section.card", h("div.row.spread", song, button("End the workout", act("stop"), ".big")), warning, numbers,
    h("h2", "Heart rate: actual solid, plan dashed"), plot, songButtons);
  const showNumbers = redrawn(numbers, figures);
  setOptions(steps, room.watches());
  attempt(load)();
  return {
    content: [h("h1", "Pace"), before, during],
    update({ views: { pace }, sensors }) {
      setOptions(steps, room.watches());
      setOptions(heart, [...sensors.map(({ device }) => [device, device]), ...room.watches()]);
      if (room.watches().some(([device]) => device === wanted)) [steps.value, heart.value, wanted] = [wanted, wanted, null];
      [before.hidden, during.hidden, songButtons.hidden] = [Boolean(pace), !pace, !pace?.song];
      if (!pace) return;
      setText(song, pace.done ? `${pace.title} is complete. Well done!` : `${pace.title}: ${pace.song ?? "Ensemble's own music"}`);
      setText(warning, pace.warning);
      showNumbers([
        ["heart rate", pace.no_signal ? "no signal" : pace.bpm], ["steps a minute", pace.cadence], ["music's tempo", pace.tempo], ["steps", pace.steps],
        ["kcal, roughly", pace.kcal], ["minutes", pace.minutes], ["% battery", pace.battery],
      ]);
      draw(plot, [pace.actual, pace.plan], { count: pace.plan.length, least: 30, ticks: true });
    },
  };
}
