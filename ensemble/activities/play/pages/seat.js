// What the room says of one seat.
import { patch, room } from "../api.js";

export const chosen = (seat) => room.config.setup.players[seat];
export const occupant = (seat) => room.state.players.find((player) => player.seat === seat);
// The way of playing that is heard, which during a song may not be the one that was chosen.
export const playing = (seat) => (occupant(seat) ?? chosen(seat)).plays;
export const changer = (seat) => (name) => (value) => patch(`seats/${seat}`, { [name]: value });
