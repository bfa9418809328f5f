"""What a run has lived through, and how often each check had something to check."""

from collections import Counter


class Tally(Counter):
    def note(self, check, is_excused=False):
        self[f"{check}: {'excused' if is_excused else 'checked'}"] += 1

    def __str__(self):
        lines = sorted(self.items(), key=lambda line: (":" in line[0], line[0]))
        return "\n".join(f"{round(count):>9,}  {name}" for name, count in lines)
