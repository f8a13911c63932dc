// One song's dialog: its key, pace, band, melody and verse. Each choice is remembered.
import { get, post, room } from "../api.js";
import { button, counted, dialog, field, fill, h, select, titled } from "../ui.js";

const upTo = (count, first) => Array.from({ length: count }, (_, n) => first + n);
const moved = (n) => (n ? `${Math.abs(n)} semitone${Math.abs(n) > 1 ? "s" : ""} ${n > 0 ? "higher" : "lower"}` : "As written");

export async function songSettings(song, editor, onchange) {
  const [{ styles }, first] = await Promise.all([get("songs/choices"), get("songs/one", { song }).catch((error) => ({ title: "This song", own: true, problem: error.message }))]);
  const controls = h("div.row"), key = h("p.quiet", { role: "status" });
  let latest = first;

  async function choose(changes) {
    latest = await post("songs/choose", { song, ...changes });
    fill(key, `In ${latest.key}, ${latest.metre}.`);
    await onchange();
  }

  function menu(label, name, list, read = Number) {
    const control = select(list, (value) => choose({ [name]: read(value) }));
    control.value = first[name];
    return list.length > 1 && field(label, control);
  }

  const [min, max] = room.config.choices.tempos;
  const tempo = h("input", { type: "number", min, max, value: Math.round(first.tempo), onchange: () => choose({ tempo: Number(tempo.value) }) });
  const change = () => {
    box.close();
    // The dialog gives the focus back as it closes, so the editor takes it a moment later.
    setTimeout(() => editor.open(latest.text, song), 50);
  };
  const remove = async () => {
    if (!confirm(`Delete ${first.title}?`)) return;
    await post("songs/delete", { song });
    box.close();
    await onchange();
  };
  const unmend = async () => {
    if (!confirm(`Throw away your changes to the notes and words of ${first.title}?`)) return;
    await post("songs/unmend", { song });
    box.close();
    await onchange();
  };
  if (!first.problem) {
    fill(key, `In ${first.key}, ${first.metre}.`);
    fill(controls,
      menu("Higher or lower", "transpose", upTo(25, -12).reverse().map((n) => [n, moved(n)])),
      field("Beats a minute", tempo),
      menu("Style", "style", [["", "To suit the song"], ...styles.map((style) => [style, titled(style)])], String),
      menu("The tune is in", "track", first.tracks.map(({ track, name, notes }) => [track, `${name || `Track ${track}`} (${counted(notes, "note")})`])),
      menu("Verse", "verse", upTo(first.verses, 1).map((n) => [n, `Verse ${n}`])));
  }
  const box = dialog(first.title, first.problem && h("p.warning", first.problem), key, controls,
    h("div.row",
      !first.problem && [button("Listen", () => post("songs/play", { song, how: "along" })), button("Stop", () => post("songs/play"))],
      first.text && button("Change the notes or words", change),
      first.mended && button("Go back to the original", unmend),
      first.own && button("Delete", remove)));
}
