"""Which question a plan comes with, and how it is put."""
