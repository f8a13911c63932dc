// The card with the volume ceiling, and the bank that the instruments come from.
import { get, patch, post, room, upload } from "../api.js";
import { attempt, button, card, field, filePicker, h, setText, setValue, slider, spoken, toast } from "../ui.js";

export function soundCard() {
  const ceiling = slider(0, 1, 0.05, (level) => patch("setup", { ceiling: level }));
  const about = h("p.quiet.small");
  const usual = button("Use the usual instruments", async () => showBank(await post("bank/usual")), "", { hidden: true });
  function showBank({ name, own }) {
    setText(about, `The instruments come from ${name}. To use another collection of instruments (a SoundFont file), choose it or drop it here.`);
    usual.hidden = !own;
  }
  async function give(file) {
    toast(`Checking ${file.name}.`);
    const bank = await upload("bank", file);
    showBank(bank);
    const lacks = bank.lacks.length > 5 ? `${bank.lacks.length} sounds` : bank.lacks.map(spoken).join(", ");
    toast(`${bank.name} will be heard in a moment.${lacks && ` It lacks ${lacks}, which will sound as usual.`}`);
  }
  const picker = filePicker("Other instruments", give, { accept: ".sf2,.sf3" });
  const content = card("Sound", h("div.row", field("Never louder than", ceiling), picker, usual), about);
  content.addEventListener("dragover", (event) => event.preventDefault());
  content.addEventListener("drop", (event) => {
    event.preventDefault();
    event.stopPropagation();
    const [file] = event.dataTransfer.files;
    if (file) attempt(give)(file);
  });
  attempt(async () => showBank(await get("bank")))();
  return Object.assign(content, { show: () => setValue(ceiling, room.config.setup.ceiling) });
}
