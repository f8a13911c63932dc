// The Teach page: record takes, train, try the result, and give it to a player.
import { get, post, room, upload } from "../api.js";
import { GESTURES, chart, demonstration, drawMotion, known, sign } from "../drawing.js";
import { missedButtons } from "../missed.js";
import { attempt, button, card, field, filePicker, fill, h, once, redrawn, select, setOptions, setText, spoken, titled, toast, toggle } from "../ui.js";

const REST = "no_gesture", WANTED = 3;

export default function () {
  const suggestions = h("datalist", { id: "gestures" }, Object.keys(GESTURES).map((gesture) => h("option", { value: titled(gesture) })));
  const sets = h("datalist", { id: "sets" });
  const name = h("input", { list: "sets", maxlength: 60, autocomplete: "off", onchange: () => load({ opened: true }) });
  const gesture = h("input", { list: "gestures", maxlength: 60, autocomplete: "off", oninput: () => showHow() });
  // The gestures go to whoever was recorded, unless the therapist chooses somebody else.
  const [watch, player] = [select([], (device) => { player.value = device; }), select([])];
  const seat = () => {
    const chosen = room.state.players.find(({ device }) => device === player.value);
    if (!chosen) throw new Error("Join the player's watch first.");
    return chosen.seat;
  };
  const [how, prompt, verdict, takes, advice, heard] = [h("div.row.middle"), h("p.huge", { role: "status" }), h("p.warning"), h("div.stack"), h("ul"), h("div.row.middle.large", { role: "status" })];
  const [trace, bar] = [chart("Live motion", 900, 150), h("progress", { "aria-label": "Training", hidden: true })];
  const trying = toggle("Try it", (on) => post("teach/try", on ? { name: name.value, device: watch.value } : {}));
  const assign = button("Give it to this player", async () => {
    await post("teach/assign", { name: name.value, seat: seat() });
    toast(`${player.selectedOptions[0].text} now has these gestures.`);
  }, ".main");
  const start = button("Do it five times", () => repeat(), ".main.big");
  const done = button("Done", () => post("teach/done"), ".main.big", { hidden: true });
  const others = [button("Record one take", () => record(gesture.value)), button("Record rest", () => record(REST))];
  const missed = missedButtons(load);
  let busy = false;

  function showHow() {
    const ours = gesture.value.trim().toLowerCase().replace(/[ -]/g, "_");
    fill(how, known(ours) ? [demonstration(ours), h("p", GESTURES[ours][4])] : h("p.quiet", "Choose one of the nine, or type any name for a movement of the player's own."));
  }

  // `ask` records from the chosen watch, and gives what is wrong with the result, if anything.
  async function recording(label, ask) {
    if (!name.value.trim()) throw new Error("Give the set a name first, such as the player's.");
    if (!label.trim()) throw new Error("Name the gesture first.");
    if (busy) return;
    busy = true;
    setText(verdict, "");
    try {
      const device = watch.value;
      setText(verdict, await ask({ name: name.value, gesture: label, device }));
      player.value = device;
    } finally {
      busy = false;
    }
    await load();
  }

  const repeat = () => recording(gesture.value, async (request) => (await post("teach/repeat", request)).set_aside.join(" "));

  // A take that this one replaces goes only once this one is safe.
  const record = (label, replaced) => recording(label, async (request) => {
    const { problem } = await post("teach/take", request);
    if (replaced) await post("teach/delete", { name: request.name, file: replaced });
    return problem ? `The take is saved, but look: ${problem}` : "";
  });

  async function bring(file) {
    if (!name.value.trim()) throw new Error("Give the set a name first, such as the player's.");
    const { added } = await upload("teach/import", file, { into: name.value });
    toast(`Added ${added} takes from ${file.name}.`);
    await load();
  }

  function takeTile({ file, gesture: label, take, seconds, curve, set_aside: fault }) {
    const [canvas, which] = [chart(`Take ${take}`, 300, 130), `take ${take} of ${spoken(label)}`];
    drawMotion(canvas, curve);
    return h(`div.stack.take${fault ? ".aside" : ""}`, canvas, h("p.quiet.small", `Take ${take}, ${seconds} s`),
      h("div.row",
        button("Redo", () => record(label, file), "", { "aria-label": `Redo ${which}` }),
        button("Delete", async () => { await post("teach/delete", { name: name.value, file }); await load(); }, "", { "aria-label": `Delete ${which}` })),
      fault && h("p.warning.small", `Set aside: it ${fault}.`));
  }

  function promptFor(capture) {
    if (capture?.label === undefined) return "";
    if (capture.go === undefined) return capture.count ? `${capture.count} so far` : "Begin when ready";
    const left = capture.go - room.now();
    if (left > 0) return `Hold still… ${Math.min(Math.ceil(left / 0.7), 3)}`;
    return capture.label === REST ? "Rest, without playing" : "Go!";
  }

  async function load({ opened } = {}) {
    const found = name.value.trim() ? await get("teach/takes", { name: name.value }) : { takes: [] };
    const labels = [...new Set(found.takes.map((take) => take.gesture))];
    fill(takes, labels.length ? labels.map((label) => {
      const own = found.takes.filter((take) => take.gesture === label);
      const good = own.filter((take) => !take.set_aside).length;
      const count = label === REST ? "" : good < WANTED ? `: ${good} of ${WANTED} takes` : `: ${good} takes ✓`;
      return [h("div.row.middle", label !== REST && sign(label), h("h3", `${label === REST ? "At rest" : titled(label)}${count}`)), h("div.row.takes", own.map(takeTile))];
    }) : h("p.quiet", "Each take is saved here the moment it is made."));
    if (opened && found.recorded) watch.value = player.value = found.recorded;
    trying.disabled = assign.disabled = !found.trained;
    fill(sets, (await get("teach/sets")).sets.map((value) => h("option", { value })));
  }

  const train = async () => {
    fill(advice, (await post("teach/train", { name: name.value })).advice.map((line) => h("li", line)));
    await load();
  };
  const showHeard = redrawn(heard, (trial) => (trial?.gesture
    ? [sign(trial.gesture), h("b", `${titled(trial.gesture)} ${Math.round(100 * trial.confidence)}%`)]
    : trial && h("span", trial.reason ?? "Make a gesture.")));
  showHow();
  attempt(load)();
  return {
    content: [
      h("h1", "Teach gestures"),
      h("div.halves",
        card("1. Record", h("div.row", field("Name of the set", name), sets, field("Watch", watch)), field("Gesture", gesture), suggestions, how,
          h("p.quiet", "The player starts at rest and repeats the movement in their own time, with or without pauses. Then press Done."),
          h("div.row.middle", start, done, others),
          prompt, verdict, trace),
        card("2. Look at the takes", takes, h("div.row", filePicker("Add takes from a file, such as CreateAI's", bring)))),
      h("div.halves",
        card("3. Train", h("p.quiet", "It takes a few seconds, and the room plays on meanwhile."), h("div.row", button("Train", once(train), ".main")), bar, advice),
        card("4. Try it, and hand it over", h("div.row", trying, field("Player", player), assign), heard, missed,
          h("div.row", button("Give this player the usual nine gestures", async () => { await post("teach/assign", { seat: seat() }); toast("Done."); })))),
    ],
    update({ views, jobs, players }) {
      setOptions(watch, players.length ? room.watches() : [["", "Join a watch first"]]);
      setOptions(player, players.map(({ device, name }) => [device, name]));
      drawMotion(trace, views.traces?.[watch.value], 60);
      const running = views.capture?.count !== undefined, focused = [start, done].includes(document.activeElement);
      [start.hidden, done.hidden] = [running, !running];
      if (focused) (running ? done : start).focus();
      for (const other of others) other.disabled = running;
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
