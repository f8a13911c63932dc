// The card that lets phones join.
import { get, post } from "../api.js";
import { attempt, button, card, fill, h, once } from "../ui.js";

export const letPhonesJoin = (on) => post("computer/phones", { on });

export default function () {
  const body = h("div.stack");
  const show = attempt(async () => {
    const { lan, phone_qr, code } = await get("join");
    const change = async () => {
      await letPhonesJoin(!lan);
      await show();
      body.querySelector("button").focus();
    };
    fill(body,
      h("p", { role: "status" }, lan ? "Phones on this Wi-Fi can join, with the code below." : "Phones cannot join. Only this computer can reach the room."),
      lan && h("div.row.middle", h("img", { src: phone_qr, alt: "QR code for phones", width: 160 }), h("p", "Join code: ", h("code", code))),
      h("div.row", button(lan ? "Stop phones joining" : "Let phones join", once(change), lan ? "" : ".main")),
      h("p.quiet.small", lan
        ? "Stopping disconnects every phone and tablet. Other players pause for a moment, and keep their places."
        : "Use a Wi-Fi that you trust. If the computer asks whether to allow connections, say yes. Players pause for a moment, and keep their places."));
  });
  show();
  return { content: card("Phones", body) };
}
