"""What every run is made of: its protocol, stops, history, scores, checkpoints and space."""
