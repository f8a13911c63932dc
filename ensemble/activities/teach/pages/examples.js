// The recorded examples of each gesture, which the files and commands call takes.
import { chart, drawMotion, sign } from "../drawing.js";
import { button, counted, h, spoken, titled } from "../ui.js";

export const REST = "no_gesture";
const WANTED = 3;

function tile({ file, gesture, take, curve, set_aside: fault }, { redo, remove }) {
  const [canvas, which] = [chart(`Example ${take}`, 300, 110), `example ${take} of ${gesture === REST ? "the arm at rest" : spoken(gesture)}`];
  drawMotion(canvas, curve);
  return h(`div.stack.take${fault ? ".aside" : ""}`, canvas, h("p.quiet.small", `Example ${take}`),
    h("div.row",
      button("Redo", () => redo(gesture, file), "", { "aria-label": `Redo ${which}` }),
      button("Delete", () => remove(file), "", { "aria-label": `Delete ${which}` })),
    fault && h("p.warning.small", `Left out: it ${fault}.`));
}

function heading(label, own) {
  if (label === REST) return "At rest";
  const good = own.filter((take) => !take.set_aside).length;
  return `${titled(label)}: ${good < WANTED ? `${good} of ${WANTED} examples` : `${counted(good, "example")} ✓`}`;
}

export function examples(takes, actions) {
  if (!takes.length) return h("p.quiet", "Each repetition is saved here as an example.");
  return [...new Set(takes.map((take) => take.gesture))].map((label) => {
    const own = takes.filter((take) => take.gesture === label);
    return [h("div.row.middle", label !== REST && sign(label), h("h3", heading(label, own))), h("div.row.takes", own.map((take) => tile(take, actions)))];
  });
}
