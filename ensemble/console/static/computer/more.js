// The card for what few need: sensors on a cable, and music software that speaks OSC.
import { get, post } from "../api.js";
import { attempt, button, field, h, once, toast } from "../ui.js";
import { sensorList } from "./sensor-list.js";

export default function () {
  const usb = sensorList("usb", "Find USB sensors", "Nothing is plugged in. Try another cable: some only charge.");
  const [port, address] = [h("input", { type: "number", min: 1, max: 65535 }), h("input", { maxlength: 200, placeholder: "127.0.0.1:7400" })];
  const save = (what, path, body) => button("Save", once(async () => {
    await post(`computer/${path}`, body());
    toast("Saved.");
  }), "", { "aria-label": `Save ${what}` });
  attempt(async () => {
    const { chosen } = await get("computer");
    [port.value, address.value] = [chosen.osc_port || "", chosen.osc_out];
  })();
  const content = h("section.card", h("details", h("summary", "Cables and other music software"), h("div.stack",
    h("h2", "A WitMotion sensor on a USB cable"), usb.content,
    h("h2", "Software that speaks OSC"),
    h("p.quiet", "OSC is how programs such as Max and TouchOSC talk to each other. Their own settings show the numbers. Leave these empty if you use none."),
    h("div.row", field("Take movements on port", port), save("the port", "osc-in", () => ({ port: Number(port.value) }))),
    h("div.row", field("Send notes to", address), save("the address", "osc-out", () => ({ address: address.value.trim() }))))));
  return { ...usb, content };
}
