// The Self-check, for an older person alone: one thing at a time, in large type.
import { post, room } from "../api.js";
import { personInput } from "../people.js";
import { button, field, fill, h, select, setOptions, setText } from "../ui.js";

const VERDICTS = {
  better: "▲ Better than usual", steady: "● Steady", worse: "▼ Less good than usual",
  early: "○ Noted. A few more checks will show a trend", missing: "– Not seen this time",
};

function results(found, name) {
  const goal = select([1, 2, 3, 4, 5, 6, 7].map((n) => [n, `${n} a week`]), (days) => post("people/goal", { name, days: Number(days) }));
  goal.value = found.goal;
  return [
    h("h2.huge", `Well done, ${name}`),
    h("table", found.exercises.map((e) => h("tr", h("th", e.title), h("td", VERDICTS[e.verdict]), h("td", e.new_best ? "★ Your best yet" : "")))),
    h("p", `Something to practise: ${found.practise}.`),
    found.exercises.some((e) => e.verdict === "worse") && h("p", "One check can be an off day. If it goes on, tell your therapist."),
    h("p", `${found.this_week} of your ${found.goal} days this week.`, found.streak_days > 1 && ` ${found.streak_days} days in a row!`),
    field("My goal", goal),
  ];
}

export default function () {
  const [[name, list], watch] = [personInput(), select([], (device) => followWatch(room.state.views.store?.people[device]))];
  const [step, title, words, count, left] = [h("p.quiet"), h("h2.huge"), h("p", { role: "status" }), h("p.huge"), h("progress", { "aria-label": "Time" })];
  const [done, watchField] = [h("section.card.centre.large", { hidden: true }), field("Your watch", watch)];
  // The name is the chosen watch's wearer, until somebody types another.
  let followed;
  const followWatch = (wearer = "") => {
    const now = JSON.stringify([watch.value, wearer]);
    const typedBeforeAnyWatch = !wearer && followed === JSON.stringify(["", ""]);
    if (now !== followed && !typedBeforeAnyWatch) name.value = wearer;
    followed = now;
  };
  const start = async () => {
    const who = name.value.trim();
    if (!who) throw new Error("Type your name first.");
    if (!watch.value) throw new Error("Put your watch on, and wait for it to join.");
    done.hidden = true;
    fill(done, results(await post("check", { name: who, device: watch.value }), who)).hidden = false;
  };
  const ready = h("section.card.centre.large", h("p", "Sit down, with the watch on your wrist. There are four easy movements, in about a minute. Stop if anything hurts."),
    watchField, field("Your name", name), list, button("Start", start, ".main.big"));
  const running = h("section.card.centre.large", step, title, words, count, left, button("Stop", () => post("check"), ".big"));
  return {
    content: [h("h1", "Self-check"), done, ready, running],
    update({ views: { check, store } }) {
      setOptions(watch, room.watches());
      followWatch(store?.people[watch.value]);
      [ready.hidden, running.hidden, watchField.hidden] = [Boolean(check), !check, watch.length < 2];
      if (!check?.title) return;
      const wait = check.go - room.now();
      setText(step, `${check.step} of ${check.steps}`);
      setText(title, check.title);
      setText(words, check.instruction);
      setText(count, wait > 0 ? `Start in ${Math.ceil(wait)}` : "♪".repeat(Math.min(check.count, 16)) || "Go");
      left.value = Math.max(-wait, 0) / (check.until - check.go);
    },
  };
}
