"""A whole Ensemble device on paho-mqtt. Put your hardware in `read_sensor` and `vibrate`.

    python watch.py ID [HOST [PORT [PASSWORD]]]

As it stands, it flicks to the left every two seconds. Publishing `motion` is all that a device
must do; the rest gives it exact timing and the beat.
"""

import json
import math
import socket
import sys
import time

import paho.mqtt.client as mqtt

HZ, BATCH = 100, 2


def read_sensor(t: float) -> list[float]:
    """Acceleration in m/s² with gravity: +y toward the hand, +z out of the face."""
    phase = (t % 2 - 1) / 0.6
    swing = math.sin(3 * math.pi * phase) * math.sin(math.pi * phase) ** 0.5 if 0 < phase < 1 else 0
    return [-7 * swing, 0.0, 9.81]


def vibrate(beat: int | None) -> None:
    """Buzz without blocking: briefly for a beat, and longer when the therapist asks for it."""
    print("buzz" if beat is None else f"beat {beat}", flush=True)


def main(device: str, host: str = "127.0.0.1", port: str = "1883", password: str = "") -> None:
    """Stream until stopped."""
    topic, cue, last_beat = f"ensemble/main/devices/{device}", None, None

    def on_connect(client: mqtt.Client, *_: object) -> None:
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.subscribe([(f"{topic}/{leaf}", 0) for leaf in ("ping", "cue", "seat", "buzz")])

    def on_message(client: mqtt.Client, _: object, message: mqtt.MQTTMessage) -> None:
        nonlocal cue
        said = json.loads(message.payload)
        if message.topic.endswith("ping"):
            client.publish(f"{topic}/pong", json.dumps({"id": said["id"], "t": time.monotonic()}))
        elif message.topic.endswith("cue"):
            cue = said
        elif message.topic.endswith("buzz"):
            vibrate(None)
        elif not said["playing"]:
            print(said["reason"], flush=True)

    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    client.on_connect, client.on_message = on_connect, on_message
    client.username_pw_set(device, password or None)
    client.will_set(f"{topic}/status", json.dumps({"online": False}))
    client.connect(host, int(port))
    client.loop_start()
    t, samples = time.monotonic(), []
    while True:
        t += 1 / HZ
        time.sleep(max(t - time.monotonic(), 0))
        samples.append(read_sensor(t))
        if len(samples) == BATCH:
            motion = {"t": t - (BATCH - 1) / HZ, "hz": HZ, "acc": samples}
            client.publish(f"{topic}/motion", json.dumps(motion))
            samples = []
        if cue and t < cue["until"]:
            beats = (t - cue["t"]) / cue["period"]
            beat = cue["beat"] + math.floor(beats)
            if beat != last_beat and beats % 1 < 0.1:
                vibrate(last_beat := beat)


if __name__ == "__main__":
    main(*sys.argv[1:] or ["my-watch"])
