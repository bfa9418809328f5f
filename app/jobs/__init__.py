"""What happened: facts in, each job's state out, and the habits learned from them. Pure."""
