// The Teach page: record a player's own movements, learn them, try them, and give them to the player.
import { get, post, room, upload } from "../api.js";
import { choice, folded, wearerChoice } from "../choosing.js";
import { GESTURES, chart, demonstration, drawMotion, known, sign } from "../drawing.js";
import { missedButtons } from "../missed.js";
import { attempt, button, card, counted, field, filePicker, fill, h, once, redrawn, setText, titled, toast, toggle } from "../ui.js";
import { REST, examples } from "./examples.js";

const SUGGESTED = ["Lift", "Wave", "Push", "Turn", "Drink"];

function promptFor(capture) {
  if (capture?.label === undefined) return "";
  if (capture.go === undefined) return capture.count ? `${capture.count} so far` : "Begin when ready";
  const left = capture.go - room.now();
  if (left > 0) return `Hold still… ${Math.min(Math.ceil(left / 0.7), 3)}`;
  return capture.label === REST ? "Rest, without playing" : "Go!";
}

export default function () {
  const who = wearerChoice("Who is teaching", attempt(openTheirs));
  // The set that the examples go into. It is the player's own, unless the therapist names another.
  const sets = h("datalist", { id: "sets" });
  const name = h("input", { list: "sets", maxlength: 60, autocomplete: "off", onchange: () => load() });
  const typed = h("input", { maxlength: 60, autocomplete: "off", oninput: () => choose(typed.value) });
  const pressed = (label) => { if (label) { typed.value = ""; choose(label); } };
  const [suggested, readyMade] = [choice("Which movement", pressed), choice("Ready-made gestures", pressed)];
  const [how, prompt, verdict, recorded, advice] = [h("div.row.middle"), h("p.huge", { role: "status" }), h("p.warning", { role: "alert" }), h("div.stack"), h("ul")];
  const [heard, nobody] = [h("div.row.middle.large", { role: "status" }), h("p.warning", "Nobody is here yet. Switch a watch on first.")];
  const [trace, bar] = [chart("Live motion", 900, 110), h("progress", { "aria-label": "Learning", hidden: true })];
  const trying = toggle("Try them", (on) => post("teach/try", on ? { name: name.value, device: player().device } : {}));
  const assign = button("", async () => {
    await post("teach/assign", { name: name.value, seat: player().seat });
    toast(`${who.called} now has these gestures.`);
  }, ".main");
  const learn = button("Learn the gestures", once(train), ".main");
  const start = button("Do it five times", () => repeat(), ".main.big");
  const done = button("Done", () => post("teach/done"), ".main.big", { hidden: true });
  const [single, rest] = [button("Record just one, after a countdown", () => record(gesture)), button("Record the arm at rest", () => record(REST))];
  const missed = missedButtons(load);
  let gesture = "", busy = false;

  function player() {
    const chosen = room.state.players.find(({ device }) => device === who.value);
    if (!chosen) throw new Error("Switch the player's watch on first.");
    return chosen;
  }

  function choose(label) {
    gesture = label;
    for (const group of [suggested, readyMade]) group.mark(typed.value ? undefined : label);
    const ours = label.trim().toLowerCase().replace(/[ -]/g, "_");
    fill(how, known(ours) && [demonstration(ours), h("p", GESTURES[ours][4])]);
  }

  async function openTheirs() {
    const device = who.value, theirs = device ? (await get("teach/set-for", { device })).name : "";
    if (device !== who.value) return;
    if (trying.on) await post("teach/try");
    name.value = theirs;
    fill(advice);
    await load();
  }

  function named() {
    if (!name.value.trim()) throw new Error("Choose who is teaching, or give the gestures a name under More choices.");
    return name.value;
  }

  // `ask` records from the chosen watch, and gives what is wrong with the result, if anything.
  async function recording(label, ask) {
    const request = { device: player().device, name: named(), gesture: label };
    if (!label.trim()) throw new Error("Choose which movement it is first.");
    if (busy) return;
    busy = true;
    setText(verdict, "");
    try {
      setText(verdict, await ask(request));
    } finally {
      busy = false;
    }
    await load();
  }

  const repeat = () => recording(gesture, async (request) => (await post("teach/repeat", request)).set_aside.join(" "));

  // An example that this one replaces goes only once this one is safe.
  const record = (label, replaced) => recording(label, async (request) => {
    const { problem } = await post("teach/take", request);
    if (replaced) await post("teach/delete", { name: request.name, file: replaced });
    return problem ? `The example is saved, but look: ${problem}` : "";
  });

  async function remove(file) {
    await post("teach/delete", { name: name.value, file });
    await load();
  }

  async function bring(file) {
    const { added } = await upload("teach/import", file, { into: named() });
    toast(`Added ${counted(added, "example")} from ${file.name}.`);
    await load();
  }

  async function load() {
    const asked = name.value, found = asked.trim() ? await get("teach/takes", { name: asked }) : { takes: [] };
    if (asked !== name.value) return;
    fill(recorded, examples(found.takes, { redo: record, remove }));
    const own = found.takes.map((take) => take.gesture).filter((label) => label !== REST && !known(label));
    const fresh = SUGGESTED.filter((label) => !own.some((each) => each.toLowerCase() === label.toLowerCase()));
    suggested.list([...new Set([...own, ...fresh])].map((label) => [label, titled(label)]));
    if (own.includes(typed.value)) typed.value = "";
    choose(gesture || own[0] || fresh[0]);
    trying.disabled = assign.disabled = !found.trained;
    fill(sets, (await get("teach/sets")).sets.map((value) => h("option", { value })));
  }

  async function train() {
    fill(advice, (await post("teach/train", { name: named() })).advice.map((line) => h("li", line)));
    await load();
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
          h("div.row.middle", start, done, rest), prompt, verdict, trace,
          field("Or call the movement something else", typed),
          folded("More choices", readyMade, h("div.row", single, button("Give this player the ready-made gestures", giveReadyMade)),
            field("Keep these gestures under the name", name), sets, filePicker("Add examples from a file, such as one from micro:bit CreateAI", bring))),
        h("div.stack",
          card("2. Learn them, and try them", h("p.quiet", "Learning can last a minute or two on a busy computer. You can play a song meanwhile, and come back."),
            h("div.row", learn, trying, assign), bar, advice, heard, missed),
          card("The examples so far", recorded))),
    ],
    update({ views, jobs, players }) {
      who.show(room.watches());
      nobody.hidden = players.length > 0;
      setText(assign, `Give them to ${who.called ?? "the player"}`);
      drawMotion(trace, views.traces?.[who.value], 60);
      const running = views.capture?.count !== undefined, focused = [start, done].includes(document.activeElement);
      [start.hidden, done.hidden] = [running, !running];
      if (focused) (running ? done : start).focus();
      single.disabled = rest.disabled = who.inert = running;
      setText(prompt, promptFor(views.capture));
      missed.show(views.misses?.[views.trial?.device], views.trial);
      bar.hidden = !("Training" in jobs);
      if (jobs.Training) bar.value = jobs.Training; else bar.removeAttribute("value");
      trying.show(views.trial);
      showHeard(views.trial);
    },
    leave() {
      if (trying.on) attempt(post)("teach/try");
      if (!done.hidden) attempt(post)("teach/done");
    },
  };
}
