"""From the stations' events to the journal and the live state."""
