// Songs and recordings: hearing them again, and saving them as small files.
import { get, post } from "../api.js";
import { roomAudio } from "../playback.js";
import { clockTime } from "../recording.js";
import { button, fill, h, setText } from "../ui.js";

const timeOf = (seconds) => new Date(1000 * seconds).toLocaleTimeString([], { timeStyle: "short" });
export const dayOf = (seconds) => new Date(1000 * seconds).toLocaleDateString([], { weekday: "long", day: "numeric", month: "long", year: "numeric" });
export const when = (seconds) => `${dayOf(seconds) === dayOf(Date.now() / 1000) ? "Today" : dayOf(seconds)}, ${timeOf(seconds)}`;
const dated = (name, seconds) => `${name} ${new Date(1000 * seconds).toLocaleDateString("sv")}.mp3`;

// `playable` and `small` each give an address, and may take some seconds to.
function piece(title, fileName, playable, small) {
  const [place, status] = [h("div.listening"), h("span.quiet.small", { role: "status" })];
  let busy = false;
  const patiently = (action) => async () => {
    if (busy) return;
    busy = true;
    setText(status, "Getting it ready…");
    try {
      await action();
    } finally {
      busy = false;
      setText(status, "");
    }
  };
  const listen = async () => {
    const player = roomAudio(() => title, { src: await playable(), "aria-label": title });
    if (!place.isConnected) return;
    fill(place, player);
    player.focus();
    // A browser may want a press of its own Play button, which is now in view.
    await player.play().catch(() => {});
  };
  const save = async () => h("a", { href: await small(), download: fileName }).click();
  fill(place, button("Listen", patiently(listen), "", { "aria-label": `Listen: ${title}` }));
  return h("li.piece", h("span.title", title), status, place, button("Save for a phone", patiently(save), "", { "aria-label": `Save for a phone: ${title}` }));
}

// With no session, it lists the recordings in which nobody played. A piece that is playing plays on through `load`.
export function musicList(session) {
  const list = h("ul.pieces"), shown = new Map();
  const song = ({ number, title }) => {
    const made = async () => (await post("music/song", { session: session.id, number })).url;
    return [`${number} ${title}`, () => piece(title, dated(title, session.started), made, made)];
  };
  const recording = ({ id, started, seconds }) => [id, () => piece(
    `Recording of ${session ? timeOf(started) : when(started)} (${clockTime(seconds)})`, dated("Recording", started),
    () => `/api/music/${id}.wav`, async () => (await post("music/recording", { recording: id })).url)];
  list.load = async () => {
    const { songs, recordings } = await get("music", { session: session?.id ?? "" });
    const wanted = new Map([...songs.map(song), ...recordings.map(recording)]);
    for (const [key, item] of shown) if (!wanted.has(key) && shown.delete(key)) item.remove();
    for (const [key, make] of wanted) if (!shown.has(key)) list.append(shown.set(key, make()).get(key));
    return wanted.size;
  };
  return list;
}
