// The Day page: drop a recording, see it as a clock, and hear it while a hand sweeps round.
// Each tab has its own recording, and shows only what was made of that one.
import { get, post, upload, url } from "../api.js";
import { card, counted, field, filePicker, fill, h, select, setOptions, setText, switched } from "../ui.js";
import { dayPiece } from "./day-piece.js";

const REMEMBERED = "day-file", USUAL_WEIGHT = 70;

const inWords = ({ kcal, activity, minutes }) =>
  `${counted(Math.abs(kcal), "calorie")} ${kcal > 0 ? "more" : "fewer"} than usual, ${activity}, for ${counted(minutes, "minute")}.`;
const dayName = (date) => new Date(`${date}T12:00`).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "long", year: "numeric" });

export default function () {
  const redraw = () => dropped && weight.reportValidity() && latest(draw);
  const [date, theme] = [select([], reread), select([["day", "Light"], ["night", "Dark"]], redraw)];
  const order = select([["", "As the file says"], ["dmy", "Day first"], ["mdy", "Month first"]], () => {
    // The other order has other dates, so the chosen one may not be among them.
    setOptions(date, []);
    return reread();
  });
  const weight = h("input", { type: "number", min: 10, max: 300, step: "any", required: true, value: USUAL_WEIGHT, onchange: redraw });
  const [pocket, week] = [switched("Carried in a trouser pocket", reread), switched("Whole week", redraw)];
  const [image, hand, caption] = [h("img.picture"), h("div.hand", { hidden: true }), h("h2")];
  const [notes, bar, save] = [h("ul.quiet"), h("progress", { "aria-label": "Working", style: "width: 12rem", hidden: true }), h("a.button", "Save the picture")];
  const [whose, problem, working] = [h("p"), h("p.warning", { role: "alert" }), h("p.quiet", { role: "status" })];
  const shown = h("section.card.centre", { hidden: true }, caption, h("div.clock", image, hand), save);
  // `turn` counts what has been asked for, so that a slow answer never covers a later one.
  let dropped = null, turn = 0, doing = "";

  const reading = () => ({ file: dropped.file, date: date.value, date_order: order.value, pocket: pocket.on });
  const piece = dayPiece(reading);

  // Takes the picture away, and runs an action that can ask whether it is still the latest.
  async function latest(action) {
    const mine = ++turn, isLatest = () => mine === turn;
    // It keeps its place, or the controls would move under a press that has begun.
    shown.style.visibility = "hidden";
    fill(problem);
    try {
      await action(isLatest);
    } catch (error) {
      if (isLatest()) fill(problem, error.message);
    } finally {
      if (isLatest()) doing = "";
    }
  }

  function reread() {
    piece.clear();
    return redraw();
  }

  async function draw(isLatest) {
    doing = "Drawing the day";
    const found = await post("day/picture", { ...reading(), theme: theme.value, weight: Number(weight.value), week: week.on });
    if (isLatest()) show(found);
  }

  function show(found) {
    setOptions(date, found.dates.map((each) => [each, dayName(each)]));
    date.value = found.date;
    // A browser goes on showing the old picture until the new one has loaded.
    image.removeAttribute("src");
    image.src = save.href = url("day/day.png", { file: dropped.file, made: found.made });
    image.alt = `${found.date}: about ${counted(found.kcal, "calorie")}. ${found.events.map(inWords).join(" ")}`;
    save.download = found.save_as;
    setText(caption, `${dropped.name}, ${found.wishes.week ? "the week to " : ""}${dayName(found.date)}`);
    fill(notes, found.remarks.map(({ text }) => h("li", text)));
    [shown.hidden, making.hidden, shown.style.visibility] = [false, false, ""];
  }

  const name = (text) => fill(whose, "The file is ", h("b", text));

  const take = (file) => latest(async (isLatest) => {
    const replaces = sessionStorage.getItem(REMEMBERED) ?? "";
    sessionStorage.removeItem(REMEMBERED);
    piece.clear();
    [dropped, doing, making.hidden, weight.value] = [null, "Taking the file", true, USUAL_WEIGHT];
    setOptions(date, []);
    fill(notes);
    name(file.name);
    const arrived = await upload("day/file", file, { replaces });
    if (!isLatest()) return;
    dropped = arrived;
    sessionStorage.setItem(REMEMBERED, dropped.file);
    await draw(isLatest);
  });

  const restore = (file) => latest(async (isLatest) => {
    // A room that has started again no longer has it.
    const kept = await get("day/file", { file }).catch(() => null);
    if (!kept || !isLatest()) return;
    dropped = kept;
    name(kept.name);
    if (!kept.picture) return draw(isLatest);
    const { wishes } = kept.picture;
    [theme.value, weight.value, order.value] = [wishes.theme, wishes.weight, wishes.date_order];
    pocket.show(wishes.pocket);
    week.show(wishes.week);
    show(kept.picture);
    piece.restore(kept.piece);
  });

  const making = h("div.stack", { hidden: true },
    h("div.row", field("Day", date), field("Colours", theme), field("Weight in kg", weight), week), piece.content);
  const controls = card("A recording", h("p", "Drop a file here: hours or weeks from a phone or an activity monitor."),
    filePicker("Or choose one", take), whose, problem, h("div.row", pocket, field("Dates", order)), notes, making);
  const stay = (event) => event.preventDefault();
  if (sessionStorage.getItem(REMEMBERED)) restore(sessionStorage.getItem(REMEMBERED));
  return {
    content: [h("div.row.spread", h("h1", "Day"), h("div.row.middle", working, bar)), h("div.halves", { ondragover: stay, ondrop: (event) => { stay(event); return event.dataTransfer.files[0] && take(event.dataTransfer.files[0]); } }, controls, shown)],
    update({ jobs }) {
      const title = doing || (piece.isBeingMade() ? "Making the piece" : "");
      setText(working, title ? `${title}…` : "");
      [bar.hidden, bar.value] = [!title, jobs[title] ?? 0];
    },
    frame() {
      const clock = piece.clockTime();
      hand.hidden = clock === null || week.on;
      if (!hand.hidden) hand.style.rotate = `${clock / 240}deg`;
    },
    leave() {
      turn += 1;
      piece.leave();
    },
  };
}
