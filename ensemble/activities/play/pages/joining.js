// How a device joins the room.
import { addressChoice } from "../addresses.js";
import { call, get, post } from "../api.js";
import { phonesOpener } from "../computer/phones.js";
import { attempt, button, fill, h } from "../ui.js";

const qr = (src, alt) => h("img", { src, alt, width: 200 });
const fact = (name, value) => h("p", `${name}: `, h("code", value));

export function joining() {
  const [content, login] = [h("div.halves"), h("div.stack")];
  const show = attempt(async () => {
    const [join, networks] = await Promise.all([get("join"), addressChoice(() => show())]);
    const makeLogin = async () => {
      const made = await call("POST", "/device/join", { code: join.code, name: "app" });
      fill(login, fact("HTTP push address", made.push), fact("Or MQTT broker, by TCP with TLS off", made.broker), fact("Topic", made.topic), fact("User", made.device), fact("Password", made.password));
    };
    fill(content,
      h("div.stack", h("h3", "A phone, with nothing to install"), join.lan
        ? [qr(join.phone_qr, "QR code for phones"), h("p", "Put the phone on this computer's Wi-Fi and scan the code. The phone warns that it does not know this page. Choose to go on."), fact("Join code", join.code), networks]
        : [h("p", "Phones join over Wi-Fi. Use one that you trust. You can stop it again under More, This computer."),
          phonesOpener(show)],
        h("h3", "Nothing at hand?"), h("div.row", button("Add a simulated player", () => post("simulate", { kind: "player" })))),
      h("div.stack", h("h3", "A Bangle.js 2 watch, a sensor or a chest strap"),
        h("p", "Switch it on, and press Find sensors under ", h("a", { href: "#computer" }, "This computer"), ". From then on it joins by itself."),
        h("details", h("summary", "An Apple Watch, a Wear OS watch or another app"), h("div.stack",
          h("p", "Use the Sensor Logger app. Make a login, and copy each line into the app's setting of the same name."),
          h("div.row", button("Make a login", makeLogin)), login, join.osc && fact("OSC apps send to", join.osc))),
        join.tablet_qr && h("details", h("summary", "Open this console on a tablet"), h("p", "Whoever scans this sees everybody's data."), qr(join.tablet_qr, "QR code for the console"))));
  });
  show();
  return content;
}
