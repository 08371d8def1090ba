"""How `auto` solves a model that it can read: by solvers, local methods and search, each checked by the evaluator."""
