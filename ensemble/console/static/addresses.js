// The choice of network for the QR codes, on a computer that is on more than one.
import { get, post } from "./api.js";
import { field, select } from "./ui.js";

export async function addressChoice(onchange) {
  const { chosen, offered } = await get("join/addresses");
  if (!offered.some(([address]) => address !== chosen)) return null;
  const menu = select(offered.map(([address, name]) => [address, `${name} (${address})`]), async (address) => {
    await post("join/addresses", { address });
    await onchange();
  });
  menu.value = chosen;
  return field("If the phone finds nothing, try another network", menu);
}
