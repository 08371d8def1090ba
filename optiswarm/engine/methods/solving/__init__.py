"""What the methods that read a model share: its functions, the best point, the bound and the budget."""
