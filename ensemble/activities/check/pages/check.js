// The Self-check, for an older person alone: one thing at a time, in large type.
import { post, room } from "../api.js";
import { wearerChoice } from "../choosing.js";
import { button, counted, field, fill, h, select, setText } from "../ui.js";

const VERDICTS = {
  better: "▲ Better than usual", steady: "● Steady", worse: "▼ Less good than usual",
  early: "○ Noted. A few more checks will show a trend", missing: "– Not seen this time",
};

function results(found, name) {
  const goal = select([1, 2, 3, 4, 5, 6, 7].map((n) => [n, `${counted(n, "day")} a week`]), (days) => post("people/goal", { name, days: Number(days) }));
  goal.value = found.goal;
  return [
    h("h2.huge", `Well done, ${name}`),
    h("table", found.exercises.map((e) => h("tr", h("th", e.title), h("td", VERDICTS[e.verdict]), h("td", e.new_best ? "★ Your best yet" : "")))),
    h("p", `Something to practise: ${found.practise}.`),
    found.exercises.some((e) => e.verdict === "worse") && h("p", "One check can be an off day. If it goes on, tell your therapist."),
    h("p", `${found.this_week} of your ${counted(found.goal, "day")} this week.`, found.streak_days > 1 && ` ${found.streak_days} days in a row!`),
    field("My goal", goal),
  ];
}

export default function () {
  const [step, title, words, count, left] = [h("p.quiet"), h("h2.huge"), h("p", { role: "status" }), h("p.huge"), h("progress", { "aria-label": "Time" })];
  const [done, nobody] = [h("section.card.centre.large", { hidden: true, tabindex: -1 }), h("p.warning", "Put your watch on, and wait for it to join.")];
  // The check is filed under whoever wears the chosen watch, and one person's results go when the next is chosen.
  const who = wearerChoice("Who are you?", () => { done.hidden = true; });
  const start = button("Start", async () => {
    const name = who.wearer;
    [done.hidden, stopped] = [true, false];
    const found = await post("check", { device: who.value }).catch((error) => { if (!stopped) throw error; });
    if (!found) return;
    fill(done, results(found, name)).hidden = false;
    done.focus();
  }, ".main.big");
  const stop = button("Stop", () => { stopped = true; return post("check"); }, ".big");
  let stopped = false;
  const ready = h("section.card.centre.large", h("p", "Sit down, with the watch on your wrist. There are four easy movements, in about a minute. Stop if anything hurts."),
    nobody, who, start);
  const running = h("section.card.centre.large", step, title, words, count, left, stop);
  return {
    content: [h("h1", "Self-check"), done, ready, running],
    update({ views: { check } }) {
      who.show(room.movers());
      const focused = [start, stop].includes(document.activeElement) && ready.hidden !== Boolean(check);
      [ready.hidden, running.hidden, nobody.hidden, start.disabled] = [Boolean(check), !check, Boolean(who.value), !who.wearer];
      if (focused) (check ? stop : start).focus();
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
