// The card that lets phones join.
import { get, post } from "../api.js";
import { attempt, button, card, fill, h, once } from "../ui.js";

const letPhonesJoin = (on) => post("computer/phones", { on });

// The button Let phones join. If that would drop a watch, it says which, and asks first.
export function phonesOpener(onOpen) {
  const content = h("div.stack");
  const open = async () => {
    await letPhonesJoin(true);
    await onOpen();
  };
  const offer = () => fill(content, h("div.row", button("Let phones join", once(check), ".main")));
  const check = async () => {
    const { would_drop } = await get("computer/phones");
    if (!would_drop.length) return open();
    const keep = button("Not now", () => offer().querySelector("button").focus(), ".main");
    fill(content,
      h("div.warning", { role: "alert" },
        h("p", "While phones may join, a watch needs a login. These have none, so they will leave the room:"),
        h("ul", would_drop.map(({ name }) => h("li", name))),
        h("p", "To have them back, press Stop phones joining under More, This computer.")),
      h("div.row", keep, button("Let phones join anyway", once(open))));
    keep.focus();
  };
  return offer();
}

export default function () {
  const body = h("div.stack");
  const show = attempt(async () => {
    const { lan, phone_qr, code } = await get("join");
    const changed = async () => {
      await show();
      body.querySelector("button").focus();
    };
    fill(body,
      h("p", { role: "status" }, lan ? "Phones on this Wi-Fi can join, with the code below." : "Phones cannot join. Only this computer can reach the room."),
      lan && h("div.row.middle", h("img", { src: phone_qr, alt: "QR code for phones", width: 160 }), h("p", "Join code: ", h("code", code))),
      lan ? h("div.row", button("Stop phones joining", once(() => letPhonesJoin(false).then(changed)))) : phonesOpener(changed),
      h("p.quiet.small", lan
        ? "Stopping disconnects every phone and tablet. Other players pause for a moment, and keep their places."
        : "Use a Wi-Fi that you trust. If the computer asks whether to allow connections, say yes. Players pause for a moment, and keep their places."));
  });
  show();
  return { content: card("Phones", body) };
}
