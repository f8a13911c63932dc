// The Pace page: a workout that music steers.
import { get, post, room } from "../api.js";
import { whenChanged } from "../changes.js";
import { choice, folded, personOn, wearerChoice } from "../choosing.js";
import { chooseFolder } from "../computer/folder-chooser.js";
import { chart, draw } from "../drawing.js";
import { button, card, counted, field, figures, h, once, redrawn, select, setOptions, setText, switched, toast } from "../ui.js";
import { profileForm } from "./pace-profile.js";

const LISTENING = "Listening to the songs";
const NO_HEART = "Pace needs a heart rate, and nothing here gives one. Put on a chest strap, or a watch that measures the pulse, and connect it under This computer.";

const liveFigures = (pace) => [["heart rate", pace.no_signal ? "no signal" : pace.bpm], ["steps a minute", pace.cadence], ["music's tempo", pace.tempo]];
const figuresOf = (pace) => [
  ...(pace.done ? [] : liveFigures(pace)),
  [pace.steps === 1 ? "step" : "steps", pace.steps], [pace.kcal === 1 ? "calorie, roughly" : "calories, roughly", pace.kcal],
  [pace.minutes === 1 ? "minute" : "minutes", pace.minutes], ...(pace.battery == null || pace.done ? [] : [["battery", `${pace.battery}%`]]),
];

function headingOf(pace, name) {
  const whose = `${name}, ${pace.title}`;
  if (pace.done) return pace.stopped ? `${whose}: stopped before its end.` : `${whose}: complete. Well done!`;
  return room.state.paused ? `${whose}: paused. The plan waits.` : `${whose}: ${pace.song ?? "Ensemble's own music"}`;
}

export default function () {
  const [who, heart, workout] = [wearerChoice("Who is exercising", startAfresh), choice("Heart rate from"), select([])];
  const profile = profileForm(who);
  const [music, missing, paper] = [h("p"), h("p.warning"), switched("Steer as the MPTrain paper does")];
  const [numbers, plot, song, warning] = [h("div.figures"), chart("Heart rate against the plan", 1100, 260), h("p.large"), h("p.warning", { role: "alert" })];
  const act = (action) => () => post(`pace/${action}`);
  const songButtons = h("div.row", button("Skip", act("skip")), button("I like it", act("like")), button("Not this one", act("dislike")));
  const ownMusic = button("Use Ensemble's own music", () => chooseSongs(""));
  let folder = "", folderChosen = false, pairedFor, latest = null;

  function setFolder(path) {
    folder = path;
    ownMusic.hidden = !path;
    setText(music, path ? `The songs come from ${path}` : "Ensemble plays its own music.");
  }

  function chooseSongs(path) {
    folderChosen = true;
    setFolder(path);
  }

  // Nothing that was typed or chosen for one person stays for the next.
  function startAfresh() {
    profile.clear();
    setFolder("");
    heart.mark(undefined);
    [folderChosen, latest] = [false, null];
  }

  const load = whenChanged(async (outdated) => {
    const found = await get("pace", { device: who.device ?? "" });
    if (outdated()) return;
    setOptions(workout, Object.entries(found.workouts));
    if (who.waiting && !who.device) return;
    profile.show(found.typed, found.defaults);
    if (!folderChosen) setFolder(found.folder ?? "");
    latest = found.latest;
  });

  async function begin() {
    if (!profile.isValid()) return;
    const asked = { workout: workout.value, heart: heart.value, steps: who.need(), folder, profile: {}, paper: paper.on };
    await profile.save();
    if (asked.steps !== who.need()) return;
    const { started, skipped } = await post("pace/start", asked);
    if (started && skipped.length) toast(`${counted(skipped.length, "song")} could not be used. ${skipped[0]}`);
  }

  // The heart can come from any device that is not known to be somebody else's.
  function offerHearts(beating) {
    const mayBeTheirs = (device) => !personOn(device) || personOn(device) === who.person;
    const usable = who.value ? beating.filter(mayBeTheirs) : [];
    const straps = room.state.sensors.map(({ device }) => device).filter((device) => usable.includes(device));
    heart.list(usable.map((device) => [device, room.called(device)]));
    if (who.value && (pairedFor !== who.value || !mayBeTheirs(heart.value))) heart.mark(undefined);
    pairedFor = who.value ?? pairedFor;
    // Another watch, or one of several straps, may well be on another person. So is any that stands in for one that has stopped.
    const surelyTheirs = [usable.find((device) => device === who.value), straps.find(personOn), straps.length === 1 && straps[0]];
    if (!heart.value) heart.mark(surelyTheirs.find(Boolean));
    heart.hidden = !usable.length || (usable.length === 1 && usable[0] === who.value && heart.value === who.value);
  }

  function whatIsMissing(beating) {
    if (who.waiting) return "The workout can start once their watch is back.";
    if (heart.value && !beating.includes(heart.value)) return "The heart rate has stopped coming. Check the strap or the watch that gives it.";
    if (!beating.length) return NO_HEART;
    if (!who.value) return room.movers().length ? "Choose who is exercising." : "Pace also needs a watch or a phone, to count the steps.";
    return heart.value ? "" : `${who.called}'s watch gives no heart rate. Give them a chest strap, or choose where their heart rate comes from.`;
  }

  function showWorkout(pace) {
    [during.hidden, end.hidden, songButtons.hidden] = [!pace, Boolean(pace?.done), !pace?.song || pace.done];
    if (!pace) return;
    setText(song, headingOf(pace, (pace.done || pace.device === who.device ? who.called : room.called(pace.device)) ?? "The guest"));
    setText(warning, room.state.paused ? "" : pace.warning);
    showNumbers(figuresOf(pace));
    draw(plot, [pace.actual, pace.plan], { count: pace.plan.length, least: 30, ticks: true });
  }

  const simulate = async () => who.chooseOnceHere((await post("simulate", { kind: "exerciser" })).device);
  const start = button("Start", once(begin), ".main.big"), startRow = h("div.row", start);
  const [share, cancel] = [h("progress", { "aria-label": "Getting the workout ready" }), button("Cancel", () => post("playing/cancel"), ".big")];
  const gettingReady = h("div.stack", h("p", { role: "status" }, "Getting the workout ready. New songs are listened to first."), share, h("div.row", cancel));
  const before = h("div.halves",
    card("The person", who, heart, profile.element,
      h("p.quiet", "A grey figure is used until you type their own. With no maximum, one is worked out from the age. For anybody with a heart condition or on beta-blockers, use their doctor's figure."),
      h("div.row", button("Add a simulated person", simulate))),
    card("The workout", field("Workout", workout), music, h("div.row", button("Choose a folder of songs", () => chooseFolder(folder, chooseSongs)), ownMusic),
      missing, startRow, gettingReady, folded("For engineers", h("div.row", paper))));
  const end = button("End the workout", act("stop"), ".big");
  const during = h("section.card", h("div.row.spread", song, end), warning, numbers, h("h2", "Heart rate: the solid line is the person, and the dashed line is the plan"), plot, songButtons);
  const showNumbers = redrawn(numbers, figures);
  return {
    content: [h("h1", "Pace"), during, before],
    update({ playing, preparing, jobs, views: { pace, hearts, edits } }) {
      const [beating, running, coming] = [hearts.devices, pace?.done ? null : pace, preparing?.kind === "pace"];
      who.show(room.movers(), pace?.device);
      load(who.device, who.person, playing?.number, edits.pace);
      // The last workout's results do not come back between the end of this one and its own.
      if (running && running.device === who.device) latest = null;
      offerHearts(beating);
      setText(missing, coming ? "" : whatIsMissing(beating));
      [startRow.hidden, gettingReady.hidden, before.hidden] = [coming || Boolean(missing.textContent), !coming, Boolean(running)];
      profile.disable(coming || !who.device);
      if (jobs[LISTENING]) share.value = jobs[LISTENING];
      else share.removeAttribute("value");
      showWorkout(running ?? latest);
    },
  };
}
