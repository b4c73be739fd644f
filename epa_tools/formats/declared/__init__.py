"""Files that say what they are, by a banner, a keyword or their suffix."""
