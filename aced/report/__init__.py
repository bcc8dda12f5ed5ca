"""Results in words: sentences, the briefing and exports."""
