"""The sample journal: checksummed, append-only files from which every record is made."""
