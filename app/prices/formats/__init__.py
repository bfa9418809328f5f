"""One small reader per format. Each returns a draft, or nothing if the document is not its kind."""
