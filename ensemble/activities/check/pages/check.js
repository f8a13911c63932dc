// The Self-check, for an older person alone: one thing at a time, in large type.
import { get, post, room } from "../api.js";
import { whenChanged } from "../changes.js";
import { folded, wearerChoice } from "../choosing.js";
import { button, counted, field, fill, h, select, setText } from "../ui.js";

const VERDICTS = {
  better: "▲ Better than usual", steady: "● Steady", worse: "▼ Less good than usual",
  early: "○ Noted. A few more checks will show a trend", missing: "– Not seen this time",
};

function results(found, { person, called }) {
  const goal = select([1, 2, 3, 4, 5, 6, 7].map((n) => [n, `${counted(n, "day")} a week`]), (days) => post("people/goal", { name: person, days: Number(days) }));
  goal.value = found.goal;
  return [
    h("h2.huge", `Well done, ${called}`),
    h("table", found.exercises.map((e) => h("tr", h("th", e.title), h("td", VERDICTS[e.verdict]), h("td", e.new_best ? "★ Your best yet" : "")))),
    h("p", `Something to practise: ${found.practise}.`),
    found.exercises.some((e) => e.verdict === "worse") && h("p", "One check can be an off day. If it goes on, tell your therapist."),
    h("p", `${found.this_week} of your ${counted(found.goal, "day")} this week.`, found.streak_days > 1 && ` ${found.streak_days} days in a row!`),
    field("My goal", goal),
  ];
}

const dated = (when) => new Date(when).toLocaleString("en-GB", { dateStyle: "full", timeStyle: "short" });

function earlier(checks, { person, called }) {
  const remove = async ({ id, when }) => {
    if (confirm(`Delete the check of ${dated(when)} from ${called}'s history? This cannot be undone.`)) await post("check/delete", { person, check: id });
  };
  return h("table", checks.map((check) => h("tr",
    h("th", dated(check.when)), h("td", check.counts ? "" : "No movement was seen, so it does not count"),
    h("td", button("Delete", () => remove(check), "", { "aria-label": `Delete the check of ${dated(check.when)}` })))));
}

// What is said in place of the count while the check waits.
function waitingFor(check) {
  if (room.state.paused) return ["Paused", "Have a rest. This movement starts again when the room goes on."];
  return check.waiting ? ["Waiting for the watch", "This movement starts again when the watch is back."] : null;
}

export default function () {
  const [step, title, words, count, left] = [h("p.quiet"), h("h2.huge"), h("p", { role: "status" }), h("p.huge"), h("progress", { "aria-label": "Time" })];
  const [done, nobody] = [h("section.card.centre.large", { hidden: true, tabindex: -1 }), h("p.warning", "Put your watch on, and wait for it to join.")];
  const list = h("div"), history = h("section.card", { hidden: true }, folded("Earlier checks", list));
  // One person's results go when the next is chosen.
  const who = wearerChoice("Who are you?", () => { done.hidden = history.hidden = true; });
  let begun = false;

  const load = whenChanged(async (outdated) => {
    if (!who.person) return;
    const { checks, latest } = await get("check", { person: who.person, device: who.device ?? "" });
    if (outdated()) return;
    fill(list, earlier(checks, who));
    history.hidden = !checks.length;
    const isNew = done.hidden;
    done.hidden = !latest || Boolean(room.state.views.check);
    if (done.hidden) return;
    fill(done, latest.problem ? h("p.warning", { role: "alert" }, latest.problem) : results(latest, who));
    if (isNew && begun) done.focus();
  });

  // Once a check has begun, how it ended is shown in the page, and so outlasts a reload.
  const start = button("Start", async () => {
    begun = false;
    await post("check", { device: who.need() }).catch((error) => { if (!begun) throw error; });
  }, ".main.big");
  const stop = button("Stop", () => post("check"), ".big");
  const ready = h("section.card.centre.large", h("p", "Sit down, with the watch on your wrist. There are four easy movements, in about a minute. Stop if anything hurts."),
    nobody, who, start);
  const running = h("section.card.centre.large", step, title, words, count, left, stop);
  return {
    content: [h("h1", "Self-check"), done, ready, running, history],
    update({ views: { check, edits } }) {
      who.show(room.movers(), check?.device);
      load(who.person, who.device, who.called, edits.check);
      const focused = [start, stop].includes(document.activeElement) && ready.hidden !== Boolean(check);
      [ready.hidden, running.hidden, nobody.hidden, start.disabled] = [Boolean(check), !check, room.movers().length > 0 || who.waiting, !who.value || !who.person];
      if (focused) (check ? stop : start).focus();
      if (!check?.title) return;
      begun = done.hidden = history.hidden = true;
      const [wait, waiting] = [check.go - room.now(), waitingFor(check)];
      setText(step, `${room.called(check.device)}: ${check.step} of ${check.steps}${check.again ? ", from its start again" : ""}`);
      setText(title, check.title);
      setText(words, waiting?.[1] ?? check.instruction);
      setText(count, waiting?.[0] ?? (wait > 0 ? `Start in ${Math.ceil(wait)}` : "♪".repeat(Math.min(check.count, 16)) || "Go"));
      left.value = waiting ? 0 : Math.max(-wait, 0) / (check.until - check.go);
    },
  };
}
