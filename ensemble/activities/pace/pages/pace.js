// The Pace page: a workout that music steers.
import { get, post, room } from "../api.js";
import { choice, folded, wearerChoice } from "../choosing.js";
import { chooseFolder } from "../computer/folder-chooser.js";
import { chart, draw } from "../drawing.js";
import { attempt, button, card, counted, field, figures, h, once, redrawn, select, setOptions, setText, switched, toast } from "../ui.js";

// Each figure's label, and the least and most that it can be.
const PROFILE = {
  age: ["Age", 5, 110], weight_kg: ["Weight in kg", 15, 300], resting_bpm: ["Resting heart rate", 30, 130],
  maximum_bpm: ["Maximum heart rate", 70, 220], cadence_ceiling: ["Most steps a minute", 50, 210],
};
const NO_HEART = "Pace needs a heart rate, and nothing here gives one. Put on a chest strap, or a watch that measures the pulse, and connect it under This computer.";

const figuresOf = (pace) => [
  ["heart rate", pace.no_signal ? "no signal" : pace.bpm], ["steps a minute", pace.cadence], ["music's tempo", pace.tempo],
  [pace.steps === 1 ? "step" : "steps", pace.steps], [pace.kcal === 1 ? "calorie, roughly" : "calories, roughly", pace.kcal],
  [pace.minutes === 1 ? "minute" : "minutes", pace.minutes], ...(pace.battery == null ? [] : [["battery", `${pace.battery}%`]]),
];

export default function () {
  const inputs = Object.fromEntries(Object.entries(PROFILE).map(([name, [, min, max]]) => [name, h("input", { type: "number", min, max, step: "any" })]));
  const [who, heart, workout] = [wearerChoice("Who is exercising", attempt(load)), choice("Heart rate from"), select([])];
  const [music, missing, paper] = [h("p"), h("p.warning"), switched("Steer as the MPTrain paper does")];
  const [numbers, plot, song, warning] = [h("div.figures"), chart("Heart rate against the plan", 1100, 260), h("p.large"), h("p.warning", { role: "alert" })];
  const act = (action) => () => post(`pace/${action}`);
  const songButtons = h("div.row", button("Skip", act("skip")), button("I like it", act("like")), button("Not this one", act("dislike")));
  const ownMusic = button("Use Ensemble's own music", () => setFolder(""));
  let folder = "", pairedFor;

  function setFolder(path) {
    folder = path;
    ownMusic.hidden = !path;
    setText(music, path ? `The songs come from ${path}` : "Ensemble plays its own music.");
  }

  async function load() {
    const found = await get("pace", { device: who.value ?? "" });
    setOptions(workout, Object.entries(found.workouts));
    for (const [name, input] of Object.entries(inputs)) input.value = found.profile[name] ?? "";
    setFolder(found.folder ?? "");
  }

  async function begin() {
    if (!Object.values(inputs).every((input) => input.reportValidity())) return;
    const profile = Object.fromEntries(Object.entries(inputs).filter(([, input]) => input.value).map(([name, input]) => [name, Number(input.value)]));
    const { skipped } = await post("pace/start", { workout: workout.value, heart: heart.value, steps: who.value, folder, profile, paper: paper.on });
    if (skipped.length) toast(`${counted(skipped.length, "song")} could not be used. ${skipped[0]}`);
  }

  // The heart can come from any device that is not known to be somebody else's.
  function offerHearts(beating, people) {
    const usable = beating.filter((device) => !people[device] || people[device] === who.wearer);
    const straps = room.state.sensors.map(({ device }) => device);
    heart.list(usable.map((device) => [device, room.called(device)]));
    if (pairedFor !== who.value || !usable.includes(heart.value)) {
      // Another watch may well be on another wrist, so it is never chosen unasked.
      heart.choose([who.value, ...straps].find((device) => usable.includes(device)));
      pairedFor = who.value;
    }
    heart.hidden = !usable.length || (usable.length === 1 && usable[0] === who.value);
  }

  function whatIsMissing(beating) {
    if (!beating.length) return NO_HEART;
    if (!who.value) return "Pace also needs a watch or a phone, to count the steps.";
    return heart.value ? "" : `${who.called}'s watch gives no heart rate. Give them a chest strap, or choose where their heart rate comes from.`;
  }

  const simulate = async () => who.chooseOnceHere((await post("simulate", { kind: "exerciser" })).device);
  const start = button("Start", once(begin), ".main.big"), startRow = h("div.row", start);
  const before = h("div.halves",
    card("The person", who, heart, h("div.row", Object.entries(PROFILE).map(([name, [text]]) => field(text, inputs[name]))),
      h("p.quiet", "With no maximum, one is worked out from the age. For anybody with a heart condition or on beta-blockers, use their doctor's figure."),
      h("div.row", button("Add a simulated person", simulate))),
    card("The workout", field("Workout", workout), music, h("div.row", button("Choose a folder of songs", () => chooseFolder(folder, setFolder)), ownMusic),
      missing, startRow, folded("For engineers", h("div.row", paper))));
  const end = button("End the workout", act("stop"), ".big");
  const during = h("section.card", h("div.row.spread", song, end), warning, numbers, h("h2", "Heart rate: the solid line is the person, and the dashed line is the plan"), plot, songButtons);
  const showNumbers = redrawn(numbers, figures);
  return {
    content: [h("h1", "Pace"), before, during],
    update({ views: { pace, hearts, store } }) {
      const beating = hearts?.devices ?? [];
      who.show(room.movers());
      offerHearts(beating, store?.people ?? {});
      setText(missing, whatIsMissing(beating));
      startRow.hidden = Boolean(missing.textContent);
      [before.hidden, during.hidden, songButtons.hidden] = [Boolean(pace), !pace, !pace?.song];
      if (!pace) return;
      setText(song, pace.done ? `${pace.title} is complete. Well done!` : `${pace.title}: ${pace.song ?? "Ensemble's own music"}`);
      setText(warning, pace.warning);
      showNumbers(figuresOf(pace));
      draw(plot, [pace.actual, pace.plan], { count: pace.plan.length, least: 30, ticks: true });
    },
  };
}
