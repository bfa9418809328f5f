"""What a home is: its devices, its preferences and the presets to start from. Pure."""
