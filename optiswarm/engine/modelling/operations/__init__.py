"""The operations that compute. Each holds its value, instructions, derivatives and translation."""
