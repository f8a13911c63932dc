// The Day page: drop a recording, see it as a clock, and hear it while a hand sweeps round.
import { post, upload, url } from "../api.js";
import { button, card, counted, field, filePicker, fill, h, once, select, setOptions, setText, switched } from "../ui.js";

const inWords = ({ kcal, activity, minutes }) =>
  `${counted(Math.abs(kcal), "calorie")} ${kcal > 0 ? "more" : "fewer"} than usual, ${activity}, for ${counted(minutes, "minute")}.`;
const dayName = (date) => new Date(`${date}T12:00`).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "long", year: "numeric" });

export default function () {
  const redraw = () => dropped && weight.reportValidity() && draw();
  const [date, theme] = [select([], redraw), select([["day", "Light"], ["night", "Dark"]], redraw)];
  const order = select([["", "As the file says"], ["dmy", "Day first"], ["mdy", "Month first"]], redraw);
  const weight = h("input", { type: "number", min: 10, max: 300, step: "any", required: true, value: 70, onchange: redraw });
  const seconds = select([[60, "1 minute"], [30, "30 seconds"], [180, "3 minutes"]]);
  const [pocket, week, typical] = [switched("Carried in a trouser pocket", redraw), switched("Whole week", redraw), switched("Use an average of all the days")];
  const [image, hand, audio] = [h("img.picture"), h("div.hand", { hidden: true }), h("audio", { controls: true, hidden: true })];
  const [notes, bar, save] = [h("ul.quiet"), h("progress", { "aria-label": "Working", hidden: true }), h("a.button", { download: "day.png" }, "Save the picture")];
  const shown = h("section.card.centre", { hidden: true }, h("div.clock", image, hand), save);
  let dropped = false, clock = [];

  const wishes = () => ({
    date: date.value, theme: theme.value, weight: Number(weight.value), seconds: Number(seconds.value),
    date_order: order.value, pocket: pocket.on, week: week.on, typical: typical.on,
  });

  async function draw() {
    const found = await post("day/picture", wishes());
    setOptions(date, found.dates.map((each) => [each, dayName(each)]));
    date.value = found.date;
    image.src = save.href = url("day/day.png", { at: Date.now() });
    image.alt = `${found.date}: about ${counted(found.kcal, "calorie")}. ${found.events.map(inWords).join(" ")}`;
    fill(notes, found.notes.map((note) => h("li", note)));
    [shown.hidden, making.hidden, audio.hidden] = [false, false, true];
    audio.pause();
  }

  async function take(file) {
    bar.hidden = false;
    await upload("day/file", file);
    dropped = true;
    setOptions(date, []);
    await draw();
  }

  async function compose() {
    await post("silence", { on: false });
    ({ clock } = await post("day/music", wishes()));
    [audio.src, audio.hidden] = [url("day/day.wav", { at: Date.now() }), false];
    await audio.play().catch(() => {});
  }

  const making = h("div.stack", { hidden: true },
    h("div.row", field("Day", date), field("Colours", theme), field("Weight in kg", weight), week),
    h("h2", "The day as music"), h("div.row", field("Length", seconds), typical, button("Make it music", once(compose), ".main")), audio);
  const working = h("p.quiet", { role: "status" });
  const controls = card("A recording", h("p", "Drop a file here: hours or weeks from a phone or an activity monitor."),
    filePicker("Or choose one", take), h("div.row", pocket, field("Dates", order)), working, bar, notes, making);
  const stay = (event) => event.preventDefault();
  return {
    content: [h("h1", "Day"), h("div.halves", { ondragover: stay, ondrop: (event) => { stay(event); return event.dataTransfer.files[0] && take(event.dataTransfer.files[0]); } }, controls, shown)],
    update({ jobs }) {
      const [title, share] = Object.entries(jobs)[0] ?? [];
      setText(working, title ? `${title}…` : "");
      [bar.hidden, bar.value] = [!title, share ?? 0];
    },
    frame() {
      hand.hidden = audio.hidden || week.on || !audio.duration;
      if (!hand.hidden) hand.style.rotate = `${clock[Math.floor((clock.length - 1) * (audio.currentTime / audio.duration))] / 240}deg`;
    },
    leave: () => audio.pause(),
  };
}
