// What can be chosen for each way of playing, at the top of a player's dialog.
import { patch, post, room } from "../api.js";
import { button, field, h, once, select, setText, toggle } from "../ui.js";
import { occupant, playing } from "./seat.js";

const A_LITTLE_FURTHER = 1.1;

export function waySettings(seat, redraw) {
  const chosen = room.config.setup.players[seat];
  const change = async (changes) => {
    await patch(`seats/${seat}`, changes);
    await redraw();
  };
  const option = (text, name) => {
    const control = toggle(text, (on) => change({ [name]: on }));
    control.show(chosen[name]);
    return control;
  };

  function gestures() {
    const said = h("p", { role: "status" });
    const calibrate = async () => {
      setText(said, "Keep making a gesture…");
      const asked = post(`seats/${seat}/calibrate`, { device: occupant(seat)?.device ?? "" });
      const { sensitivity } = await asked.finally(() => setText(said, ""));
      setText(said, sensitivity > 1.1 ? "✓ Done. Smaller movements now play." : "✓ Done. Their movements are large enough as they are.");
    };
    return [
      h("p.quiet", "To fit the gestures to a small movement, have the player make any gesture again and again, at their own size, for six seconds."),
      h("div.row", button("Fit to their size", once(calibrate)), option("A quiet voice follows the movement", "follow"), option("Mirror left and right", "mirror")),
      said,
    ];
  }

  function strokes() {
    return [
      h("p.quiet", "Any movement plays, and nothing needs teaching. Larger movements are louder."),
      h("div.row", option("The way back plays too", "both_ways"), option("Up, down, left and right differ", "directions")),
    ];
  }

  function reach() {
    const said = h("p", { role: "status" }, chosen.span ? `The range was traced: ${Math.round(chosen.span.degrees)}°.` : "The range is learnt as they play.");
    const trace = async () => {
      setText(said, "Move from rest to the far end and back, a few times…");
      await post(`seats/${seat}/trace`).finally(redraw);
    };
    const steps = select(Array.from({ length: 13 }, (_, n) => [n + 3, `${n + 3} notes`]), (count) => change({ steps: Number(count) }));
    steps.value = chosen.steps;
    const target = h("input", { type: "number", min: 5, max: 200, value: chosen.target_deg, onchange: () => change({ target_deg: Number(target.value) || null }) });
    const beyond = () => {
      const today = room.state.views.play[occupant(seat)?.device]?.range_deg;
      if (!today) throw new Error("Let the player move first, so that today's range is known.");
      return change({ target_deg: Math.min(Math.max(Math.ceil(A_LITTLE_FURTHER * today), today + 2, 5), 200) });
    };
    return [
      h("div.row", field("Across the range", steps), option("One tone that glides", "glide")),
      h("div.row.middle", button("Trace the range", once(trace)), chosen.span && button("Learn it as they play", () => change({ span: null })), said),
      h("div.row", field("Target in degrees", target), button("A little beyond today's range", beyond), chosen.target_deg && button("No target", () => change({ target_deg: null }))),
    ];
  }

  return { gestures, strokes, reach }[playing(seat)]();
}
