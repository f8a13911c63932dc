// The Songs page: choose a song and how to play it, bring one in, or type one.
import { get, post, upload } from "../api.js";
import { attempt, button, card, eachFile, field, filePicker, fill, h, select, toast } from "../ui.js";
import { matches } from "./search.js";
import { songEditor } from "./song-editor.js";
import { songSettings } from "./song-settings.js";

const HOWS = [
  ["carry", "The players keep it going"],
  ["note", "The players lead, a note for each movement"],
  ["bar", "The players lead, a bar for each movement"],
  ["phrase", "The players lead, a phrase for each movement"],
  ["along", "Play along with the band"],
];

export default function () {
  const how = select(HOWS, (value) => sessionStorage.setItem("song-how", value));
  how.value = sessionStorage.getItem("song-how") ?? "carry";
  const search = h("input", { type: "search", oninput: () => show() });
  const list = h("div.tiles.songs");
  const editor = songEditor(load);
  let songs = [];

  async function play(song) {
    const way = ["carry", "along"].includes(how.value) ? { how: how.value } : { how: "lead", unit: how.value };
    const { started } = await post("songs/play", { song, ...way });
    if (started) location.hash = "stage";
  }

  function tile({ id, title, about, metre, key, problem }) {
    const named = (text, action, style = "") => button(text, action, style, { "aria-label": `${text}: ${title}` });
    return card(title,
      problem ? h("p.warning", problem) : h("p.quiet.small", [about, `${key}, ${metre}`].filter(Boolean).join(" · ")),
      h("div.row",
        !problem && [named("Play", () => play(id), ".main"), named("Listen", () => post("songs/play", { song: id, how: "along" }))],
        named("More", () => songSettings(id, editor, load))));
  }

  function show() {
    const found = songs.filter(({ title, about }) => matches(`${title} ${about ?? ""}`, search.value));
    fill(list, found.length ? found.map(tile) : h("p.quiet", "No song has those words. You can add one below."));
  }

  async function load() {
    ({ songs } = await get("songs"));
    songs.sort((a, b) => b.own - a.own);
    show();
  }

  async function add(file) {
    const { title } = await upload("songs/file", file);
    toast(`${title} is in the list.`);
    search.value = "";
    await load();
  }

  const ondrop = async (event) => {
    event.preventDefault();
    await eachFile([...event.dataTransfer.files], add);
  };
  attempt(load)();
  return {
    content: h("div.stack", { ondragover: (event) => event.preventDefault(), ondrop },
      h("div.row.spread", h("h1", "Songs"), h("div.row", field("How to play it", how), field("Find a song", search))),
      list,
      h("div.halves",
        card("Add a song", h("p", "Drop a MIDI or karaoke file anywhere on this page, or a MusicXML file from a notation program such as MuseScore."), filePicker("Or choose one", add, { multiple: true })),
        editor.content)),
  };
}
