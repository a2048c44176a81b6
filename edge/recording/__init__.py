"""From the journal to stored records."""
