// The strip that brings a known group back: on the same watches with one press, or by shaking each.
import { get, post, room } from "../api.js";
import { buzz } from "../people.js";
import { attempt, button, dialog, fill, h, listed, once, redrawn, toast } from "../ui.js";

const names = (people) => listed(people.map(({ name }) => name));
const day = (started) => new Date(1000 * started).toLocaleDateString([], { weekday: "long", day: "numeric", month: "long" });
const guests = () => room.state.players.filter(({ person }) => !person);
const awaited = (group) => group.people.filter(({ here, absent }) => !here && !absent);

// Asks for each person's watch in turn. A shake answers, and so does a press on the watch's number.
function rollCall(people, ended) {
  const [asking, watches, done] = [h("div.stack.centre", { role: "status" }), h("div.row"), []];
  let askedAt, busy;
  const next = () => people[done.length];
  const showWatches = redrawn(watches, (free) => free.map(([device, seat]) => button(`Watch ${seat + 1}`, () => give(device))));
  const back = button("Go back one", once(async () => {
    const device = done.at(-1);
    await (device ? post("people/correct", { device }) : post("people/absent", { name: people[done.length - 1].id, on: false }));
    done.pop();
    ask();
  }));

  function ask() {
    askedAt = room.now();
    if (!next()) return box.close();
    back.hidden = !done.length;
    fill(asking, done.at(-1) && h("p", `✓ ${people[done.length - 1].name} has the watch that buzzed.`), h("p.huge", `Shake ${next().name}'s watch`));
  }

  async function give(device) {
    if (busy) return;
    busy = true;
    try {
      if (device) await post("people/confirm", { device, name: next().id, keep: true }).then(() => buzz(device));
      else await post("people/absent", { name: next().id });
      done.push(device);
    } finally {
      busy = false;
      ask();
    }
  }

  const box = dialog("Whose watch is which?", asking,
    h("p.quiet", "Hold it still for a moment, then shake it briskly. You may do it for them. Or press its number:"), watches,
    h("div.row", button("Not here today", () => give(null)), back));
  const watching = setInterval(attempt(() => {
    const shaken = guests().filter(({ device }) => room.state.views.shaken?.[device] > askedAt);
    showWatches(guests().map(({ device, seat }) => [device, seat]));
    // Two at once say nothing.
    if (shaken.length > 1) askedAt = room.now();
    return shaken.length === 1 && give(shaken[0].device);
  }), 100);
  box.addEventListener("close", attempt(() => {
    clearInterval(watching);
    return ended();
  }));
  ask();
}

export function groupStrip() {
  const content = h("div.group", { hidden: true });
  let groups = [], chosen;

  async function takeUp(group, sameWatches) {
    const seat = () => post("people/group", { session: group.session, same_watches: sameWatches });
    await seat();
    chosen = undefined;
    if (sameWatches) toast("Check that each card has the right name. Shake a watch to light up its card.");
    else rollCall(awaited(group), seat);
  }

  function chooseAnother() {
    const choose = (group) => () => {
      chosen = group.session;
      box.close();
      show();
    };
    const box = dialog("Which group is it?", h("div.stack.folders", groups.map((group) => button(`${names(group.people)}: ${day(group.started)}`, choose(group)))));
  }

  const draw = redrawn(content, (group, latest, several) => {
    const onWatches = group.people.filter(({ device }) => device);
    const missing = awaited(group).filter(({ device }) => !device);
    return [
      onWatches.length > 0 && button(latest ? "Same group as last time" : "This group", once(() => takeUp(group, true)), ".main"),
      h("p", onWatches.length > 0 && `${names(onWatches)}, with the ${onWatches.length > 1 ? "watches" : "watch"} they had on ${day(group.started)}. `,
        missing.length > 0 && `Not yet on a watch: ${names(missing)}.`),
      button(onWatches.length ? "They have other watches" : "Find their watches", () => takeUp(group, false)),
      several && button("Another group", chooseAnother),
    ];
  });

  function show() {
    const here = (group) => group.people.length - awaited(group).length;
    const isTakenUp = ({ people }) => String(people.map(({ id }) => id).sort()) === String(room.config.setup.people.toSorted());
    const group = groups.find(({ session }) => session === chosen) ?? groups.toSorted((a, b) => isTakenUp(b) - isTakenUp(a) || here(b) - here(a))[0];
    content.hidden = !group || !guests().length || !awaited(group).length;
    if (!content.hidden) draw(group, group === groups[0], groups.length > 1);
  }

  return {
    content,
    async load() {
      ({ groups } = await get("people/groups"));
      show();
    },
  };
}
