"""The embedded broker: amqtt in a process of its own, behind a door that checks each login."""
