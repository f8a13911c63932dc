// The Teach page: record a player's own movements, learn them, try them, and give them to the player.
import { get, pageId, post, room, upload } from "../api.js";
import { whenChanged } from "../changes.js";
import { choice, folded, wearerChoice } from "../choosing.js";
import { GESTURES, chart, demonstration, drawMotion, known, sign } from "../drawing.js";
import { missedButtons } from "../missed.js";
import { attempt, button, card, counted, field, filePicker, fill, h, once, redrawn, setText, titled, toast, toggle } from "../ui.js";
import { REST, examples } from "./examples.js";

const SUGGESTED = ["Lift", "Wave", "Push", "Turn", "Drink"];

function promptFor(capture) {
  if (capture?.label === undefined) return "";
  if (room.state.paused) return "Paused";
  if (capture.go === undefined) return capture.count ? `${capture.count} so far` : "Begin when ready";
  const left = capture.go - room.now();
  if (left > 0) return `Hold still… ${Math.min(Math.ceil(left / 0.7), 3)}`;
  return capture.label === REST ? "Rest, without playing" : "Go!";
}

function whatIsUnderWay(capture, trial) {
  if (capture) return `Recording ${room.called(capture.device)}: ${capture.label === REST ? "At rest" : titled(capture.label)}`;
  return trial ? `${room.called(trial.device)} is trying the gestures.` : "";
}

export default function () {
  const who = wearerChoice("Who is teaching", attempt(startAfresh));
  // The set that the examples go into. It is the player's own, unless the therapist names another.
  const sets = h("datalist", { id: "sets" });
  const name = h("input", { list: "sets", maxlength: 60, autocomplete: "off", onchange: renamed });
  const typed = h("input", { maxlength: 60, autocomplete: "off", oninput: () => choose(typed.value) });
  const pressed = (label) => { if (label) { typed.value = ""; choose(label); } };
  const [suggested, readyMade] = [choice("Which movement", pressed), choice("Ready-made gestures", pressed)];
  const [how, prompt, verdict, recorded, advice] = [h("div.row.middle"), h("p.huge", { role: "status" }), h("p.warning", { role: "alert" }), h("div.stack"), h("ul")];
  const [heard, nobody] = [h("div.row.middle.large", { role: "status" }), h("p.warning", "Nobody is here yet. Switch a watch on first.")];
  const [trace, bar] = [chart("Live motion", 900, 110), h("progress", { "aria-label": "Learning", hidden: true })];
  const trying = toggle("Try them", (on) => post("teach/try", on ? { name: name.value, device: who.need() } : {}));
  const assign = button("", async () => {
    await post("teach/assign", { name: name.value, seat: player().seat });
    toast(`${who.called} now has these gestures.`);
  }, ".main");
  const learn = button("Learn the gestures", once(train), ".main");
  const start = button("Do it five times", () => repeat(), ".main.big");
  const done = button("Done", () => post("teach/done"), ".main.big", { hidden: true });
  const [single, rest] = [button("Record just one, after a countdown", () => record(gesture)), button("Record the arm at rest", () => record(REST))];
  const readyMadeFor = button("Give this player the ready-made gestures", giveReadyMade);
  const [missed, underWay] = [missedButtons(), h("p.large")];
  // A name that the therapist has typed, or that a recording under way goes into.
  let otherSet = "", gesture = "", busy = false, trained = false;

  function player() {
    const device = who.need();
    return room.state.players.find((each) => each.device === device);
  }

  function choose(label) {
    gesture = label;
    for (const group of [suggested, readyMade]) group.mark(typed.value ? undefined : label);
    const ours = label.trim().toLowerCase().replace(/[ -]/g, "_");
    fill(how, known(ours) && [demonstration(ours), h("p", GESTURES[ours][4])]);
  }

  // Nothing that was typed or begun for one player stays for the next.
  async function startAfresh() {
    [otherSet, gesture, name.value, typed.value, trained] = ["", "", "", "", false];
    for (const element of [verdict, advice, recorded]) fill(element);
    const { trial } = room.state.views;
    if (trial?.page === pageId() && trial.device !== who.device) await post("teach/try");
  }

  function renamed() {
    otherSet = name.value.trim();
  }

  // It is asked for each time, since a namesake may have begun a set of the name that was free before.
  const setName = async () => otherSet || (who.device ? (await get("teach/set-for", { device: who.device })).name : "");

  async function named() {
    if (name === document.activeElement) renamed();
    const found = await setName();
    if (!found) throw new Error("Choose who is teaching, or give the gestures a name under More choices.");
    return found;
  }

  // `ask` records from the chosen watch, and gives what is wrong with the result, if anything.
  async function recording(label, ask) {
    const device = who.need(), request = { device, name: await named(), gesture: label };
    if (device !== who.need()) return;
    if (!label.trim()) throw new Error("Choose which movement it is first.");
    if (busy) return;
    busy = true;
    setText(verdict, "");
    try {
      const wrong = await ask(request);
      if (device === who.device) setText(verdict, wrong);
    } finally {
      busy = false;
    }
  }

  const repeat = () => recording(gesture, async (request) => (await post("teach/repeat", request)).set_aside.join(" "));

  const record = (label, replaces = "") => recording(label, async (request) => {
    const { problem } = await post("teach/take", { ...request, replaces });
    if (!problem) return "";
    return replaces ? `The old example stays, since something was wrong with the new one. ${problem}` : `The example is saved, but look: ${problem}`;
  });

  const remove = (file) => post("teach/delete", { name: name.value, file });

  async function bring(file) {
    const { added } = await upload("teach/import", file, { into: await named() });
    toast(`Added ${counted(added, "example")} from ${file.name}.`);
  }

  const load = whenChanged(async (outdated) => {
    const asked = await setName(), found = asked ? await get("teach/takes", { name: asked }) : { takes: [] };
    if (outdated()) return;
    if (name !== document.activeElement || !name.value) name.value = asked;
    fill(recorded, examples(found.takes, { redo: record, remove }));
    const own = found.takes.map((take) => take.gesture).filter((label) => label !== REST && !known(label));
    const fresh = SUGGESTED.filter((label) => !own.some((each) => each.toLowerCase() === label.toLowerCase()));
    suggested.list([...new Set([...own, ...fresh])].map((label) => [label, titled(label)]));
    if (own.includes(typed.value)) typed.value = "";
    choose(gesture || own[0] || fresh[0]);
    trained = found.trained;
    fill(sets, (await get("teach/sets")).sets.map((value) => h("option", { value })));
  });

  // After a reload, or in a second tab, the page takes up the set and the movement that are in use.
  const takeUp = whenChanged(() => {
    const { capture, trial } = room.state.views;
    const begun = [capture, trial].find((each) => each?.name && each.device === who.device);
    if (!begun || busy) return;
    if (begun.name !== name.value) otherSet = begun.name;
    if (!begun.label || begun.label === REST) return;
    typed.value = known(begun.label) || SUGGESTED.includes(begun.label) ? "" : begun.label;
    choose(begun.label);
  });

  async function train() {
    const learnt = await named(), found = await post("teach/train", { name: learnt });
    if (learnt === name.value) fill(advice, found.advice.map((line) => h("li", line)));
  }

  async function giveReadyMade() {
    await post("teach/assign", { seat: player().seat });
    toast(`${who.called} now has the nine ready-made gestures.`);
  }

  const showHeard = redrawn(heard, (trial) => (trial?.gesture
    ? [sign(trial.gesture), h("b", titled(trial.gesture))]
    : trial && h("span", trial.reason ?? "Make a gesture.")));
  readyMade.list(Object.keys(GESTURES).map((label) => [label, titled(label)]));
  return {
    content: [
      h("h1", "Teach gestures"), nobody,
      h("div.halves",
        card("1. Record a movement", who, suggested, how,
          h("p.quiet", "The player starts at rest and repeats the movement in their own time. Then press Done."),
          h("div.row.middle", start, done, rest), underWay, prompt, verdict, trace,
          field("Or call the movement something else", typed),
          folded("More choices", readyMade, h("div.row", single, readyMadeFor),
            field("Keep these gestures under the name", name), sets, filePicker("Add examples from a file, such as one from micro:bit CreateAI", bring))),
        h("div.stack",
          card("2. Learn them, and try them", h("p.quiet", "Learning can last a minute or two on a busy computer. You can play a song meanwhile, and come back."),
            h("div.row", learn, trying, assign), bar, advice, heard, missed),
          card("The examples so far", recorded))),
    ],
    update({ views, jobs, players }) {
      const recordingNow = views.capture?.label !== undefined && views.capture;
      who.show(room.watches(), (recordingNow || views.trial)?.device);
      takeUp(who.device, views.capture?.label, views.trial?.name);
      load(who.device, who.person, who.called, otherSet, views.edits.teach);
      nobody.hidden = players.length > 0 || who.waiting;
      setText(assign, `Give them to ${who.called ?? "the player"}`);
      drawMotion(trace, views.traces?.[who.value], 60);
      const running = views.capture?.count !== undefined, focused = [start, done].includes(document.activeElement);
      [start.hidden, done.hidden] = [running, !running];
      if (focused) (running ? done : start).focus();
      who.inert = running;
      start.disabled = readyMadeFor.disabled = !who.value;
      single.disabled = rest.disabled = running || !who.value;
      assign.disabled = !trained || !who.value;
      trying.disabled = assign.disabled && !views.trial;
      setText(underWay, whatIsUnderWay(recordingNow, views.trial));
      setText(prompt, promptFor(views.capture));
      missed.show(views.misses?.[views.trial?.device], views.trial);
      bar.hidden = !("Training" in jobs);
      if (jobs.Training) bar.value = jobs.Training; else bar.removeAttribute("value");
      trying.show(views.trial);
      showHeard(views.trial);
    },
  };
}
