"""MQTT: the connection to a broker, and what travels over it."""
