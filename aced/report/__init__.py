"""Results as sentences, tables, workbooks and the briefing."""
