// The Teach page: record takes, train, try the result, and give it to a player.
import { get, post, room } from "../api.js";
import { GESTURES, chart, demonstration, drawMotion, known, sign } from "../drawing.js";
import { attempt, button, card, field, fill, h, once, redrawn, select, setOptions, setText, spoken, titled, toast, toggle } from "../ui.js";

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
  let busy = false;

  function showHow() {
    const ours = gesture.value.trim().toLowerCase().replace(/[ -]/g, "_");
    fill(how, known(ours) ? [demonstration(ours), h("p", GESTURES[ours][4])] : h("p.quiet", "Choose one of the nine, or type any name for a movement of the player's own."));
  }

  // Gives whether the take was a good one. A take that it replaces goes only once this one is safe.
  async function record(label, replaced) {
    if (!name.value.trim()) throw new Error("Give the set a name first, such as the player's.");
    if (!label.trim()) throw new Error("Name the gesture first.");
    if (busy) return false;
    busy = true;
    setText(verdict, "");
    try {
      const device = watch.value;
      const { problem } = await post("teach/take", { name: name.value, gesture: label, device });
      if (replaced) await post("teach/delete", { name: name.value, file: replaced });
      setText(verdict, problem ? `The take is saved, but look: ${problem}` : "");
      await load();
      player.value = device;
      return !problem;
    } finally {
      busy = false;
    }
  }

  function takeTile({ file, gesture: label, curve }, n) {
    const [canvas, which] = [chart(`Take ${n + 1}`, 300, 130), `take ${n + 1} of ${spoken(label)}`];
    drawMotion(canvas, curve);
    return h("div.stack.take", canvas, h("div.row",
      button("Redo", () => record(label, file), "", { "aria-label": `Redo ${which}` }),
      button("Delete", async () => { await post("teach/delete", { name: name.value, file }); await load(); }, "", { "aria-label": `Delete ${which}` })));
  }

  async function load({ opened } = {}) {
    const found = name.value.trim() ? await get("teach/takes", { name: name.value }) : { takes: [] };
    const labels = [...new Set(found.takes.map((take) => take.gesture))];
    fill(takes, labels.length ? labels.map((label) => {
      const own = found.takes.filter((take) => take.gesture === label);
      const count = label === REST ? "" : own.length < WANTED ? `: ${own.length} of ${WANTED} takes` : `: ${own.length} takes ✓`;
      return [h("div.row.middle", label !== REST && sign(label), h("h3", `${label === REST ? "At rest" : titled(label)}${count}`)), h("div.row", own.map(takeTile))];
    }) : h("p.quiet", "Each take is saved here the moment it is made."));
    if (opened && found.recorded) watch.value = player.value = found.recorded;
    trying.disabled = assign.disabled = !found.trained;
    fill(sets, (await get("teach/sets")).sets.map((value) => h("option", { value })));
  }

  const train = async () => {
    fill(advice, (await post("teach/train", { name: name.value })).advice.map((line) => h("li", line)));
    await load();
  };
  const several = async () => {
    const label = gesture.value;
    for (let n = 0; n < WANTED && prompt.isConnected && (await record(label)); n++);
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
          h("div.row", button("Record three takes", once(several), ".main"), button("Record one take", () => record(gesture.value)), button("Record rest", () => record(REST))),
          prompt, verdict, trace),
        card("2. Look at the takes", takes)),
      h("div.halves",
        card("3. Train", h("p.quiet", "It takes a few seconds, and the room plays on meanwhile."), h("div.row", button("Train", once(train), ".main")), bar, advice),
        card("4. Try it, and hand it over", h("div.row", trying, field("Player", player), assign), heard,
          h("div.row", button("Give this player the usual nine gestures", async () => { await post("teach/assign", { seat: seat() }); toast("Done."); })))),
    ],
    update({ views, jobs, players }) {
      setOptions(watch, players.length ? room.watches() : [["", "Join a watch first"]]);
      setOptions(player, players.map(({ device, name }) => [device, name]));
      drawMotion(trace, views.traces?.[watch.value], 60);
      const left = views.capture?.go - room.now();
      setText(prompt, Number.isNaN(left) ? "" : left > 0 ? `Hold still… ${Math.min(Math.ceil(left / 0.7), 3)}` : views.capture.label === REST ? "Rest, without playing" : "Go!");
      bar.hidden = !("Training" in jobs);
      if (jobs.Training) bar.value = jobs.Training; else bar.removeAttribute("value");
      trying.show(views.trial);
      showHeard(views.trial);
    },
    leave: () => trying.on && attempt(post)("teach/try"),
  };
}
