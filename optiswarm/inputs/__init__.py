"""What all checks of a caller's input share: errors, names and number types."""
