// A person's goal for each session: the bar that fills, and the dialog that sets it.
import { get, post } from "./api.js";
import { button, dialog, field, h, once, select, setText, toast } from "./ui.js";

const KINDS = {
  repetitions: { title: "Repetitions", asks: "How many", usual: 30, most: 5000, about: "Every movement that makes music counts once." },
  reach: { title: "Reach", asks: "Degrees", usual: 60, most: 360, about: "The furthest movement counts. It is measured when they play by Reach, and on most watches and phones with Any movement too, but not with gestures." },
  minutes: { title: "Minutes of movement", asks: "Minutes", usual: 5, most: 240, about: "Only the time in which the arm moves counts." },
};

// One line, in the colour of the text around it. `show` takes an entry of `state.views.goals`.
export function goalMeter() {
  const [bar, words] = [h("i"), h("span")];
  const meter = h("div.goal", { hidden: true }, h("div", { "aria-hidden": "true" }, bar), words);
  meter.show = (goal) => {
    meter.hidden = !goal;
    if (!goal) return;
    bar.style.width = `${Math.min(100, (100 * goal.done) / goal.target)}%`;
    meter.classList.toggle("met", goal.met);
    setText(words, goal.met ? `★ ${goal.text}` : goal.text);
  };
  return meter;
}

// With `later`, a session that is under way keeps the goal that it has.
const setGoal = (person, goal, later) => post("goal", { person, later, goal: goal && { kind: goal.kind, target: goal.target } });

// The offer of a next step, which one press accepts.
export const nextStep = (person, next, done) => next && h("div.next-step",
  h("p", next.why), button(`Next time: ${next.text}`, once(async () => { await setGoal(person, next, true); await done(); })));

export async function goalDialog({ id, name }, changed = () => {}) {
  const { goal, today, next, lately } = await get("goal", { person: id });
  const target = h("input", { type: "number", min: 1, step: 1, required: true });
  const [amount, hint] = [field("", target), h("p.quiet")];
  const showKind = (chosen) => {
    const { asks, usual, most, about } = KINDS[chosen];
    setText(amount.firstChild, asks);
    setText(hint, `${about} ${lately[chosen].text}`);
    Object.assign(target, { max: most, value: chosen === goal?.kind ? goal.target : lately[chosen].done || usual });
  };
  const kind = select(Object.entries(KINDS).map(([key, { title }]) => [key, title]), showKind);
  const from = select([["now", "This session"], ["later", "The next session"]]);
  if (today && today.text !== goal?.text) from.value = "later";
  const done = async (text = `${name}'s goal is saved.`) => {
    box.close();
    toast(text);
    await changed();
  };
  const onsubmit = async (event) => {
    event.preventDefault();
    await setGoal(id, { kind: kind.value, target: Number(target.value) }, from.value === "later");
    await done();
  };
  const remove = async () => {
    await setGoal(id, null, from.value === "later");
    await done(`${name} has no goal now.`);
  };
  showKind((kind.value = goal?.kind ?? "repetitions"));
  const box = dialog(`${name}'s goal`,
    h("p", `The goal is for one session. ${name} sees it fill while playing, and it starts again each time.`),
    today && today.text !== goal?.text && h("p", `In this session, the goal is still ${today.text}.`),
    nextStep(id, next, done),
    h("form.row", { onsubmit }, field("What to count", kind), amount, today && field("Starting with", from), h("button.main", "Save the goal"), goal && button("No goal", remove)),
    hint);
  kind.focus({ preventScroll: true });
}
