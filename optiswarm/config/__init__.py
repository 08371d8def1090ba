"""What an operator can set, and how a process starts and is limited."""
