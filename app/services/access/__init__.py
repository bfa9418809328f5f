"""Who may do what: the password, tokens, and the buttons of notifications."""
